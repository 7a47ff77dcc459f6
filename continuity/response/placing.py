"""Where displaced services go. It runs in the web process, so an incident needs neither worker nor broker."""

import functools
import logging
import threading
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from django.utils.translation import gettext as _

import slackwater
from cmdb.models import Site
from continuity.models import Service
from core import wording

logger = logging.getLogger(__name__)

SEARCH_SECONDS = 2.0
# Also for loading the solver. One that must first be compiled takes longer, and is not waited for.
PATIENCE = 5.0
_LOST = "lost"


@dataclass
class Placing:
    """Sites and services by id. `ready` and `load` follow the services as they are placed."""

    sites: dict[int, Site]  # those that can be used
    ready: set[int]
    load: Counter[int]
    possible: dict[int, set[int]]
    targets: dict[int, int] = field(default_factory=dict)

    def put(self, service: Service, site: int) -> None:
        self.targets[service.pk] = site
        self.load[site] += service.size

    def at_no_cost(self, services: list[Service]) -> bool:
        """Places them if the rule saves all that have a site left, in time and for nothing. No search can beat that."""
        trial = replace(self, load=self.load.copy(), targets={})
        trial.by_rule(services)
        for service in services:
            site = self.sites.get(trial.targets.get(service.pk, 0))
            if (self._price(site) or self._too_slow(service, site)) if site else self._candidates(service):
                return False
        self.load, self.targets = trial.load, trial.targets
        return True

    def by_solver(self, services: list[Service]) -> str | None:
        """Places them at the least cost, and gives the result's status; None if there was no answer in time."""
        result = _solved_in_time(self._problem(services))
        if result is None or result["objective"] is None:
            return None
        moves = result["scenarios"][_LOST]["moves"]
        for service in services:
            if str(service.pk) in moves:
                self.put(service, int(moves[str(service.pk)]))
        return str(result["status"])

    def by_rule(self, services: list[Service]) -> None:
        """Places what is left, the most urgent first. In an emergency late is better than never."""
        for service in sorted(services, key=self._urgency):
            if service.pk not in self.targets and (sites := self._worth_using(service)):
                self.put(service, min(sites, key=lambda site: (self._too_slow(service, site), self._price(site))).pk)

    def why_stranded(self, service: Service) -> str:
        if not (left := self._candidates(service)):
            return _("All its sites are down.")
        if roomy := [site for site in left if self._has_room(service, site)]:
            words = {"sites": wording.listing(roomy, 3), "loss": wording.money(service.loss)}
            return _("Activating %(sites)s would cost more than its loss of %(loss)s.") % words
        return _("There is no room for it at %s.") % wording.listing(left, 3)

    def _candidates(self, service: Service) -> list[Site]:
        """The quickest first."""
        sites = (self.sites[key] for key in self.possible[service.pk] if key in self.sites)
        return sorted(sites, key=lambda site: (self._minutes(site), site.name))

    def _worth_using(self, service: Service) -> list[Site]:
        roomy = (site for site in self._candidates(service) if self._has_room(service, site))
        return [site for site in roomy if service.loss is None or self._price(site) <= service.loss]

    def _urgency(self, service: Service) -> tuple[object, ...]:
        minutes = service.recovery_minutes
        return len(self.possible[service.pk] & self.sites.keys()), minutes is None, minutes or 0, service.name

    def _has_room(self, service: Service, site: Site) -> bool:
        return site.capacity is None or self.load[site.pk] + service.size <= site.capacity

    def _minutes(self, site: Site) -> int:
        return site.switch_minutes + (0 if site.pk in self.ready else site.activation_minutes)

    def _too_slow(self, service: Service, site: Site) -> bool:
        return service.recovery_minutes is not None and self._minutes(site) > service.recovery_minutes

    def _price(self, site: Site) -> float:
        # A site that has a load without being ready is being activated for services placed before.
        return 0 if site.pk in self.ready or site.pk in self.load else float(site.recourse_cost)

    def _problem(self, services: list[Service]) -> dict[str, Any]:
        """One certain scenario: the loss of a site that stands for wherever these services were."""
        sites = [
            {
                "id": str(key),
                "setup_cost": 0,
                "recourse_cost": float(site.recourse_cost),
                "in_advance": key in self.ready,
                "capacity": None if site.capacity is None else max(0, site.capacity - self.load[key]),
            }
            for key, site in self.sites.items()
        ]
        # Dearer than all else together, so that too little room strands the fewest rather than leaving no answer.
        priceless = 1 + sum(float(site.recourse_cost) for site in self.sites.values())
        priceless += sum(float(service.loss or 0) for service in services)
        limited = any(site.capacity is not None for site in self.sites.values())
        return {
            "kind": "contingency",
            "keep_current": True,
            "sites": [{"id": _LOST, "setup_cost": 0, "recourse_cost": 0, "in_advance": True}, *sites],
            "services": [self._entry(service, priceless if limited else None) for service in services],
            "scenarios": [{"id": _LOST, "probability": 1, "down": [_LOST]}],
        }

    def _entry(self, service: Service, priceless: float | None) -> dict[str, Any]:
        sites = self._candidates(service)
        in_time = [site for site in sites if not self._too_slow(service, site)]
        return {
            "id": str(service.pk),
            "sites": [_LOST, *(str(site.pk) for site in in_time or sites)],
            "current": _LOST,
            "size": service.size,
            "loss": priceless if service.loss is None else float(service.loss),
        }


@functools.cache
def get_ready() -> None:
    """Load the solver meanwhile, as while somebody fills in the form."""
    threading.Thread(target=slackwater.warm_up, args=["contingency"], daemon=True).start()


def _solved_in_time(problem: dict[str, Any]) -> dict[str, Any] | None:
    results = []

    def solve() -> None:
        try:
            results.append(slackwater.solve(problem, time_limit=SEARCH_SECONDS))
        except Exception:
            logger.exception("The solver failed on an incident, which is answered by a simple rule instead")

    solving = threading.Thread(target=solve, daemon=True)
    solving.start()
    solving.join(PATIENCE)
    return results[0] if results else None
