"""The public holidays of countries and their regions. The package that knows them is loaded on first use."""

import functools
from collections import Counter
from collections.abc import Mapping
from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

SUNDAY = 6
_WEEKLY = 40  # some countries count every Sunday as a holiday, which the weekly shape knows already


def check_region(country: str, subdivision: str) -> None:
    if not country:
        if subdivision:
            raise ValidationError({"country": _("A region needs its country.")})
        return
    import holidays

    try:
        regions = holidays.country_holidays(country).subdivisions if len(country) == 2 else None
    except NotImplementedError:
        regions = None
    if regions is None:
        message = _("No holidays are known for “%s”. Use a code of two letters, such as DE, GB or US.")
        raise ValidationError({"country": message % country})
    if subdivision and subdivision not in regions:
        message = _("%(country)s has no region “%(region)s”. Its regions are: %(regions)s.")
        words = {"country": country, "region": subdivision, "regions": ", ".join(regions) or _("none")}
        raise ValidationError({"subdivision": message % words})


@functools.lru_cache(maxsize=512)
def of_year(country: str, subdivision: str, year: int) -> Mapping[date, str]:
    import holidays

    named = holidays.country_holidays(country, subdiv=subdivision or None, years=year, language="en_US")
    counts = Counter(named.values())
    return {day: name for day, name in named.items() if counts[name] < _WEEKLY}


@functools.cache
def weekend(country: str) -> frozenset[int]:
    """The days of rest, with Monday as 0."""
    if not country:
        return frozenset((SUNDAY - 1, SUNDAY))
    import holidays

    return frozenset(holidays.country_holidays(country).weekend or [SUNDAY])
