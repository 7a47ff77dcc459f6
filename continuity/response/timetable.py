"""Putting the steps that are still to do in order, and giving them times. Steps that need not wait run side by side."""

from collections import defaultdict
from collections.abc import Collection
from datetime import timedelta
from graphlib import TopologicalSorter
from itertools import count

from django.utils.translation import gettext as _

from continuity.models import IncidentStep
from core import wording

from .situation import Kind, Situation


def arrange(
    steps: list[IncidentStep], situation: Situation, stranded: Collection[int], taken: tuple[int, int] = (0, 0)
) -> list[IncidentStep]:
    """No step starts earlier than it says. `taken` is the highest number and the highest position so far."""
    firsts = _firsts(steps, situation)
    depth: dict[int, int] = {}
    for index in TopologicalSorter(firsts).static_order():
        step = steps[index]
        step.starts_at = max([step.starts_at, *(steps[first].ends_at for first in firsts[index])])
        step.ends_at = step.starts_at + timedelta(minutes=_minutes(step))
        depth[index] = 1 + max((depth[first] for first in firsts[index]), default=0)
        if step.kind in IncidentStep.TRAVELS:
            step.note = _hampered(step, situation, stranded)

    def rank(index: int) -> tuple[object, ...]:
        step = steps[index]
        urgency = step.due_at.timestamp() if step.due_at else float("inf")
        return Kind.values.index(step.kind), step.starts_at, depth[index], urgency, str(step)

    ordered, numbers = [steps[index] for index in sorted(firsts, key=rank)], count(taken[0] + 1)
    for position, step in enumerate(ordered, taken[1] + 1):
        step.position, step.number = position, step.number or next(numbers)
    for index, step in enumerate(steps):
        step.after = sorted(steps[first].number for first in firsts[index])
    return ordered


def _firsts(steps: list[IncidentStep], situation: Situation) -> dict[int, set[int]]:
    """From each step's index to those of the steps that it waits for."""
    activating = {step.site_id: index for index, step in enumerate(steps) if step.kind == Kind.ACTIVATE}
    travelling = {
        step.service_id: index for index, step in enumerate(steps) if step.kind in step.TRAVELS and step.service_id
    }
    order = situation.dependencies.order_among(set(travelling))
    firsts: dict[int, set[int]] = {index: set() for index in range(len(steps))}
    leaving = defaultdict(set)
    for service, index in travelling.items():
        step = steps[index]
        firsts[index] = {travelling[first] for first in order[service]}
        leaving[step.origin_id].add(index)
        if step.site_id in activating:
            firsts[index].add(activating[step.site_id])
    for index, step in enumerate(steps):
        if step.kind == Kind.STAND_DOWN:
            firsts[index] = leaving[step.site_id]
    return firsts


def _minutes(step: IncidentStep) -> int:
    if step.site is None or step.kind == Kind.STAND_DOWN:
        return 0
    return step.site.activation_minutes if step.kind == Kind.ACTIVATE else step.site.switch_minutes


def _hampered(step: IncidentStep, situation: Situation, stranded: Collection[int]) -> str:
    lacking = situation.dependencies.all_of(step.service_id).intersection(stranded) if step.service_id else ()
    names = sorted(situation.services[key].name for key in lacking)
    return _("It depends on what has no site: %s.") % wording.listing(names) if names else ""
