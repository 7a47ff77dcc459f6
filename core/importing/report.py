"""What an import did, or why it did nothing."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from core import wording


@dataclass(frozen=True)
class Rejection:
    row: int | None  # the line of the file on which the row begins
    column: str | None  # as the file heads it
    reason: str

    def sentence(self, file_name: str) -> str:
        place = [file_name]
        if self.row is not None:
            place.append(_("row %d") % self.row)
        if self.column is not None:
            place.append(_("column %s") % quoted(self.column))
        return f"{', '.join(place)}: {self.reason}"


class BadFile(Exception):  # noqa: N818
    """The file cannot be imported as it is, or not with these options. Nothing has been changed."""

    def __init__(
        self, reason: str, row: int | None = None, column: str | None = None, *, others: Sequence[Rejection] = ()
    ) -> None:
        super().__init__(reason)
        self.rejected = [Rejection(row, column, reason), *others]

    def sentence(self, file_name: str) -> str:
        first, *others = self.rejected
        parts = [first.sentence(file_name)]
        if more := len({other.row for other in others} - {first.row}):
            parts.append(
                ngettext(
                    "%d more row is bad (--json lists all, --skip-bad-rows leaves them out).",
                    "%d more rows are bad (--json lists all, --skip-bad-rows leaves them out).",
                    more,
                )
                % more
            )
        return " ".join([*parts, _("Nothing was imported.")])


@dataclass
class Report:
    # Of the kind's own records.
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    removed: int = 0
    also_created: Counter[str] = field(default_factory=Counter)  # by the plural of what it is
    rejected: list[Rejection] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # what may not be as the person meant it
    notes: list[str] = field(default_factory=list)  # what was done besides, and the defaults that were used
    records: list[dict[str, Any]] | None = None  # of a dry run

    def as_json(self) -> dict[str, Any]:
        shown = vars(self) | {
            "also_created": dict(+self.also_created),
            "rejected": [asdict(rejection) for rejection in self.rejected],
        }
        return {key: value for key, value in shown.items() if value is not None}


def quoted(text: object) -> str:
    """Text from a file, made fit for a message."""
    return f"“{wording.one_line(text, 60)}”"
