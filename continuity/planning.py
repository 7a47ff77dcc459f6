"""The run kind `contingency`: the cheapest sites to keep ready, as a proposal."""

from typing import Any

from django.utils.translation import gettext as _

import slackwater
from continuity.models import Plan
from continuity.terms import assumptions, read_problem
from core import wording
from core.actions.proposals import propose, withdraw
from core.runs.snapshot import Snapshot, describe

BASELINE_SECONDS = 5.0


class PlanSnapshot(Snapshot):
    def read(self) -> dict[str, Any]:
        problem = read_problem()
        self.in_force = Plan.objects.filter(status=Plan.Status.IN_FORCE).first()
        normal_sites = self.in_force.normal_sites if self.in_force else {}
        for service in problem["services"]:
            if not service["current"] and (site := normal_sites.get(service["id"])) in service["sites"]:
                service["current"] = site
        return problem

    def solve(self) -> dict[str, Any]:
        """Also prices today's sites, with the best response to each scenario, so that the saving is not flattered."""
        if self.in_force:
            ready, self.baseline = set(self.in_force.open_sites), _("the plan in force")
        else:
            ready, self.baseline = {service["current"] for service in self.problem["services"]}, _("today’s sites")
        sites = [site | {"in_advance": site["id"] in ready} for site in self.problem["sites"]]
        self.baseline_cost = slackwater.solve(self.problem | {"sites": sites}, time_limit=BASELINE_SECONDS)["objective"]
        return super().solve()

    def record(self, result: dict[str, Any]) -> list[str]:
        if not self.problem["services"]:
            withdraw(Plan, self.run)
            return [_("There are no critical services, so there is nothing to plan.")]
        sites = {site["id"]: site for site in self.problem["sites"]}
        responses = [self._response(scenario, result, sites) for scenario in self.problem["scenarios"]]
        plan = Plan(
            run=self.run,
            cost=result["objective"],
            bound=result["bound"],
            baseline=self.baseline,
            baseline_cost=self.baseline_cost,
            assumptions=assumptions(self.problem),
            setup_cost=sum(sites[name]["setup_cost"] for name in result["open"]),
            open_sites=sorted(result["open"]),
            standby_sites=sorted(set(result["open"]) - set(result["assignment"].values())),
            normal_sites=result["assignment"],
            responses=responses,
        )
        propose(plan)
        self.warnings += [
            _("“%(scenario)s” leaves no site for %(services)s.")
            % {"scenario": response["scenario"], "services": wording.listing(response["stranded"])}
            for response in responses
            if response["stranded"]
        ]
        heading = _("%(plan)s keeps %(open)d of %(all)d sites ready: %(names)s.") % {
            "plan": plan,
            "open": len(plan.open_sites),
            "all": len(sites),
            "names": wording.listing(
                (_("%s (standby)") % name if name in plan.standby_sites else name for name in plan.open_sites), 12
            ),
        }
        return [heading, *describe(plan)]

    def _response(self, scenario: dict[str, Any], result: dict[str, Any], sites: dict[str, Any]) -> dict[str, Any]:
        response = result["scenarios"][scenario["id"]]
        return {
            "scenario": scenario["id"],
            "probability": scenario["probability"],
            "down": scenario["down"],
            "activate": response["activate"],
            "moves": response["moves"],
            "stranded": response["stranded"],
            "cost": sum(sites[name]["recourse_cost"] for name in response["activate"]),
        }
