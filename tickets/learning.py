"""Effort and expertise, learned from resolved tickets. What a person has set is never touched."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from statistics import fmean, median
from typing import Any

from django.db import transaction
from django.db.models import Count, F, Q, Window
from django.db.models.functions import RowNumber

from core.importing.frame import IMPORTED
from core.locking import lock
from tickets.models import QUEUES, Category, Skill, Ticket

HALFWAY = 10  # resolved tickets of a category that make an expertise of 0.5, where none was timed
LATEST = 500  # timed tickets of each category that are looked at
ENOUGH = 10  # of them, before its effort is learned
_PRIOR = 3  # tickets' worth of doubt about one agent's speed
_OUTLIER = 5  # no ticket counts for more than this many medians: it was probably left running
_LEAST_SPREAD = 0.1

Pair = tuple[int, int]  # agent, category


@dataclass
class Learned:
    """Counts of skills."""

    new: int = 0
    changed: int = 0
    removed: int = 0


def learn_from_news() -> None:
    """The chore."""
    if Category.objects.filter(has_news=True).exists():
        with transaction.atomic():
            lock(QUEUES)
            learn(list(Category.objects.filter(has_news=True)))


def learn(categories: Collection[Category], *, may_forget: Collection[int] = ()) -> Learned:
    """Needs the lock of the queues. The agents in `may_forget` lose learned skills of which no ticket is left."""
    known = Q(customer__as_of=None) | Q(resolved_at__lte=F("customer__as_of"))
    resolved = Ticket.objects.filter(known, category__in=categories, agent__isnull=False, status=Ticket.Status.RESOLVED)
    counts = resolved.order_by().values_list("agent", "category").annotate(count=Count("id"))
    place = Window(RowNumber(), partition_by="category", order_by=["-resolved_at", "-id"])
    timed = resolved.filter(work_timed=True, worked_minutes__gte=1).annotate(place=place).filter(place__lte=LATEST)
    samples: dict[int, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for agent, category_id, minutes in timed.values_list("agent", "category", "worked_minutes"):
        samples[category_id][agent].append(minutes)

    by_id = {category.pk: category for category in categories}
    for category in categories:
        samples[category.pk] = _trimmed(samples[category.pk])
        _set_effort(category, samples[category.pk])
    earned = {
        (agent, category_id): _expertise(by_id[category_id], count, samples[category_id].get(agent, []))
        for agent, category_id, count in counts
    }
    return _set_skills(categories, earned, may_forget)


def _trimmed(by_agent: Mapping[int, list[float]]) -> dict[int, list[float]]:
    """Nothing, if there are too few to go by."""
    everyone = [minutes for own in by_agent.values() for minutes in own]
    if len(everyone) < ENOUGH:
        return {}
    most = _OUTLIER * median(everyone)
    return {agent: [min(minutes, most) for minutes in own] for agent, own in by_agent.items()}


def _set_effort(category: Category, by_agent: Mapping[int, list[float]]) -> None:
    """Chosen so that a beginner is planned at the slowest agent's mean, and an expert at the fastest's."""
    if by_agent:
        mean = fmean(minutes for own in by_agent.values() for minutes in own)
        means = [(sum(own) + _PRIOR * mean) / (len(own) + _PRIOR) for own in by_agent.values()]
        slow, fast = max(*means, mean * (1 + _LEAST_SPREAD)), min(*means, mean * (1 - _LEAST_SPREAD))
        # Plans cannot have an expert more than twice as fast as a beginner.
        slow = min(slow, max(2 * fast, mean * 4 / 3))
        category.learned_min_minutes, category.learned_max_minutes = max(1, round(2 * fast - slow)), round(slow)
    category.has_news = False
    written = ["learned_min_minutes", "learned_max_minutes", "has_news"]
    if by_agent and category.learned and category.learned_minutes != (category.min_minutes, category.max_minutes):
        category.min_minutes, category.max_minutes = category.learned_minutes
        written += ["min_minutes", "max_minutes", "updated_at"]
    category.save(update_fields=written)


def _expertise(category: Category, resolved: int, timed: list[float]) -> Decimal:
    """By experience at first, and then more and more the one at which plans take as long as the agent does."""
    squared = (resolved / (resolved + HALFWAY)) ** 2
    if reach := category.minutes_at(0) - category.minutes_at(1):
        shown = sum((category.minutes_at(0) - minutes) / reach for minutes in timed)
        squared = (shown + _PRIOR * squared) / (len(timed) + _PRIOR)
    return round(Decimal(math.sqrt(min(1.0, max(0.0, squared)))), 2)


def _set_skills(categories: Collection[Category], earned: dict[Pair, Decimal], may_forget: Collection[int]) -> Learned:
    stored = {(skill.agent_id, skill.category_id): skill for skill in Skill.objects.filter(category__in=categories)}
    taken_away = removed_by_hand(Skill.pgh_event_model, "agent_id", "category_id")  # type: ignore[attr-defined]
    created = Skill.objects.bulk_create(
        Skill(agent_id=pair[0], category_id=pair[1], expertise=level, learned_expertise=level, learned=True)
        for pair, level in sorted(earned.items())
        if pair not in stored and pair not in taken_away
    )
    outcome, outdated, forgotten = Learned(new=len(created)), [], []
    for pair, skill in stored.items():
        level = earned.get(pair)
        if level is None and skill.learned and skill.agent_id in may_forget:
            forgotten.append(skill.pk)
            continue
        expertise = level if skill.learned and level is not None else skill.expertise
        if (expertise, level) != (skill.expertise, skill.learned_expertise):
            outcome.changed += expertise != skill.expertise
            skill.expertise, skill.learned_expertise = expertise, level
            outdated.append(skill)
    Skill.objects.bulk_update(outdated, ["expertise", "learned_expertise"], batch_size=200)
    outcome.removed, _by_model = Skill.objects.filter(pk__in=forgotten).delete()
    return outcome


def removed_by_hand(events: Any, *fields: str) -> set[Pair]:
    deletions = events.objects.filter(pgh_label="delete").values_list(f"pgh_context__metadata__{IMPORTED}", *fields)
    return {(first, second) for file_name, first, second in deletions if file_name is None}
