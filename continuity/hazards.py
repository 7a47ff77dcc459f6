"""The losses that the estate itself suggests: each site, each region and each shared dependency."""

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import NamedTuple

from django.utils.translation import gettext as _

from cmdb.models import Item, Site
from continuity.wiring import Wiring


class Hazard(NamedTuple):
    key: str
    name: str
    description: str
    down: frozenset[int]


def of_sites() -> list[Hazard]:
    return [
        Hazard(f"site:{site.pk}", _("Loss of %s") % site, _("This one site is lost."), frozenset([site.pk]))
        for site in Site.objects.exclude(role=Site.Role.CLOSED)
    ]


def of_regions() -> list[Hazard]:
    """Regions that differ only in case or spacing are one."""
    regions = defaultdict(list)
    for site in Site.objects.exclude(role=Site.Role.CLOSED).order_by("id"):
        regions[" ".join(site.region.lower().split())].append(site)
    return [
        Hazard(
            f"region:{key}",
            _("Loss of the region %s") % sites[0].region.strip(),
            _("Every site in the region is lost."),
            frozenset(site.pk for site in sites),
        )
        for key, sites in sorted(regions.items())
        if key
    ]


def of_dependencies(least_share: float, known: Collection[str]) -> list[Hazard]:
    """Items whose failure reaches that share of the items at two sites or more.

    Of several that reach the same sites, one among the `known` keys stands for them, or else the most harmful.
    """
    wiring = Wiring()
    held = Counter(wiring.site_of.values())
    causes = defaultdict(list)
    for item in sorted(wiring.needed_by.keys() | wiring.member_of.keys()):
        hit = Counter(wiring.site_of.get(key) for key in wiring.failing_with(item))
        down = frozenset(site for site, count in hit.items() if site and count >= least_share * held[site])
        if len(down) > 1:
            causes[down].append((f"item:{item}" not in known, -hit.total(), item))
    chosen = {min(ranked)[-1]: down for down, ranked in causes.items()}
    description = _("Items at each of these sites fail with it.")
    return [
        Hazard(f"item:{item.pk}", _("Failure of %s") % item, description, chosen[item.pk])
        for item in Item.objects.filter(pk__in=chosen)
    ]
