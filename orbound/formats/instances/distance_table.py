"""Road distances or times between named places: a square table, or from,to,distance rows."""

import difflib
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from orbound.formats.instances.given_distances import GivenDistances
from orbound.formats.source import Source
from orbound.formats.tabular import tables
from orbound.formats.tabular.cells import Record, folded, heading, name_in, unit_in, usable
from orbound.formats.tabular.numerals import Numerals
from orbound.formats.tabular.tables import InputTable
from orbound.support.arrays import Floats

_HEADER = "from,to,distance, or the names of the sites table after one corner cell"
_FROM = ("origin", "source", "start", "from id", "from name", "origin id")
_TO = ("destination", "target", "end", "to id", "to name", "destination id")
_MEASURES = {"distance", "dist", "length", "cost", "km", "miles", "time", "duration", "minutes"}
_NO_ROAD = {"", "-", "–", "—", "inf", "infinity", "∞", "na", "n/a", "nan", "null", "none"}
_SAMPLE_ROWS = 20

_Entry = tuple[int, int, int, str]
"""A line, the numbers of the places from and to, and the cell with their distance."""


def read(
    source: Source,
    sites: Sequence[str],
    demand_points: Sequence[str],
    decimal: str | None,
    besides: Sequence[InputTable],
    depot_covers: bool,
) -> tuple[Floats, Floats, str | None]:
    """The `travel` and `cover` of a covering tour, and their unit if the header names it.

    A demand point with the name of a site is that site. What is missing goes into the source's
    notes. `besides` are the tables of the places, which may be sheets of the same workbook.
    """
    places = _Places(list(dict.fromkeys([*sites, *demand_points])))
    table = tables.find(source, lambda cells: _fit(cells, places), _HEADER, besides)
    if next(table.rows(), None) is None:
        raise table.source.error("there is nothing below the header", table.header.line)
    columns: Sequence[int]
    if _is_list(table.header.cells):
        origin, target, measure = _list_columns(table)
        columns, entries = [measure], _listed(table, places, origin, target, measure)
        unit = unit_in(table.header.cells[measure])
    else:
        corner = _corner(table, places)
        columns = _square_columns(table, places, corner)
        entries = _square(table, places, corner, columns, len(sites))
        unit = unit_in(table.header.cells[corner])

    numerals = Numerals(table, columns, decimal)
    given = GivenDistances(sites, places.names[len(sites) :])
    for line, start, end, cell in entries:
        if given.needs(start, end):
            is_road = usable(cell, "distance", table.source, line).lower() not in _NO_ROAD
            distance = numerals.distance(cell, line) if is_road else math.inf
            if not given.add(start, end, distance):
                pair = f"from {places.names[start]!r} to {places.names[end]!r}"
                raise table.source.error(f"a second, different distance {pair}; keep one", line)
    travel, cover, remarks = given.matrices(depot_covers)
    places.account_for_unknown(table.source, is_complete=not given.missing)
    for remark in remarks:
        table.source.note(remark)
    walks = np.hstack([np.where(np.eye(len(sites)), 0, travel.T), cover])
    number = {name: k for k, name in enumerate(places.names)}
    return travel, walks[:, [number[name] for name in demand_points]], unit


class _Places:
    """Numbers the names of the sites table. Case and spacing count only where two differ by it."""

    def __init__(self, names: list[str]) -> None:
        self.names = names
        alike = Counter(map(folded, names))
        self._exact: dict[str, int | None] = {name: k for k, name in enumerate(names)}
        self._folded = {folded(name): k for k, name in enumerate(names) if alike[folded(name)] == 1}
        self._unknown: dict[str, int] = {}

    def __contains__(self, cell: str) -> bool:
        return cell in self._exact or folded(cell) in self._folded

    def number(self, cell: str, source: Source, line: int) -> int | None:
        if cell not in self._exact:
            if not (name := name_in(cell, source, line)):
                raise source.error("a name is missing; fill it in, or remove the line", line)
            self._exact[cell] = self._exact.get(name, self._folded.get(folded(name)))
            if self._exact[cell] is None:
                self._unknown[name] = line
        return self._exact[cell]

    def account_for_unknown(self, source: Source, is_complete: bool) -> None:
        """A table may hold further places. But if it lacks pairs too, a name may be misspelt."""
        if not self._unknown:
            return
        name, line = next(iter(self._unknown.items()))
        if is_complete:
            remark = f"names that the sites table lacks are left out: {len(self._unknown):,}"
            source.note(f"{remark}, such as {name!r}", line)
            return
        similar = [each for each in self.names if each.lstrip("0") == name.lstrip("0")]
        similar += difflib.get_close_matches(name, self.names, n=1, cutoff=0.65)
        hint = f" (which has {similar[0]!r})" if similar else ""
        cause = f"{name[:40]!r} is not in the sites table{hint}; correct it, or remove it"
        raise source.error(cause, line)


