"""The places of one table: their names, roles, positions and people."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

from orbound.formats import limits
from orbound.formats.instances.place_columns import Columns, Wanted, headed
from orbound.formats.source import Source
from orbound.formats.tabular import tables
from orbound.formats.tabular.cells import Record, folded, name_in, usable
from orbound.formats.tabular.numerals import Numerals
from orbound.support.arrays import told_apart
from orbound.support.errors import InputError
from orbound.support.spelling import option

ROLES = ("depot", "mandatory", "optional", "demand")

_RANGES = {"lat": 90, "lon": 180}
_FAULTS_IN_FULL, _EXAMPLES = 20, 12


@dataclass(frozen=True)
class Place:
    line: int
    name: str
    given_name: str  # as the file has it, where another place may have it too
    role: str | None
    position: tuple[float, ...] | None
    population: float | None = None


@dataclass(frozen=True)
class Reading:
    """How the rows of a table are read.

    Attributes:
        where: Pairs of a header and a value. A row is read if, under each of these headers that the
            table has, it holds one of the values.
        decimal: The decimal mark, for numbers that do not show it.
        skips_bad_rows: Whether a faulty row is left out with a note, and is not an error.
        needs_people: Whether the result depends on the population.
    """

    where: Sequence[tuple[str, str]] = ()
    decimal: str | None = None
    skips_bad_rows: bool = False
    needs_people: bool = False


class PlaceTable:
    """A table of places in a CSV file, a workbook or GeoJSON."""

    def __init__(self, file: Source, sheet: str | None, wanted: Wanted, reading: Reading) -> None:
        self.table = table = tables.find(file, wanted.fit, str(wanted), sheet=sheet)
        self.source, self.columns = table.source, Columns(table, wanted)
        self.geographic = "lat" in self.columns.axes
        self._wanted, self._reading = wanted, reading
        self._conditions: dict[int, set[str]] = {}
        for header, value in reading.where:
            for column in headed(table.header.cells, header)[:1]:
                self._conditions.setdefault(column, set()).add(_label(value))
        axes = list(self.columns.axes.values())
        self._coordinates = Numerals(table, axes, reading.decimal, degrees=self.geographic)
        self._counts = Numerals(table, [*self.columns.all("population"), *axes], reading.decimal)
        self._role = self._role_column()

    @property
    def has_roles(self) -> bool:
        return self._role is not None

    def places(self, with_people: bool) -> list[Place]:
        """Those of the chosen rows, with repeated names told apart.

        Raises:
            InputError: With every row that is at fault.
        """
        places, faults, without_people = [], {}, []
        people = self._population_column() if with_people else None
        for row in self._chosen_rows():
            try:
                place = self._place(row)
                if people is not None and place.role in (None, "demand"):
                    try:
                        place = replace(place, population=self._population(row, people))
                    except InputError as fault:
                        if self._reading.needs_people:
                            raise
                        without_people.append(fault)
                places.append(place)
            except InputError as fault:
                faults[row.line] = fault
            limits.PLACES.check(len(places) + len(faults), self.source.error, row.line)
        self._account_for(faults, leaves_any=bool(places))
        if without_people:
            self.source.notes.append(
                f"{without_people[0]}. With {len(without_people):,} such, people are not counted."
            )
        return self._told_apart(places)

    def unchosen(self, name: str) -> list[Place]:
        """The places of this name in the rows that were not chosen."""
        rows = (row for row in self.table.unchecked_rows() if not self._is_chosen(row))
        return [self._place(r) for r in rows if folded(r.cell(self.columns.name)) == folded(name)]

    def _chosen_rows(self) -> Iterator[Record]:
        chosen = filter(self._is_chosen, self.table.unchecked_rows())
        first = next(chosen, None)
        if first is None and self._conditions:
            raise self.source.error(f"{option('where')} leaves no row; {self._values_found()}")
        self._note_near_misses()
        if first is not None:
            yield first
        yield from chosen

    def _note_near_misses(self) -> None:
        """A district's name may be misspelt in a row, or be missing."""
        for column, wanted in self._conditions.items():
            others = {_label(row.cell(column)) for row in self.table.unchecked_rows()} - wanted
            near = {miss for each in wanted for miss in get_close_matches(each, others, 5, 0.85)}
            if misses := sorted(near | (others & {""})):
                header = self.table.header.cells[column]
                self.source.note(f"rows whose {header!r} is {_some(misses, 5)} are left out too")

    def _is_chosen(self, row: Record) -> bool:
        """A row with too many cells may have any value in any column, so it has to be looked at."""
        conditions = self._conditions.items()
        if self.table.is_too_wide(row):
            return all(values & set(map(_label, row.cells)) for _, values in conditions)
        return all(_label(row.cell(column)) in values for column, values in conditions)

    def _values_found(self) -> str:
        said = []
        for column in self._conditions:
            values = sorted({row.cell(column) for row in self.table.unchecked_rows()})
            said.append(
                f"column {self.table.header.cells[column]!r} has {_some(values, 300) or None}"
            )
        return "; ".join(said)

    def _role_column(self) -> int | None:
        """A column such as `Type` holds roles only if it has their words."""
        if self._wanted.roles and self.columns.is_certain("role"):
            return self.columns.get("role")
        for column in self.columns.all("role"):
            words = {folded(row.cell(column)) for row in self.table.unchecked_rows()}
            if words == {"depot"} or words.intersection(ROLES[1:]):
                return column
        if self.columns.is_certain("role"):
            self.source.note(
                f"the column of roles has none of {', '.join(ROLES[1:])}: it is unused"
            )
        return None

    def _population_column(self) -> int | None:
        cells, found = self.table.header.cells, self.columns.all("population")
        if len(found) == 1 or (found and self._reading.needs_people):
            return self.columns.get("population")
        alike = [cell for cell in cells if re.search(r"(\b|_)pop", folded(cell))]
        if alike and (found or self._reading.needs_people):
            way = option("column", f"population={alike[0]}")
            self.source.note(f"each demand point counts once; {way} counts people")
        return None

    def _place(self, row: Record) -> Place:
        self.table.check_width(row)
        name = name_in(self._filled(row, self.columns.name, "name"), self.source, row.line)
        role = None
        if self._role is not None:
            word = usable(self._filled(row, self._role, "role"), "role", self.source, row.line)
            if (role := folded(word)) not in ROLES:
                cause = f"role {word[:40]!r} is not one of {', '.join(ROLES)}"
                raise self.source.error(cause, row.line)
        axes = self.columns.axes
        is_placed = self._wanted.positions or any(map(row.cell, axes.values()))
        position = tuple(self._coordinate(row, axis) for axis in axes) if is_placed else None
        return Place(row.line, name, name, role, position)

    def _filled(self, row: Record, column: int, meaning: str) -> str:
        if not row.cell(column):
            raise self.source.error(f"column {meaning!r} is empty; fill it in", row.line)
        return row.cell(column)

    def _coordinate(self, row: Record, axis: str) -> float:
        cell = self._filled(row, self.columns.axes[axis], axis)
        if axis not in _RANGES:
            return self._coordinates.read(cell, axis, row.line)
        value = self._coordinates.angle(cell, axis, row.line, "NS" if axis == "lat" else "EW")
        if abs(value) > _RANGES[axis]:
            raise self.source.error(
                f"{axis} {cell[:40]} is not between -{_RANGES[axis]} and {_RANGES[axis]}; "
                "see that lat and lon are in degrees, and not swapped",
                row.line,
            )
        return value

    def _population(self, row: Record, column: int) -> float:
        cell = self._filled(row, column, "population")
        if (people := self._counts.read(cell, "population", row.line)) < 0:
            raise self.source.error(f"population {cell[:40]} is less than 0", row.line)
        return people

    def _account_for(self, faults: dict[int, InputError], leaves_any: bool) -> None:
        if not faults:
            return
        unit, lines, causes = self.source.unit, list(faults), list(map(str, faults.values()))
        if self._reading.skips_bad_rows and leaves_any:
            left_out = f"{unit}s that are left out for their faults: {', '.join(map(str, lines))}"
            self.source.note(f"{left_out}. The first is {causes[0]}")
            return
        said = causes[:_FAULTS_IN_FULL]
        if more := lines[_FAULTS_IN_FULL:]:
            said.append(f"There are faults in these {unit}s too: {', '.join(map(str, more))}")
        if len(lines) > 1:
            said.insert(0, f"{self.source.name}: {len(lines):,} {unit}s cannot be read")
        if leaves_any:
            said.append(f"{option('skip_bad_rows')} leaves such {unit}s out")
        raise InputError("\n  ".join(said))

    def _told_apart(self, places: list[Place]) -> list[Place]:
        names = told_apart([place.name for place in places])
        renamed = [(old, new) for old, new in zip(places, names, strict=True) if old.name != new]
        if renamed and not self._wanted.positions:
            again = renamed[0][0]
            first = next(place for place in places if place.name == again.name)
            raise self.source.error(
                f"the name {again.name!r} is already used on {self.source.unit} {first.line}, so "
                f"the distance table cannot tell them apart; rename one, or pick a column of ids "
                f"with {option('column', 'name=HEADER')}",
                again.line,
            )
        if renamed:
            repeated = _some(list(dict.fromkeys(old.name for old, _ in renamed)), _EXAMPLES)
            old, new = renamed[0]
            self.source.note(
                f"repeated names are numbered in the order of the file, so this is {new!r}. "
                f"Those that repeat: {repeated}",
                old.line,
            )
        return [replace(place, name=name) for place, name in zip(places, names, strict=True)]


def _label(cell: str) -> str:
    return folded(cell).rstrip(".")


def _some(values: Sequence[str], most: int) -> str:
    more = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(repr(value[:40]) for value in values[:most]) + more
