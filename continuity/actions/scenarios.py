"""Generating scenarios from the estate. It can be repeated: nothing is doubled, and no edit is overwritten."""

from dataclasses import dataclass, field
from decimal import Decimal
from itertools import count

import pghistory
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Sum
from django.utils.translation import gettext as _

from continuity import hazards
from continuity.hazards import Hazard
from continuity.models import Scenario
from core import wording
from core.actions.base import Actor, require
from core.events import emit
from core.locking import lock

_LONGEST_NAME = 190


@dataclass
class Generated:
    """Names of scenarios."""

    created: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    covered: list[str] = field(default_factory=list)  # not made, since another takes out the same sites
    deleted: list[str] = field(default_factory=list)
    orphaned: list[str] = field(default_factory=list)  # their cause is gone, but they have been edited

    def __str__(self) -> str:
        sentences = (
            (_("Created: %s."), self.created),
            (_("Brought up to date: %s."), self.updated),
            (_("Left out, because another scenario takes out the same sites: %s."), self.covered),
            (_("Deleted, because the estate no longer gives rise to them: %s."), self.deleted),
            (_("Kept because they were edited, though the estate no longer gives rise to them: %s."), self.orphaned),
        )
        told = [sentence % wording.listing(names, 4) for sentence, names in sentences if names]
        return " ".join(told) or _("There was nothing to add or to change.")


def generate_scenarios(
    actor: Actor,
    site_percent: Decimal | None = None,
    region_percent: Decimal | None = None,
    dependency_percent: Decimal | None = None,
    least_share_percent: Decimal | None = None,
) -> Generated:
    """Make or refresh the kinds of scenario for which a chance is given, all or nothing."""
    require(actor, "continuity.add_scenario")
    if site_percent is region_percent is dependency_percent is None:
        raise ValidationError(_("Give a chance for at least one kind of scenario."))
    with transaction.atomic(), pghistory.context(user=actor and actor.pk):
        lock(*Scenario.edit_locks)
        generator = _Generator(actor)
        if site_percent is not None:
            generator.refresh("site", hazards.of_sites(), site_percent)
        if region_percent is not None:
            generator.refresh("region", hazards.of_regions(), region_percent)
        if dependency_percent is not None:
            found = hazards.of_dependencies(float(least_share_percent or 0) / 100, generator.generated)
            generator.refresh("item", found, dependency_percent)
        if (total := Scenario.objects.aggregate(sum=Sum("probability_percent", default=0))["sum"]) > 100:
            message = _("Nothing was changed: the %(count)d scenarios would come to %(total)s%%. Give lower chances.")
            raise ValidationError(message % {"count": Scenario.objects.count(), "total": wording.number(total)})
    return generator.outcome


class _Generator:
    def __init__(self, actor: Actor) -> None:
        self.actor, self.outcome = actor, Generated()
        scenarios = list(Scenario.objects.prefetch_related("down"))
        self.names = {scenario.name for scenario in scenarios}
        self.down = {scenario.pk: frozenset(site.pk for site in scenario.down.all()) for scenario in scenarios}
        self.generated = {scenario.generated_from: scenario for scenario in scenarios if scenario.generated_from}

    def refresh(self, kind: str, found: list[Hazard], percent: Decimal) -> None:
        keys = {hazard.key for hazard in found}
        for key, scenario in self.generated.items():
            if key.startswith(f"{kind}:") and key not in keys:
                self._retire(scenario)
        for hazard in found:
            if hazard.key in self.generated:
                self._update(self.generated[hazard.key], hazard, percent)
        for hazard in found:
            if hazard.key not in self.generated:
                self._create(hazard, percent)

    def _state(self, scenario: Scenario) -> dict[str, object]:
        percent = float(scenario.probability_percent)
        return {"name": scenario.name, "percent": percent, "down": sorted(self.down[scenario.pk])}

    def _retire(self, scenario: Scenario) -> None:
        if self._state(scenario) != scenario.as_generated:
            self.outcome.orphaned.append(scenario.name)
            return
        self.outcome.deleted.append(scenario.name)
        self.names.discard(scenario.name)
        del self.down[scenario.pk]
        scenario.delete()

    def _create(self, hazard: Hazard, percent: Decimal) -> None:
        if hazard.down in self.down.values():
            self.outcome.covered.append(hazard.name)
            return
        scenario = Scenario(generated_from=hazard.key, description=hazard.description)
        self._write(scenario, hazard, percent, {"name", "percent", "down"})
        self.outcome.created.append(scenario.name)
        emit("scenario.generated", scenario, self.actor)

    def _update(self, scenario: Scenario, hazard: Hazard, percent: Decimal) -> None:
        before = self._state(scenario)
        self._write(scenario, hazard, percent, {name for name in before if before[name] == scenario.as_generated[name]})
        (self.outcome.unchanged if self._state(scenario) == before else self.outcome.updated).append(scenario.name)

    def _write(self, scenario: Scenario, hazard: Hazard, percent: Decimal, unedited: set[str]) -> None:
        if "name" in unedited:
            self.names.discard(scenario.name)
            scenario.name = self._free_name(hazard.name[:_LONGEST_NAME])
            self.names.add(scenario.name)
        if "percent" in unedited:
            scenario.probability_percent = percent
        fresh = {"name": scenario.name, "percent": float(percent), "down": sorted(hazard.down)}
        if (written := scenario.as_generated | {name: fresh[name] for name in unedited}) != scenario.as_generated:
            scenario.as_generated = written
            scenario.save()
            if "down" in unedited:
                scenario.down.set(hazard.down)
                self.down[scenario.pk] = hazard.down

    def _free_name(self, wanted: str) -> str:
        names = (f"{wanted} ({number})" if number > 1 else wanted for number in count(1))
        return next(name for name in names if name not in self.names)
