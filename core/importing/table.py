"""The known columns of a file, read as text, numbers or moments. A value that cannot be read rejects its row."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from django.utils.translation import gettext as _

from core import wording

from . import conventions, dates, numbers, texts
from .columns import Header
from .dates import Moment
from .options import Options
from .report import Rejection, Report

T = TypeVar("T")

LONGEST_NAME = 200


class Table:
    """Rows are counted from 0 here, and shown to people by their line. A column that the file lacks is all empty."""

    def __init__(self, header: Header, options: Options, report: Report, *, likely_point: bool) -> None:
        self.lines: list[int] = []
        self._headings = {name: header.cells[place] for name, place in header.places.items()}
        self._cells: dict[str, list[str]] = {name: [] for name in header.places}
        self._appends = [(place, self._cells[name].append) for name, place in header.places.items()]
        # Exports repeat themselves, so each distinct text is kept, and later read, only once.
        self._distinct: dict[str, str] = {}
        self._bad: set[int] = set()
        self._options, self._report, self._likely_point = options, report, likely_point

    def __contains__(self, name: str) -> bool:
        return name in self._cells

    def add(self, line: int, cells: Sequence[str]) -> None:
        self.lines.append(line)
        shared = self._distinct.setdefault
        for place, append in self._appends:
            append(shared(cells[place], cells[place]))

    def heading(self, name: str) -> str:
        return self._headings.get(name, name)

    def reject(self, row: int, name: str, reason: str) -> None:
        self._bad.add(row)
        self._report.rejected.append(Rejection(self.lines[row], self.heading(name), reason))

    def good_rows(self) -> list[int]:
        return [row for row in range(len(self.lines)) if row not in self._bad]

    def require(self, name: str, values: Sequence[object]) -> None:
        for row in self.good_rows():
            if values[row] in (None, ""):
                self.reject(row, name, _("A value is needed here."))

    def join(self, name: str, other: str) -> None:
        """Read a column from now on with another after it, such as a date with its time."""
        self._cells[name] = [f"{a} {b}" for a, b in zip(self._cells[name], self._cells[other], strict=True)]

    def read(self, name: str, parse: Callable[[str], T], empty: T) -> list[T]:
        """`parse` gets each text that is not empty, and refuses it by raising ValueError with the reason."""
        if name not in self:
            return [empty] * len(self.lines)
        cells = self._cells[name]
        values, faults = dict.fromkeys(cells, empty), {}
        for cell in values:
            try:
                if text := texts.tidy(cell):
                    values[cell] = parse(text)
            except ValueError as error:
                faults[cell] = str(error)
        if faults:
            for row, cell in enumerate(cells):
                if cell in faults:
                    self.reject(row, name, faults[cell])
        return [values[cell] for cell in cells]

    def names(self, name: str, longest: int = LONGEST_NAME) -> list[str]:
        return self.read(name, lambda text: texts.as_name(text, longest), "")

    def numbers(self, *names: str) -> list[list[float | None]]:
        """Ask for all of a file's columns of numbers at once: they share one decimal mark."""
        values = self._values(names)
        mark = self._options.decimal_mark or conventions.decimal_mark(
            values.values(), self._locator(names), self._report.warnings.append, likely_point=self._likely_point
        )

        def parse(text: str) -> float | None:
            return numbers.read_number(values[text], mark) if values[text] else None

        return [self.read(name, parse, None) for name in names]

    def moments(self, *names: str) -> list[list[Moment | None]]:
        """Ask for all of a file's columns of dates at once: they share one order of day and month."""
        values, zone = self._values(names), self._options.zone
        spelled = {value: dates.spell(value) for value in values.values() if value}
        order = self._options.date_order or conventions.date_order(
            spelled, self._locator(names), self._report.warnings.append
        )
        if any(date and date.between for date in spelled.values()):
            self._report.notes.append(_("Dates were read %s.") % dates.order_in_words(order))
        if not self._options.time_zone and any(date and not date.zone for date in spelled.values()):
            self._report.notes.append(_("Times without a zone were read as %s (see --time-zone).") % zone)

        def parse(text: str) -> Moment | None:
            return dates.read_moment(text, spelled[values[text]], order, zone) if values[text] else None

        return [self.read(name, parse, None) for name in names]

    def listing(self, rows: Iterable[int]) -> str:
        return wording.listing(sorted({self.lines[row] for row in rows}))

    def _values(self, names: Sequence[str]) -> dict[str, str]:
        cells = (cell for name in names for cell in dict.fromkeys(self._cells.get(name, ())))
        return {text: texts.as_value(text) for text in map(texts.tidy, cells)}

    def _locator(self, names: Sequence[str]) -> conventions.Locate:
        def locate(value: str) -> conventions.Example:
            return next(
                conventions.Example(value, line, self.heading(name))
                for row, line in enumerate(self.lines)
                for name in names
                if name in self and texts.as_value(texts.tidy(self._cells[name][row])) == value
            )

        return locate