def _is_list(cells: list[str]) -> bool:
    headings = set(map(heading, cells))
    return bool(headings & {"from", *_FROM} and headings & {"to", *_TO})


def _fit(cells: list[str], places: _Places) -> float:
    return 1 if _is_list(cells) else min(sum(cell in places for cell in cells[1:]) / 2, 1)


def _list_columns(table: InputTable) -> tuple[int, int, int]:
    origin, target = table.column("from", _FROM), table.column("to", _TO)
    assert origin is not None and target is not None
    cells, line = table.header.cells, table.header.line
    others = [at for at, cell in enumerate(cells) if cell and at not in (origin, target)]
    measures = [at for at in others if _MEASURES & set(heading(cells[at]).split())] or others
    measure = measures[0] if len(measures) == 1 else table.column("distance", ())
    if measure is None:
        raise table.source.error("it is not clear which column to use; name it 'distance'", line)
    if len(measures) > 1:
        unused = ", ".join(repr(cells[at]) for at in measures if at != measure)
        table.source.note(f"column {cells[measure]!r} is used, and not {unused}", line)
    return origin, target, measure


def _listed(
    table: InputTable, places: _Places, origin: int, target: int, measure: int
) -> Iterator[_Entry]:
    for row in table.rows():
        if table.separator and len(row.cells) <= measure:
            raise table.source.error("the line ends before its distance; is it cut?", row.line)
        start = places.number(row.cell(origin), table.source, row.line)
        end = places.number(row.cell(target), table.source, row.line)
        if start is not None and end is not None:
            yield row.line, start, end, row.cell(measure)


def _corner(table: InputTable, places: _Places) -> int:
    """The column of the rows' names. Empty ones may come before it."""
    first = next(table.rows())
    corner = min(next(at for at, c in enumerate(row.cells) if c) for row in (table.header, first))
    label = table.header.cells[corner]
    if label in places:
        raise table.source.error(f"found no header; it needs {_HEADER}", table.header.line)
    if re.fullmatch(r"to\W*from", folded(label)):
        raise table.source.error(
            f"{label!r} suggests that rows are destinations, but they must be origins; "
            "transpose the table, or clear that cell",
            table.header.line,
        )
    return corner


def _square_columns(table: InputTable, places: _Places, corner: int) -> list[int]:
    """Without those of remarks, which name no place and start with no number."""
    named = {at: cell for at, cell in enumerate(table.header.cells) if cell and at > corner}
    remarks = {at for at, cell in named.items() if cell not in places}
    for row in islice(table.rows(), _SAMPLE_ROWS):
        remarks = {at for at in remarks if not re.fullmatch(r"[\d.,]+", row.cell(at))}
    return [at for at in named if at not in remarks]


def _square(
    table: InputTable, places: _Places, corner: int, used: Sequence[int], sites: int
) -> Iterator[_Entry]:
    """From the row's place to the column's. The two sets of places need not be the same."""
    source, header = table.source, table.header
    columns: dict[int, int] = {}
    for column in used:
        end = places.number(cell := header.cells[column], source, header.line)
        if end is not None and columns.setdefault(end, column) != column:
            raise source.error(f"{cell!r} heads two columns; keep one", header.line)
    of_sites = {end: column for end, column in columns.items() if end < sites}
    width = max(columns.values(), default=0) + 1
    lines: dict[int, int] = {}
    for row in table.rows():
        if (start := places.number(row.cell(corner), source, row.line)) is None:
            continue
        if lines.setdefault(start, row.line) != row.line:
            cause = f"{row.cell(corner)!r} already has line {lines[start]}; keep one"
            raise source.error(cause, row.line)
        if table.separator and len(row.cells) < width:
            _check_triangular(table, row, columns.get(start))
        for end, column in (columns if start < sites else of_sites).items():
            yield row.line, start, end, row.cell(column)


def _check_triangular(table: InputTable, row: Record, diagonal: int | None) -> None:
    """Any other short row has lost a value, and those after it may be in the wrong columns."""
    if diagonal not in (len(row.cells) - 1, len(row.cells)):
        raise table.source.error(
            f"{len(row.cells)} values, but the header has {len(table.header.cells)}; "
            "leave a blank cell where there is no road",
            row.line,
        )
