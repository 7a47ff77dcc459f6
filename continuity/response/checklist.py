"""Bringing an incident's checklist in line with the sites that are down and the steps that are done.

Declaring, losing more sites, getting some back and correcting the data are all this one operation. What is done stays
on record, and what is still right stays as it is, because people are working on it.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone
from django.utils.translation import gettext as _

from cmdb.models import Site
from continuity import freshness
from continuity.models import Incident, IncidentStep, Service
from continuity.terms import possible_sites
from core import wording

from .placing import Placing
from .situation import Kind, Situation, due
from .timetable import arrange

Status = IncidentStep.Status
_REVISED = ("status", "position", "after", "note", "starts_at", "ends_at")


@dataclass
class Track:
    """One service's way through the incident."""

    service: Service
    home: Site
    site: Site  # where it is, by the ticks
    away: bool = False  # it has been hit, and is not back yet
    stopped: bool = False  # it has been hit, and has not run anywhere since
    latest: IncidentStep | None = None

    @property
    def pending(self) -> IncidentStep | None:
        step = self.latest
        return step if step and step.to_do and step.kind in step.TRAVELS else None

    @property
    def stranded(self) -> IncidentStep | None:
        step = self.latest
        return step if step and step.kind == Kind.STRANDED and step.status != Status.DROPPED else None

    @property
    def destination(self) -> Site:
        return (self.pending and self.pending.site) or self.site


