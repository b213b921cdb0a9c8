"""Finding a table in a file: its separator or its sheet, and its header."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

from orbound.formats.source import Source
from orbound.formats.tabular import delimited
from orbound.formats.tabular.cells import Row, heading
from orbound.formats.tabular.workbook import Workbook
from orbound.support.errors import InputError

_MOST_TITLE_ROWS = 50

Fit = Callable[[list[str]], float]
"""How much a row looks like the header that is sought: from 0, to 1 if it surely is."""


@dataclass(frozen=True)
class Table:
    source: Source
    separator: str | None  # None in a workbook
    header: Row
    all_rows: Callable[[], Iterator[Row]]

    def rows(self) -> Iterator[Row]:
        """Those below the header."""
        width = max(column for column, cell in enumerate(self.header.cells, start=1) if cell)
        for row in self.all_rows():
            if row.line <= self.header.line:
                continue
            if self.separator and any(row.cells[width:]):
                raise self.source.error(
                    f"{len(row.cells)} values, but the header has {width}; "
                    f"put a value that holds {self.separator!r} in quotes",
                    row.line,
                )
            yield row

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


def find(source: Source, fit: Fit, wanted: str, besides: Table | None = None) -> Table:
    """The table under the first row that fits best. `wanted` describes such a header."""
    tables, faults = [], []
    for place, separator, rows in _readings(source):
        if besides and separator is None and place.name == besides.source.name:
            continue
        try:
            header = _header(rows(), fit)
        except InputError as fault:  # It may be due to a wrong separator.
            faults.append(fault)
            continue
        if header:
            tables.append(Table(place, separator, header, rows))
    sure = [table for table in tables if fit(table.header.cells) == 1]
    if faults and (not sure or isinstance(source, Workbook)):
        raise faults[0]
    if not tables:
        raise source.error(f"found no header; it needs {wanted}")
    if len(sure) > 1 and isinstance(source, Workbook):
        first, second = (table.source.name.removeprefix(f"{source.name}, ") for table in sure[:2])
        raise source.error(f"{first} and {second} both hold such a table; hide or delete one")
    return max(tables, key=lambda table: fit(table.header.cells))


def _readings(source: Source) -> Iterator[tuple[Source, str | None, Callable[[], Iterator[Row]]]]:
    if isinstance(source, Workbook):
        for title in source.visible_sheets():
            sheet = Source(f"{source.name}, sheet {title!r}", "", source.notes)
            yield sheet, None, partial(source.rows, title)
    else:
        for separator in delimited.separators(source):
            yield source, separator, partial(delimited.rows, source, separator)


def _header(rows: Iterator[Row], fit: Fit) -> Row | None:
    best, best_fit = None, 0.0
    for row in islice(rows, _MOST_TITLE_ROWS + 1):
        if (row_fit := fit(row.cells)) > best_fit:
            best, best_fit = row, row_fit
        if best_fit == 1:
            break
    return best
