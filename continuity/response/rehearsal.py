"""A scenario of a plan as a checklist for a day that has not come. Nothing of it is stored."""

from datetime import UTC, datetime
from typing import Any

from cmdb.models import Site
from continuity import findings
from continuity.models import IncidentStep, Plan, Service

from .situation import Kind, Situation, due
from .timetable import arrange

# Its times count from here.
START = datetime(2000, 1, 1, tzinfo=UTC)


def rehearse(situation: Situation, plan: Plan, response: dict[str, Any]) -> list[IncidentStep]:
    """The moves are the plan's. Owners, instructions, times and dependencies are today's."""
    # What has been deleted since is stood in for, under an id that no row has.
    gone: dict[str, Site] = {}

    def site(name: str) -> Site:
        if name not in situation.site_named and name not in gone:
            then = plan.assumptions["sites"][name]
            times = {"activation_minutes": then.get("activation_time", 0), "switch_minutes": then.get("switch_time", 0)}
            gone[name] = Site(pk=-1 - len(gone), name=name, **times)
        return situation.site_named.get(name) or gone[name]

    def step(kind: str, name: str, **fields: Any) -> IncidentStep:
        service = situation.service_named.get(name) or Service(name=name)
        origin = site(plan.normal_sites[name])
        return situation.service_step(kind, service, START, origin=origin, due_at=due(service, START), **fields)

    stranded = [
        step(Kind.STRANDED, name, note=findings.why_stranded(plan, name, response["down"]))
        for name in response["stranded"]
    ]
    steps = [situation.site_step(Kind.ACTIVATE, site(name), START) for name in response["activate"]]
    steps += [step(Kind.MOVE, name, site=site(target)) for name, target in response["moves"].items()]
    return arrange(steps + stranded, situation, {step.service_id for step in stranded if step.service_id})


def way_back(situation: Situation, steps: list[IncidentStep]) -> list[IncidentStep]:
    """What will undo these steps, as far as they do not yet. Its times count from when the sites are up again."""
    homes: dict[object, Site | None] = {}
    latest: dict[object, IncidentStep] = {}
    for step in sorted(steps, key=lambda step: step.number):
        subject: object = step.service_id or step.service_name or step.site
        homes.setdefault(subject, step.origin)
        if step.status != IncidentStep.Status.DROPPED:
            latest[subject] = step
    back = []
    for subject, step in latest.items():
        if step.service and step.kind != Kind.RETURN:
            way = {"origin": step.site or step.origin, "site": homes[subject]}
            back.append(situation.service_step(Kind.RETURN, step.service, START, **way))
        elif step.site and step.kind == Kind.ACTIVATE:
            back.append(situation.site_step(Kind.STAND_DOWN, step.site, START))
    return arrange(back, situation, (), (len(steps), len(steps)))