class Revision:
    def __init__(self, incident: Incident, lost_at: datetime, *, solving: bool = True) -> None:
        self.incident, self.lost_at, self.solving, self.now = incident, lost_at, solving, timezone.now()
        self.situation = Situation()
        self.down = set(incident.down.values_list("pk", flat=True))
        self.steps = list(incident.steps.select_related("site", "origin", "owner").order_by("number"))
        self.stored = {step.pk: {name: getattr(step, name) for name in _REVISED} for step in self.steps}
        self.tracks = self._tracks()
        self.possible = possible_sites()

    def carry_out(self) -> list[IncidentStep]:
        """Saves the steps and the incident. Returns the steps that are new or have been dropped."""
        standing = {step.pk for step in self.steps if step.to_do}
        self._drop_overtaken()
        self._bring_home()
        self._place()
        self._open_and_close_sites()
        self._save()
        return [step for step in self.steps if step.to_do != (step.pk in standing)]

    def _tracks(self) -> list[Track]:
        steps_of = defaultdict(list)
        for step in self.steps:
            steps_of[step.service_id].append(step)
        tracks = []
        for key, service in self.situation.services.items():
            if home := steps_of[key][0].origin if steps_of[key] else self.situation.whereabouts(service):
                tracks.append(track := Track(service, home, home))
                for step in steps_of[key]:
                    arrived = step.status == Status.DONE and step.site
                    track.site, track.latest = arrived or track.site, step
                    track.away = not (arrived and step.kind == Kind.RETURN)
                    track.stopped = not arrived and (track.stopped or step.kind != Kind.RETURN)
        return tracks

    def _drop_overtaken(self) -> None:
        for step in self.steps:
            if step.kind in (Kind.ACTIVATE, Kind.STAND_DOWN):
                # An activation that was done counts no longer once its site has been lost.
                overtaken = step.site_id in self.down and (step.to_do or step.kind == Kind.ACTIVATE)
            else:
                overtaken = step.to_do and (step.site_id in self.down or step.service_id is None or self._barred(step))
            if overtaken:
                step.status = Status.DROPPED

    def _barred(self, step: IncidentStep) -> bool:
        """Whether it is a move to a site that the service can no longer use."""
        if step.kind != Kind.MOVE or step.site is None or step.service_id is None:
            return False
        return step.site.role == Site.Role.CLOSED or step.site_id not in self.possible[step.service_id]

    def _bring_home(self) -> None:
        for track in self.tracks:
            under_way = track.pending and track.pending.kind == Kind.RETURN
            if track.away and track.home.pk not in self.down and not under_way:
                self._next(track, Kind.RETURN, site=track.home)

    def _place(self) -> None:
        displaced = [
            track for track in self.tracks if not track.pending and (track.site.pk in self.down or track.stopped)
        ]
        if not displaced:
            return
        services = [track.service for track in displaced]
        placing = self._placing({service.pk for service in services})
        self.incident.basis = self._by_plan(placing) or self._by_solver(placing, services)
        placing.by_rule(services)
        for track in displaced:
            # A service that never came up again is still on its first clock.
            unmet = track.latest if track.stopped else None
            due_at = unmet.due_at if unmet and unmet.kind != Kind.RETURN else due(track.service, self.lost_at)
            if target := placing.targets.get(track.service.pk):
                self._next(track, Kind.MOVE, site=self.situation.sites[target], due_at=due_at)
            else:
                step = track.stranded or self._next(track, Kind.STRANDED, due_at=due_at)
                step.note = placing.why_stranded(track.service)

    def _placing(self, displaced: set[int]) -> Placing:
        usable = {
            key: site
            for key, site in self.situation.sites.items()
            # A drill cannot count on a site that is really down.
            if key not in self.down and site.role != Site.Role.CLOSED and not site.lost_at
        }
        load: Counter[int] = Counter()
        for track in self.tracks:
            if track.service.pk not in displaced:
                # Until its move is ticked a service takes room at both ends.
                load.update(dict.fromkeys({track.site.pk, track.destination.pk}, track.service.size))
        return Placing(usable, self._always_ready() | self._activations().keys(), load, self.possible)

    def _by_plan(self, placing: Placing) -> str | None:
        """What was approved and printed is followed, if it is for just this loss and the estate is as it assumes."""
        plan, situation = self.situation.plan, self.situation
        if (
            not plan
            or self.steps
            or any(site.lost_at and site.pk not in self.down for site in situation.sites.values())
        ):
            return None
        down = {situation.sites[key].name for key in self.down}
        response = next((case for case in plan.responses if set(case["down"]) == down), None)
        homes = {track.service.name: track.home.name for track in self.tracks}
        as_planned = all(homes.get(service) == site for service, site in plan.normal_sites.items())
        if not response or not as_planned or freshness.causes_now(plan):
            return None
        for service, site in response["moves"].items():
            placing.put(situation.service_named[service], situation.site_named[site].pk)
        return _("As %(plan)s provides for “%(scenario)s”.") % {"plan": plan, "scenario": response["scenario"]}

    def _by_solver(self, placing: Placing, services: list[Service]) -> str:
        if placing.at_no_cost(services):
            return _("The sites that are ready can take all that has a site left.")
        match placing.by_solver(services) if self.solving else None:
            case "optimal":
                return _("The cheapest response, worked out for this loss.")
            case None:
                return _("Chosen by a quick rule, without the solver. A cheaper response may exist.")
        return _("The cheapest response found in the time allowed.")

    def _always_ready(self) -> set[int]:
        planned = self.situation.plan.open_sites if self.situation.plan else []
        kept = (site for site in self.situation.sites.values() if site.role == Site.Role.OPEN or site.name in planned)
        return {site.pk for site in kept} | {track.home.pk for track in self.tracks}

    def _activations(self) -> dict[int, IncidentStep]:
        """Of the sites that this incident has activated or is about to, and has not stood down."""
        active = {}
        for step in self.steps:
            if step.site_id and step.kind == Kind.ACTIVATE and step.status != Status.DROPPED:
                active[step.site_id] = step
            elif step.site_id and step.kind == Kind.STAND_DOWN and step.status == Status.DONE:
                active.pop(step.site_id, None)
        return active

    def _open_and_close_sites(self) -> None:
        needed = {track.destination.pk for track in self.tracks if not track.stranded} - self.down
        active = self._activations()
        standing_down = {step.site_id: step for step in self.steps if step.kind == Kind.STAND_DOWN and step.to_do}
        for key in sorted(needed - self._always_ready() - active.keys()):
            self.steps.append(self.situation.site_step(Kind.ACTIVATE, self.situation.sites[key], self.now))
        in_use = {track.site.pk for track in self.tracks}
        for key, activation in active.items():
            if key in needed:
                if key in standing_down:
                    standing_down[key].status = Status.DROPPED
            elif activation.to_do and key not in in_use:
                activation.status = Status.DROPPED
            elif key not in standing_down:
                self.steps.append(self.situation.site_step(Kind.STAND_DOWN, self.situation.sites[key], self.now))

    def _next(self, track: Track, kind: str, **fields: object) -> IncidentStep:
        if overtaken := track.pending or track.stranded:
            overtaken.status = Status.DROPPED
        track.latest = self.situation.service_step(kind, track.service, self.now, origin=track.site, **fields)
        self.steps.append(track.latest)
        return track.latest

    def _save(self) -> None:
        old = [step for step in self.steps if step.pk]
        new = [step for step in self.steps if not step.pk]
        taken = max((step.number for step in old), default=0), max((step.position for step in old), default=0)
        stranded = {track.service.pk for track in self.tracks if track.stranded}
        arrange([step for step in self.steps if step.to_do], self.situation, stranded, taken)
        for step in new:
            step.incident, step.owner = self.incident, step.owner or self.incident.lead
        for name in _REVISED:
            changed = [step for step in old if getattr(step, name) != self.stored[step.pk][name]]
            IncidentStep.objects.bulk_update(changed, [name], batch_size=1000)
        IncidentStep.objects.bulk_create(sorted(new, key=lambda step: step.number), batch_size=1000)
        self.incident.warnings = self._warnings(stranded)
        self.incident.status = Incident.Status.OPEN if self.down else Incident.Status.RETURNING
        self.incident.revised_at = timezone.now()
        self.incident.save()

    def _warnings(self, stranded: set[int]) -> list[str]:
        tracked, dependencies = {track.service.pk for track in self.tracks}, self.situation.dependencies
        services = self.situation.services
        unplaced = [service for key, service in services.items() if key not in tracked]
        running = [service for key, service in services.items() if stranded and key not in stranded]
        hampered = [service for service in running if dependencies.all_of(service.pk) & stranded]
        sentences = (
            (_("These depend on a stranded service, and may not work: %s."), hampered),
            (_("These have no current site on record, so check whether they are hit: %s."), unplaced),
        )
        return [sentence % wording.listing(names, 20) for sentence, names in sentences if names]
