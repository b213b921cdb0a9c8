"""Finding a table in a file: its separator or its sheet, and its header."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import dropwhile, islice

from orbound.formats.source import Source
from orbound.formats.tabular import delimited, features
from orbound.formats.tabular.cells import Record, folded, heading
from orbound.formats.tabular.workbook import Workbook
from orbound.support.errors import InputError
from orbound.support.spelling import option

_MOST_TITLE_ROWS = 50
_MOST_LISTED = 100

Fit = Callable[[list[str]], float]
"""How much a row looks like the header that is sought: from 0, to 1 if it surely is."""


@dataclass(frozen=True)
class InputTable:
    source: Source
    separator: str | None  # None in a workbook or GeoJSON
    header: Record
    all_rows: Callable[[], Iterator[Record]]

    def rows(self) -> Iterator[Record]:
        """Those below the header."""
        for row in self.unchecked_rows():
            self.check_width(row)
            yield row

    def unchecked_rows(self) -> Iterator[Record]:
        rows = (row for row in self.all_rows() if row.line > self.header.line)
        return dropwhile(_is_hashtags, rows)

    def is_too_wide(self, row: Record) -> bool:
        return self.separator is not None and any(row.cells[self._width :])

    def check_width(self, row: Record) -> None:
        if self.is_too_wide(row):
            raise self.source.error(
                f"{len(row.cells)} values, but the header has {self._width}; "
                f"put a value that holds {self.separator!r} in quotes",
                row.line,
            )

    def headers(self) -> str:
        """For an error."""
        return f"The headers are {_listed(self.header)}"

    @cached_property
    def _width(self) -> int:
        return max(column for column, cell in enumerate(self.header.cells, start=1) if cell)

    def column(self, name: str, synonyms: Collection[str]) -> int | None:
        """The column of that name or, if there is none, of a synonym."""
        headings = [heading(cell) for cell in self.header.cells]
        wanted = [name] if name in headings else synonyms
        found = [column for column, each in enumerate(headings) if each in wanted]
        if len(found) > 1:
            first, second = (self.header.cells[column] for column in found[:2])
            cause = f"column {name!r} is there twice, as {first!r} and {second!r}; rename one"
            raise self.source.error(cause, self.header.line)
        return found[0] if found else None


def find(
    source: Source,
    fit: Fit,
    wanted: str,
    besides: Collection[InputTable] = (),
    sheet: str | None = None,
) -> InputTable:
    """The table under the first row that fits best. `wanted` describes such a header."""
    tables, faults = [], []
    first_rows: list[Record] = []
    for place, separator, rows in _readings(source, sheet):
        if separator is None and any(place.name == other.source.name for other in besides):
            continue
        try:
            header = _header(rows(), fit)
            first_rows += islice(rows(), 0 if header else _MOST_TITLE_ROWS)
        except InputError as fault:  # It may be due to a wrong separator.
            faults.append(fault)
            continue
        if header:
            tables.append(InputTable(place, separator, header, rows))
    sure = [table for table in tables if fit(table.header.cells) == 1]
    if faults and (not sure or isinstance(source, Workbook)):
        raise faults[0]
    if not tables:
        widest = max(first_rows, key=lambda row: sum(map(bool, row.cells)), default=None)
        found = f", but line {widest.line} has {_listed(widest)}" if widest else ""
        raise source.error(f"found no header; it needs {wanted}{found}")
    best = max(tables, key=lambda table: (fit(table.header.cells), len(table.header.cells)))
    if len(sure) > 1 and isinstance(source, Workbook):
        first, second = (table.source.name.removeprefix(f"{source.name}, ") for table in sure[:2])
        way = "hide one" if besides else f"pick one with {option('sheet', 'NAME')}"
        raise source.error(f"{first} and {second} both hold such a table; {way}")
    return best


def _readings(
    source: Source, sheet: str | None
) -> Iterator[tuple[Source, str | None, Callable[[], Iterator[Record]]]]:
    if isinstance(source, Workbook):
        for title in _titles(source, sheet):
            part = Source(f"{source.name}, sheet {title!r}", "", source.notes)
            yield part, None, partial(source.rows, title)
    elif sheet is not None:
        raise source.error(f"this is not a workbook, so it has no sheet {sheet!r}")
    elif features.is_geojson(source.text):
        part = features.Features(source.name, "", source.notes)
        yield part, None, features.rows(source).__iter__
    else:
        for separator in delimited.separators(source):
            yield source, separator, partial(delimited.rows, source, separator)


def _titles(workbook: Workbook, sheet: str | None) -> list[str]:
    """The sheet that is asked for, or else all that are visible."""
    sheets = workbook.sheets()
    if sheet is None:
        return [title for title, is_visible in sheets.items() if is_visible]
    if titles := [title for title in sheets if folded(title) == folded(sheet)]:
        return titles[:1]
    raise workbook.error(f"there is no sheet {sheet!r}; it has {', '.join(map(repr, sheets))}")


def _is_hashtags(row: Record) -> bool:
    """Humanitarian data has a row of HXL tags, such as #geo+lat, under its header."""
    tags = [cell for cell in row.cells if cell]
    return len(tags) > 1 and all(re.match("#[a-z]", tag) for tag in tags)


def _listed(row: Record) -> str:
    cells = [repr(cell[:40]) for cell in row.cells if cell]
    return ", ".join(cells[:_MOST_LISTED]) + " and more" * (len(cells) > _MOST_LISTED)


def _header(rows: Iterator[Record], fit: Fit) -> Record | None:
    best, best_fit = None, 0.0
    for row in islice(rows, _MOST_TITLE_ROWS + 1):
        if (row_fit := fit(row.cells)) > best_fit:
            best, best_fit = row, row_fit
        if best_fit == 1:
            break
    return best
