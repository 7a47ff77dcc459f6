"""What holds for a whole file: one order of day and month, and one decimal mark."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from django.utils.translation import gettext as _

from . import numbers
from .dates import Spelled
from .report import BadFile, quoted


class Example(NamedTuple):
    text: str
    row: int
    column: str

    def fault(self, reason: str) -> BadFile:
        return BadFile(reason, self.row, self.column)


Locate = Callable[[str], Example]


def date_order(dates: Mapping[str, Spelled | None], locate: Locate, warn: Callable[[str], None]) -> str:
    unordered = {text: date for text, date in dates.items() if date and date.between}
    proofs: dict[str, str] = {}
    doubt = None
    for text, date in unordered.items():
        if date.day <= 12 and date.month <= 12:
            doubt = doubt or (text if date.day != date.month and date.on_the_wall("dmy") else None)
        elif (order := "dmy" if date.day > 12 else "mdy") not in proofs and date.on_the_wall(order):
            proofs[order] = text
    if len(proofs) > 1:
        raise _contradiction(
            proofs.values(),
            locate,
            _("%(text)s orders day and month unlike %(other)s in row %(row)d. Say which is right with --date-order."),
        )
    order = next(iter(proofs), "dmy")
    if doubt and not proofs:
        if unordered[doubt].between != ".":
            raise locate(doubt).fault(
                _("%s can be read day first or month first. Say which with --date-order dmy or --date-order mdy.")
                % quoted(doubt)
            )
        warn(_("Dates such as %s were read day first. If that is wrong, use --date-order.") % quoted(doubt))
    if short := next((text for text, date in unordered.items() if date.year < 100 and date.on_the_wall("ymd")), None):
        warn(_("In dates such as %s the year was taken to come last. If not, use --date-order ymd.") % quoted(short))
    return order


def decimal_mark(texts: Iterable[str], locate: Locate, warn: Callable[[str], None], *, likely_point: bool) -> str:
    proofs: dict[str, str] = {}
    doubt = None
    for text in texts:
        readings = {} if text.isdigit() else numbers.readings(text)
        if len(readings) == 1:
            proofs.setdefault(next(iter(readings)), text)
        elif len(set(readings.values())) > 1 and (not doubt or ("," in text and "," not in doubt)):
            doubt = text
    if len(proofs) > 1:
        raise _contradiction(
            proofs.values(),
            locate,
            _("%(text)s has another decimal mark than %(other)s in row %(row)d. Say which with --decimal-mark."),
        )
    if doubt and not proofs:
        if "," in doubt or not likely_point:
            raise locate(doubt).fault(
                _("%s can have decimals or thousands. Say which with --decimal-mark point or --decimal-mark comma.")
                % quoted(doubt)
            )
        warn(_("The point in %s was read as a decimal point. If not, use --decimal-mark comma.") % quoted(doubt))
    return next(iter(proofs), ".")


def _contradiction(texts: Iterable[str], locate: Locate, message: str) -> BadFile:
    first, second = sorted(map(locate, texts), key=lambda example: example.row)
    return second.fault(message % {"text": quoted(second.text), "other": quoted(first.text), "row": first.row})
