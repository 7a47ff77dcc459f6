"""What differs between two states of the estate, and between two plans, in words."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from cmdb.models import Site
from continuity import renaming
from continuity.models import Plan
from continuity.terms import ROLES, Entry
from core import wording

MOST_CAUSES = 12


def between_estates(before: dict[str, Any], after: dict[str, Any]) -> list[str]:
    """Where a service runs today is left out, since carrying out a plan changes that. So are sites of no use."""
    nouns = {"sites": _("site"), "services": _("service"), "scenarios": _("scenario")}
    names = {part: before[part].keys() | after[part].keys() for part in nouns}
    names["sites"] = _sites_of_use(before) | _sites_of_use(after)
    causes = []
    for part, noun in nouns.items():
        old, new, changed = before[part], after[part], []
        for name in sorted(names[part]):
            words = {"noun": noun, "name": name}
            if name not in new:
                causes.append(_("The %(noun)s “%(name)s” has been deleted.") % words)
            elif name not in old:
                causes.append(_("The %(noun)s “%(name)s” is new.") % words)
            elif old[name] != new[name]:
                changed.append((old[name], new[name]))
        causes += _changed_sites(changed)
        causes += [cause for pair in changed for cause in _changed_values(*pair)]
    return causes


def _sites_of_use(estate: dict[str, Any]) -> set[str]:
    """Those that a plan can or must pay for."""
    possible = {site for service in estate["services"].values() for site in service["sites"]}
    sites = estate["sites"].items()
    return {name for name, site in sites if site.get("in_advance") or (name in possible and not site.get("closed"))}


def shortened(causes: list[str]) -> list[str]:
    if (more := len(causes) - MOST_CAUSES) <= 0:
        return causes
    return [*causes[:MOST_CAUSES], ngettext("And %d more change.", "And %d more changes.", more) % more]


def _changed_sites(changed: list[tuple[Entry, Entry]]) -> Iterator[str]:
    """One change in the CMDB can take a site from hundreds of services, which is one cause and not hundreds."""
    gained: dict[str, list[str]] = defaultdict(list)
    lost: dict[str, list[str]] = defaultdict(list)
    for old, new in changed:
        for sites, names in zip(_gained_and_lost(old, new, "sites"), (gained, lost), strict=True):
            names[sites].append(f"“{new['id']}”")
        sentences = (_("“%(name)s” now also takes out %(sites)s."), _("“%(name)s” no longer takes out %(sites)s."))
        for sentence, sites in zip(sentences, _gained_and_lost(old, new, "down"), strict=True):
            if sites:
                yield sentence % {"name": new["id"], "sites": sites}
    sentences = (_("%(names)s can no longer run at %(sites)s."), _("%(names)s can now run at %(sites)s."))
    for sentence, names in zip(sentences, (lost, gained), strict=True):
        yield from (sentence % {"names": wording.listing(names[sites], 3), "sites": sites} for sites in names if sites)


def _gained_and_lost(old: Entry, new: Entry, field: str) -> tuple[str, str]:
    was, now = set(old.get(field, ())), set(new.get(field, ()))
    return wording.listing(sorted(now - was)), wording.listing(sorted(was - now))


def _changed_values(old: Entry, new: Entry) -> Iterator[str]:
    def minutes(value: float) -> str:
        return wording.duration(timedelta(minutes=value))

    fields: dict[str, tuple[str, Any, Callable[[Any], str]]] = {
        "setup_cost": (_("set-up cost"), 0, wording.money),
        "recourse_cost": (_("emergency cost"), 0, wording.money),
        "role": (_("use in plans"), None, lambda role: f"“{Site.Role(role).label}”"),
        "capacity": (_("capacity"), None, wording.number),
        "activation_time": (_("time to activate"), 0, minutes),
        "switch_time": (_("time to switch over"), 0, minutes),
        "size": (_("size"), 1, wording.number),
        "recovery_time": (_("recovery time"), None, minutes),
        "loss": (_("loss if stranded"), None, wording.money),
        "probability": (_("chance"), 0, lambda share: f"{wording.number(share * 100)}%"),
    }
    for field, (label, default, show) in fields.items():
        values = [(entry | {"role": _role(entry)}).get(field, default) for entry in (old, new)]
        if values[0] != values[1]:
            was, now = (_("none") if value is None else show(value) for value in values)
            words = {"field": label, "name": new["id"], "was": was, "now": now}
            yield _("The %(field)s of “%(name)s” has changed from %(was)s to %(now)s.") % words


def _role(entry: Entry) -> str:
    stated = {field: entry[field] for field in ("in_advance", "closed") if field in entry}
    return next(role for role, fields in ROLES.items() if fields == stated)


@dataclass(frozen=True)
class Change:
    name: str
    before: Any
    after: Any


@dataclass(frozen=True)
class Comparison:
    before: Plan
    after: Plan
    costs: list[Change]
    sites: list[Change]
    services: list[Change]
    scenarios: list[Change]
    estate: list[str]


def between_plans(before: Plan, after: Plan) -> Comparison:
    """Apart from the costs, only what differs."""
    renaming.follow(before)
    renaming.follow(after)

    def changes(view: Callable[[Plan], dict[str, Any]]) -> list[Change]:
        old, new = view(before), view(after)
        names = sorted(old.keys() | new.keys())
        return [Change(name, old.get(name), new.get(name)) for name in names if old.get(name) != new.get(name)]

    costs = {"cost": _("Expected cost"), "setup_cost": _("Set-up cost"), "worst_cost": _("Worst scenario")}
    return Comparison(
        before,
        after,
        costs=[Change(label, getattr(before, field), getattr(after, field)) for field, label in costs.items()],
        sites=changes(_uses_of_sites),
        services=changes(lambda plan: plan.normal_sites),
        scenarios=changes(_outcomes),
        estate=shortened(between_estates(before.assumptions, after.assumptions)),
    )


def _uses_of_sites(plan: Plan) -> dict[str, str]:
    return {site: "standby" if site in plan.standby_sites else "open" for site in plan.open_sites}


def _outcomes(plan: Plan) -> dict[str, dict[str, Any]]:
    return {
        response["scenario"]: {
            "cost": response["cost"],
            "activate": sorted(response["activate"]),
            "stranded": sorted(response["stranded"]),
            "moved": len(response["moves"]),
        }
        for response in plan.responses
    }
