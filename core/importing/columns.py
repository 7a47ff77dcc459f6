"""Finding the header, and in it the columns that a kind knows."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from core import wording

from .delimited import Row
from .report import BadFile, quoted
from .texts import tidy

_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\s*$")
_LONGEST_HEADING = 200


@dataclass(frozen=True)
class Column:
    name: str
    also: str = ""  # other headings for it, between commas, the most telling first
    required: bool = False

    @property
    def headings(self) -> list[str]:
        return [self.name, *filter(None, map(str.strip, self.also.split(",")))]


@dataclass(frozen=True)
class Header:
    line: int
    cells: list[str]
    places: dict[str, int]  # of the known columns, by name


class Layout:
    """The columns of a kind, with the headings that the person has chosen for some of them."""

    def __init__(self, columns: Sequence[Column], chosen: Mapping[str, str]) -> None:
        names = [column.name for column in columns]
        if unknown := [name for name in chosen if name not in names]:
            raise BadFile(
                _("--column: there is no field %(name)s. Choose from %(names)s.")
                % {"name": quoted(unknown[0]), "names": ", ".join(names)}
            )
        self._chosen = chosen
        self._needed = [column for column in columns if column.required or column.name in chosen]
        # What was chosen comes first, so that no other column takes its heading.
        self._keys = {name: [_key(heading)] for name, heading in chosen.items()} | {
            column.name: [_key(heading) for heading in column.headings]
            for column in columns
            if column.name not in chosen
        }

    def known_headings(self, cells: Sequence[str]) -> int:
        return len(self._places(cells))

    def header(self, rows: Sequence[Row]) -> Header:
        """The row that names the most columns; whatever is above it is a title."""
        if not rows:
            raise BadFile(_("The file is empty."))
        line, cells = max(rows, key=lambda row: self._merit(row[1]))
        header = Header(line, [tidy(cell) for cell in cells], self._places(cells))
        for column in self._needed:
            if column.name not in header.places:
                raise BadFile(self._lack(column, header), line)
        keys = [_key(cell) for cell in cells]
        for place in header.places.values():
            if keys.count(keys[place]) > 1:
                raise BadFile(_("Two columns have this heading. Rename or remove one."), line, header.cells[place])
        return header

    def _merit(self, cells: Sequence[str]) -> tuple[int, bool]:
        return self.known_headings(cells), sum(map(bool, cells)) > 1

    def _places(self, cells: Sequence[str]) -> dict[str, int]:
        headings = [(place, cell) for place, cell in enumerate(cells) if 0 < len(cell) <= _LONGEST_HEADING]
        found = {_key(_UNIT.sub("", cell)): place for place, cell in reversed(headings)}
        found |= {_key(cell): place for place, cell in headings}
        places: dict[str, int] = {}
        for name, keys in self._keys.items():
            if free := [found[key] for key in keys if key in found and found[key] not in places.values()]:
                places[name] = free[0]
        return places

    def _lack(self, column: Column, header: Header) -> str:
        seen = wording.listing((quoted(cell) for cell in header.cells if cell), 12)
        if column.name in self._chosen:
            words = {"heading": quoted(self._chosen[column.name]), "seen": seen}
            return _("--column names %(heading)s, which is not among the headings %(seen)s.") % words
        return _(
            "There is no column for %(name)s among the headings %(seen)s. "
            "Head one %(usual)s, or point it out with --column %(name)s=HEADING."
        ) % {"name": column.name, "seen": seen, "usual": _(" or ").join(map(quoted, column.headings[:2]))}


def _key(heading: str) -> str:
    plain = unicodedata.normalize("NFKC", heading).casefold()
    return "".join(filter(str.isalnum, plain)) or plain.strip()
