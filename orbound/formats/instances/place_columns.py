"""Which column of a table of places holds what, by the headers that published tables use."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from orbound.formats.tabular.cells import folded, heading
from orbound.formats.tabular.tables import InputTable
from orbound.support.errors import InputError
from orbound.support.spelling import option

PLANE, GLOBE = ("x", "y"), ("lon", "lat")
MEANINGS = ("name", "role", *PLANE, *GLOBE, "population")

_STOP = "(health ?)?(facility|facilities|fac|hf|clinic|hospital|school|centre|center|post|stop)"
_HOME = "(village|vill|settlement|community|locality|hamlet|town|city|localit[ée]|localidad|aldeia)"
_KEY = "(site|site ?id|id)"
_ANY = r"(\w+ ){0,2}"
_AXIS = "(point ?|coord ?|utm ?){0}|{0} ?(coord|coords|coordinate|utm)|{1}"

_HEADINGS = {
    "role": ("role", "type|kind"),
    "x": ("x", _AXIS.format("x", "easting")),
    "y": ("y", _AXIS.format("y", "northing")),
    "lat": ("lat", "latitude|latitud", rf"{_ANY}(lat|(decimal|gps)?latitude)( \w+)?"),
    "lon": (
        "lon",
        "longitude|longitud|lng|long",
        rf"{_ANY}(lon|lng|(decimal|gps)?longitude)( \w+)?"
        "|long (dd|deg|x)|(gps|x) long",
    ),
    "population": (
        "population",
        "pop",
        r"(total |tot |est |estimated )?(pop|population)( total| tot| est| estimate)?( ?\d{4})?"
        "|totpop|people|inhabitants|habitants|residents|poblaci[oó]n|popula[cç][aã]o",
    ),
}
"""Patterns for each meaning. The first that some heading matches decides."""


def _name_headings(first: str, second: str) -> tuple[str, ...]:
    named = "{0} ?(name|nam|n|nm)( en)?|(name|nom) (of |du |de la )?{0}".format
    return (
        "name",
        named(first),
        named("(site|place|feature|location)"),
        first,
        "(name|nom|nombre|nome)( (en|fr|es|pt|latin))?",
        named(second),
        second,
        "place|label",
        _KEY,
    )


@dataclass(frozen=True)
class Wanted:
    """What is sought in a table.

    Attributes:
        picks: Pairs of a meaning and the header that the user has picked for it.
        roles: Whether the table must have roles.
        positions: Whether it must have coordinates. If not, a distance table refers to its names.
        homes: Whether it lists where people live, so that a village's name goes before a clinic's.
    """

    picks: Sequence[tuple[str, str]] = ()
    roles: bool = True
    positions: bool = True
    homes: bool = False

    def __str__(self) -> str:
        return "a name, and lat and lon or x and y" if self.positions else "a name"

    def fit(self, cells: list[str]) -> float:
        """The share of the needed columns that this row would head."""
        found = self.candidates(cells)
        needs = [
            ["name", *["role"] * self.roles, *(axes if self.positions else ())]
            for axes in (PLANE, GLOBE)
        ]
        return max(len({found[n][0] for n in need if n in found}) / len(need) for need in needs)

    def candidates(self, cells: list[str]) -> dict[str, list[int]]:
        """For each meaning that has any, the columns that fit it best."""
        picked: dict[str, list[int]] = {}
        for meaning, header in self.picks:
            if columns := headed(cells, header):
                picked.setdefault(meaning, columns)
        taken = {column for columns in picked.values() for column in columns}
        free = {k: heading(cell) for k, cell in enumerate(cells) if cell and k not in taken}
        names = _name_headings(*((_HOME, _STOP) if self.homes else (_STOP, _HOME)))
        if not self.positions:  # A distance table is more often keyed by ids than by names.
            names = ("name", _KEY, *names)
        found = {}
        for meaning, patterns in {"name": names, **_HEADINGS}.items():
            matches = ([k for k in free if re.fullmatch(each, free[k])] for each in patterns)
            found[meaning] = picked.get(meaning) or next(filter(None, matches), [])
        return {meaning: columns for meaning, columns in found.items() if columns}


def headed(cells: list[str], header: str) -> list[int]:
    """The columns with this header: as it is written or, failing that, by its words."""
    exact = [k for k, cell in enumerate(cells) if folded(cell) == folded(header)]
    words = heading(header)
    return exact or [k for k, cell in enumerate(cells) if words and heading(cell) == words]


class Columns:
    """The columns of one table.

    Attributes:
        name: The column of the names.
        axes: Those of the horizontal and the vertical coordinate, if there are any.
    """

    def __init__(self, table: InputTable, wanted: Wanted) -> None:
        self._table, self._found = table, wanted.candidates(table.header.cells)
        self._picked = {meaning for meaning, each in wanted.picks if headed(self._cells, each)}
        self.name = self._needed("name")
        self.axes = {axis: self._needed(axis) for axis in self._axes(wanted.positions)}
        others = [cell if k != self.name else "" for k, cell in enumerate(self._cells)]
        rivals = wanted.candidates(others).get("name")
        if rivals and "name" not in self._picked and heading(self._cells[self.name]) != "name":
            used, rival = self._cells[self.name], self._cells[rivals[0]]
            way = option("column", f"name={rival}")
            table.source.note(f"names are taken from column {used!r}; {way} takes the other")

    def get(self, meaning: str) -> int | None:
        first, *others = self._found.get(meaning, [None])
        if first is not None and others:
            one, two = (self._cells[column] for column in self._found[meaning][:2])
            way = "rename one" if one == two else f"pick one, as in {_pick(meaning, one)}"
            raise self.error(f"column {meaning!r} is there twice, as {one!r} and {two!r}; {way}")
        return first

    def all(self, meaning: str) -> list[int]:
        return self._found.get(meaning, [])

    def is_certain(self, meaning: str) -> bool:
        """Whether its column was picked, or is headed by the very word."""
        return meaning in self._picked or meaning in map(heading, self._cells)

    def error(self, cause: str) -> InputError:
        return self._table.source.error(
            f"{cause}. {self._table.headers()}", self._table.header.line
        )

    @property
    def _cells(self) -> list[str]:
        return self._table.header.cells

    def _needed(self, meaning: str) -> int:
        if (column := self.get(meaning)) is None:
            way = f"pick it with {_pick(meaning, 'HEADER')}"
            if meaning != "name":
                way += f", or do without coordinates with {option('distances', 'FILE')}"
            raise self.error(f"column {meaning!r} is missing; {way}")
        return column

    def _axes(self, needed: bool) -> tuple[str, ...]:
        for axes in (GLOBE, PLANE):
            if self._picked.intersection(axes):
                return axes
        planar, geographic = (len(self._found.keys() & axes) for axes in (PLANE, GLOBE))
        if planar == geographic == 2:
            way = _pick("x", self._cells[self._found["x"][0]])
            self._table.source.note(f"lat and lon are used, and not x and y; {way} takes those")
        if not (planar or geographic or needed):
            return ()
        return GLOBE if geographic >= planar and geographic else PLANE


def _pick(meaning: str, header: str) -> str:
    return option("column", f"{meaning}={header}")
