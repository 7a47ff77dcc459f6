"""A plan holds names. A renamed site, service or scenario is still the same one, so the plan follows it."""

from typing import Any

from django.utils.translation import gettext as _

from cmdb.models import Site
from continuity.models import Plan, Scenario, Service

NAMING_FIELDS = ("assumptions", "open_sites", "standby_sites", "normal_sites", "responses", "curve")
_MODELS: dict[str, Any] = {"sites": Site, "services": Service, "scenarios": Scenario}


class _NewNames(dict[str, str]):
    """From a plan's names to today's."""

    def __missing__(self, name: str) -> str:
        return name

    def of(self, names: list[str]) -> list[str]:
        return sorted(self[name] for name in names)


def keys_by_name() -> dict[str, dict[str, int]]:
    """Kept with a plan's assumptions, under `keys`."""
    return {part: dict(model.objects.values_list("name", "pk")) for part, model in _MODELS.items()}


def follow(plan: Plan) -> None:
    """Gives it today's names. Nothing is saved."""
    today, then = keys_by_name(), plan.assumptions.get("keys", {})
    new = {part: _new_names(plan.assumptions[part], then.get(part, {}), today[part]) for part in today}
    if any(new.values()):
        _rename_assumptions(plan, **new)
        _rename_decisions(plan, **new)
    plan.assumptions["keys"] = today


def _new_names(used: dict[str, Any], then: dict[str, int], today: dict[str, int]) -> _NewNames:
    names = {key: name for name, key in today.items()}
    new = _NewNames({name: names[then[name]] for name in used if names.get(then.get(name, 0), name) != name})
    # A row may have taken over the name of one that is gone.
    new.update({name: _("%s (deleted)") % name for name in new.values() if name in used and name not in new})
    return new


def _rename_assumptions(plan: Plan, sites: _NewNames, services: _NewNames, scenarios: _NewNames) -> None:
    def renamed(entry: dict[str, Any], name: str) -> dict[str, Any]:
        lists = {field: sites.of(entry[field]) for field in ("sites", "down") if field in entry}
        return entry | lists | {"id": name} | ({"current": sites[entry["current"]]} if "current" in entry else {})

    plan.assumptions = {
        part: {new[name]: renamed(entry, new[name]) for name, entry in plan.assumptions[part].items()}
        for part, new in (("sites", sites), ("services", services), ("scenarios", scenarios))
    }


def _rename_decisions(plan: Plan, sites: _NewNames, services: _NewNames, scenarios: _NewNames) -> None:
    def placed(places: dict[str, str]) -> dict[str, str]:
        return {services[service]: sites[site] for service, site in places.items()}

    plan.open_sites, plan.standby_sites = sites.of(plan.open_sites), sites.of(plan.standby_sites)
    plan.normal_sites = placed(plan.normal_sites)
    plan.curve = [point | {"open_sites": sites.of(point["open_sites"])} for point in plan.curve]
    plan.responses = [
        case
        | {"scenario": scenarios[case["scenario"]], "moves": placed(case["moves"])}
        | {field: sites.of(case[field]) for field in ("down", "activate")}
        | {field: services.of(case[field]) for field in ("stranded", "stranded_today", "late") if field in case}
        for case in plan.responses
    ]
