"""Which sites can deliver a service: those that have what it needs in the CMDB, with exceptions both ways."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from cmdb.models import Item, ItemClass, Site
from continuity.wiring import Wiring
from core import wording


class Wants(NamedTuple):
    """The ids in a service's fields of the same names."""

    needed_classes: set[int]
    needed_items: set[int]
    sites: set[int]
    excluded_sites: set[int]

    @classmethod
    def of(cls, service: Any) -> "Wants":
        return cls(*({row.pk for row in getattr(service, name).all()} for name in cls._fields))


@dataclass(frozen=True)
class Verdict:
    site: Site
    possible: bool
    reason: str


class Holdings:
    """Where the classes and items that some services need are to be had."""

    def __init__(self, wanted: Collection[Wants]) -> None:
        self._everywhere = frozenset(Site.objects.values_list("pk", flat=True))
        self._with_class: dict[int, set[int]] = defaultdict(set)
        classes = {key for wants in wanted for key in wants.needed_classes}
        placed = Item.objects.filter(item_class__in=classes, site__isnull=False).order_by()
        for item_class, site in placed.values_list("item_class", "site").distinct():
            self._with_class[item_class].add(site)
        items = {key for wants in wanted for key in wants.needed_items}
        self._with_item = self._sites_with(Wiring(below=items)) if items else {}

    def possible_sites(self, wants: Wants) -> set[int]:
        having = [self._with_class[key] for key in wants.needed_classes]
        having += [self._with_item[key] for key in wants.needed_items]
        derived = set.intersection(*having) if having else set()
        return (derived | wants.sites) - wants.excluded_sites

    def verdicts(self, wants: Wants) -> list[Verdict]:
        """For every site whether it is possible and why, the possible ones first."""
        needs = [
            (_("an item of the class %s") % row, self._with_class[row.pk])
            for row in ItemClass.objects.filter(pk__in=wants.needed_classes)
        ]
        needs += [(row.name, self._with_item[row.pk]) for row in Item.objects.filter(pk__in=wants.needed_items)]
        possible = self.possible_sites(wants)
        verdicts = [Verdict(site, site.pk in possible, _reason(site, wants, needs)) for site in Site.objects.all()]
        return sorted(verdicts, key=lambda verdict: not verdict.possible)

    def _sites_with(self, wiring: Wiring) -> dict[int, set[int]]:
        """Starts from every site and takes away, so that items which need each other settle too."""
        found = {item: set(self._everywhere) for item in wiring.site_of}
        unsettled = set(found)
        while unsettled:
            item = unsettled.pop()
            parts = [_with_enough((found[key] for key in pool.members), pool.at_least) for pool in wiring.pools[item]]
            if (site := wiring.site_of[item]) is None:
                sites = found[item].intersection(*parts, *(found[key] for key in wiring.needs[item]))
            else:
                sites = {site} | (set.intersection(*parts) if parts else set())
            if sites != found[item]:
                found[item] = sites
                unsettled.update(wiring.needed_by[item], (pool.item for pool in wiring.member_of[item]))
        return found


def _with_enough(members: Iterable[set[int]], at_least: int) -> set[int]:
    return {site for site, count in Counter(site for sites in members for site in sites).items() if count >= at_least}


def _reason(site: Site, wants: Wants, needs: list[tuple[str, set[int]]]) -> str:
    lacking = wording.listing(name for name, sites in needs if site.pk not in sites)
    if site.pk in wants.excluded_sites:
        reason = _("Ruled out by hand.")
    elif site.pk in wants.sites:
        reason = _("Allowed by hand, although it lacks %s.") % lacking if lacking else _("Allowed by hand.")
    elif not needs:
        reason = _("Not allowed by hand, and the service names no needs.")
    else:
        reason = _("Lacks %s.") % lacking if lacking else _("Has %s.") % wording.listing(name for name, _sites in needs)
    return _("%s The site is never used in plans.") % reason if site.role == Site.Role.CLOSED else reason
