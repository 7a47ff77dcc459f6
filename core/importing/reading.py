"""From a file to its table: the header found, and the rows that are not data left out."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import IO

from django.conf import settings
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from core import wording

from . import delimited, numbers
from .columns import Column, Header, Layout
from .decoding import encoding_of, text_of
from .delimited import Row
from .options import Options
from .report import BadFile, Rejection, Report, quoted
from .table import Table
from .texts import as_value, tidy
from .unpacking import unpacked

_SHOW_EVERY = 20_000  # rows
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt):?", re.IGNORECASE)
_NOTHING = re.compile(r"[\s\x1a\ufeff]*(```\w*\s*)?")  # also an end-of-file mark, or the fence around a pasted table


def read_table(
    stream: IO[bytes], columns: Sequence[Column], options: Options, report: Report, show: Callable[[str], None]
) -> Table:
    layout = Layout(columns, options.columns)
    with unpacked(stream) as content:
        encoding = encoding_of(content, options.encoding, report.warnings.append)
        with text_of(content, encoding) as text:
            rows, separator = delimited.rows_of(text, layout.known_headings)
            return _gather(rows, layout, options, report, show, likely_point=separator == ",")


def _gather(
    rows: Iterator[Row],
    layout: Layout,
    options: Options,
    report: Report,
    show: Callable[[str], None],
    *,
    likely_point: bool,
) -> Table:
    filled = (row for row in rows if not _is_blank(row[1]))
    head = list(islice(filled, delimited.HEADER_WITHIN))
    header = layout.header(head)
    if above := [line for line, _cells in head if line < header.line]:
        report.notes.append(_("Row %d is the header; what stands above it was left out.") % header.line)
    if unknown := _unknown_columns(header, head[len(above) + 1 :]):
        report.warnings.append(_("These columns are not used: %s.") % wording.listing(unknown, 60))

    table = Table(header, options, report, likely_point=likely_point)
    data = _without_total(chain(head[len(above) + 1 :], filled), report)
    for count, (line, cells) in enumerate(_fitted(data, header, report), 1):
        table.add(line, cells)
        if count % _SHOW_EVERY == 0:
            show(_("Reading row %s") % f"{line:,}")
    return table


def _is_blank(cells: list[str]) -> bool:
    return not cells or (bool(_NOTHING.fullmatch(cells[0])) and not "".join(cells[1:]).strip())


def _unknown_columns(header: Header, sample: Sequence[Row]) -> list[str]:
    return [
        quoted(heading) if heading else _("number %d (no heading)") % (place + 1)
        for place, heading in enumerate(header.cells)
        if place not in header.places.values()
        and (heading or any("".join(cells[place : place + 1]).strip() for _line, cells in sample))
    ]


def _without_total(rows: Iterator[Row], report: Report) -> Iterator[Row]:
    last = next(rows, None)
    if last is None:
        return
    for row in rows:
        yield last
        last = row
    words = [text for text in map(as_value, last[1]) if text and not numbers.readings(text)]
    if len(words) == 1 and _TOTAL.fullmatch(words[0]):
        report.warnings.append(_("Row %d is a total, and was left out.") % last[0])
    else:
        yield last


def _fitted(rows: Iterator[Row], header: Header, report: Report) -> Iterator[Row]:
    """The rows that are as wide as the header. Some programs leave out the empty cells at a row's end."""
    width = max(place for place, heading in enumerate(header.cells, 1) if heading)
    first, short, line = min(header.places.values()), [], 0
    for count, (line, cells) in enumerate(rows, 1):
        if count > settings.MAX_IMPORT_ROWS:
            raise BadFile(
                _("The file has more than the limit of %s rows (setting SLACKWATER_MAX_IMPORT_ROWS).")
                % f"{settings.MAX_IMPORT_ROWS:,}"
            )
        if len(cells) < width:
            short.append(line)
            cells += [""] * (width - len(cells))
        elif len(cells) > width and "".join(cells[width:]).strip():
            reason = _("There are values beyond this last column. Put quotes around any value that holds a separator.")
            report.rejected.append(Rejection(line, header.cells[width - 1], reason))
            continue
        # Files that were joined repeat their header.
        if cells[first].endswith(header.cells[first]) and [*map(tidy, cells[:width])] == header.cells[:width]:
            continue
        yield line, cells
    if short:
        message = ngettext(
            "Row %s has fewer values than the header; those at its end were taken as empty.",
            "Rows %s have fewer values than the header; those at their end were taken as empty.",
            len(short),
        )
        cut_off = " " + _("Check that the file is not cut off.") if short[-1] == line else ""
        report.warnings.append(message % wording.listing(short) + cut_off)
