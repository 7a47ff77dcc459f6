"""Maintenance windows and freezes, as they bear on one change."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from django.utils.translation import gettext as _

from changes.models import Change, Window
from core import wording

from .bookings import Span
from .conflict import Conflict

_INSTANT = timedelta(microseconds=1)


def read_windows() -> list[Window]:
    return list(Window.objects.prefetch_related("items", "item_classes"))


def binding(change: Change, windows: Sequence[Window]) -> list[Window]:
    return [window for window in windows if any(window.binds(change, item) for item in change.items.all())]


def against_windows(change: Change, span: Span, windows: Sequence[Window]) -> Iterator[Conflict]:
    for item in change.items.all():
        own = [window for window in windows if window.kind == Window.Kind.MAINTENANCE and window.binds(change, item)]
        if own and not any(any(window.periods(span[0], span[0] + _INSTANT)) for window in own):
            words = {"item": item.name, "windows": wording.listing(own)}
            yield Conflict("window", _("It starts outside the maintenance window of %(item)s (%(windows)s).") % words)
    for window in binding(change, windows):
        if window.kind == Window.Kind.FREEZE and (periods := list(window.periods(*span))):
            overlap = sum((end - start for start, end in periods), timedelta())
            yield Conflict("freeze", _("Its work would overlap the freeze %s.") % window, overlap=overlap)
