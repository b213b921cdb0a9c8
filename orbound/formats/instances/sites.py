"""Sites tables: the columns name,x,y,role or name,lat,lon,role, as CSV or in a workbook."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from orbound.formats import limits
from orbound.formats.instances import distance_table
from orbound.formats.instances.distances import euclidean, great_circle, rounded
from orbound.formats.source import Source
from orbound.formats.tabular import tables
from orbound.formats.tabular.cells import Row, folded, heading, name_in, usable
from orbound.formats.tabular.numerals import Numerals
from orbound.formats.tabular.tables import Table
from orbound.formats.tabular.workbook import Workbook
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.support.arrays import Floats
from orbound.support.spelling import option

ROLES = ("depot", "mandatory", "optional", "demand")

_SYNONYMS = {
    "name": ("id", "site", "site name", "site id", "label"),
    "role": ("type", "kind"),
    "x": ("easting",),
    "y": ("northing",),
    "lat": ("latitude",),
    "lon": ("longitude", "lng", "long"),
}
_PLANE, _GLOBE = ("x", "y"), ("lon", "lat")
_RANGES = {"lat": 90, "lon": 180}
_HEAD = 5_000


class _Point(NamedTuple):
    line: int
    name: str
    role: str
    position: list[float] | None


def recognises(source: Source) -> bool:
    """A text is a sites table if it is nothing else."""
    return isinstance(source, Workbook)


def has_header(source: Source) -> bool:
    """Whether the text starts by naming half of the columns, and so is meant as a sites table."""
    return _fit(re.findall(r"\w+", source.text[:_HEAD]), needs_positions=True) >= 0.5


def read(
    source: Source,
    *,
    distances: Source | None = None,
    decimal: str | None = None,
    max_stops: float | None = None,
    max_length: float | None = None,
    cover_distance: float | str = "free",
    round: str = "none",
) -> CoveringTour:
    table = tables.find(source, lambda cells: _fit(cells, distances is None), _header())
    columns = _columns(table, needs_positions=distances is None)
    points = _points(table, columns, decimal, needs_positions=distances is None)
    sites = [_depot(table, points), *(p for p in points if p.role in ("mandatory", "optional"))]
    demands = [point for point in points if point.role == "demand"]
    names, demand_names = [site.name for site in sites], [demand.name for demand in demands]
    geographic = "lat" in columns

    unplaced = [point for point in points if point.position is None]
    if 0 < len(unplaced) < len(points):
        table.source.note("there are no coordinates here, so no map is drawn", unplaced[0].line)
    if distances is None:
        if not geographic and _look_like_degrees(table, columns, _positions(points)):
            table.source.note(
                "x and y look like degrees, but are read as lengths on a plane; "
                "if they are degrees, name the columns lon and lat",
                table.header.line,
            )
        between = great_circle if geographic else euclidean
        travel, cover = (between(_positions(sites), _positions(to)) for to in (sites, demands))
    else:
        travel, cover = distance_table.read(distances, names, demand_names, decimal, table)
    return CoveringTour(
        rounded(travel, round),
        rounded(cover, round),
        [index for index, site in enumerate(sites) if site.role == "mandatory"],
        max_stops,
        max_length,
        cover_distance=None if isinstance(cover_distance, str) else cover_distance,
        names=names,
        demand_names=demand_names,
        positions=None if unplaced else _positions(sites),
        demand_positions=None if unplaced else _positions(demands),
        geographic=geographic,
        notes=source.notes + (distances.notes if distances else []),
    )


def as_text(lines: Iterable[tuple[str, float, float, str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([("name", "x", "y", "role"), *lines])
    return text.getvalue()


def _header() -> str:
    return f"name,x,y,role or name,lat,lon,role, or name,role with {option('distances', 'FILE')}"


def _fit(cells: list[str], needs_positions: bool) -> float:
    headings = set(map(heading, cells))
    found = {name for name, synonyms in _SYNONYMS.items() if headings & {name, *synonyms}}
    needs = [{"name", "role", *(axes if needs_positions else ())} for axes in (_PLANE, _GLOBE)]
    return max(len(found & needed) / len(needed) for needed in needs)


def _columns(table: Table, needs_positions: bool) -> dict[str, int]:
    """Where the name and the role are, and then the horizontal and the vertical coordinate."""
    error, line = table.source.error, table.header.line
    places = {name: table.column(name, synonyms) for name, synonyms in _SYNONYMS.items()}
    found = {name: column for name, column in places.items() if column is not None}
    planar, geographic = (len(found.keys() & axes) for axes in (_PLANE, _GLOBE))
    if planar == geographic == 2:
        raise error("there are both x,y and lat,lon columns; keep one pair", line)
    needed = ["name", "role"]
    if planar or geographic or needs_positions:
        needed += _GLOBE if geographic > planar else _PLANE
    for name in needed:
        if name not in found:
            raise error(f"column {name!r} is missing; the header needs {_header()}", line)
    return {name: found[name] for name in needed}


def _points(
    table: Table, columns: dict[str, int], decimal: str | None, needs_positions: bool
) -> list[_Point]:
    source = table.source
    axes = dict(list(columns.items())[2:])
    numerals = Numerals(table, list(axes.values()), decimal, degrees="lat" in axes)
    points: dict[str, _Point] = {}
    roles: Counter[str] = Counter()
    for row in table.rows():
        is_placed = needs_positions or any(map(row.cell, axes.values()))
        for column in columns if is_placed else ("name", "role"):
            if not row.cell(columns[column]):
                cause = f"column {column!r} is empty; fill it in, or remove the line"
                raise source.error(cause, row.line)
        name = name_in(row.cell(columns["name"]), source, row.line)
        role = usable(row.cell(columns["role"]), "role", source, row.line)
        if folded(role) not in ROLES:
            raise source.error(f"role {role[:40]!r} is not one of {', '.join(ROLES)}", row.line)
        if name in points:
            cause = f"the name {name!r} is already used on line {points[name].line}; rename one"
            raise source.error(cause, row.line)
        position = _position(source, row, axes, numerals) if is_placed else None
        points[name] = _Point(row.line, name, folded(role), position)
        roles[points[name].role] += 1
        limits.check_tour(len(points) - roles["demand"], roles["demand"], source.error, row.line)
    return list(points.values())


def _position(source: Source, row: Row, axes: dict[str, int], numerals: Numerals) -> list[float]:
    position = {axis: numerals.read(row.cell(at), axis, row.line) for axis, at in axes.items()}
    for axis, value in position.items():
        if abs(value) > (most := _RANGES.get(axis, abs(value))):
            raise source.error(
                f"{axis} {row.cell(axes[axis])} is not between -{most} and {most}; "
                "see that lat and lon are in degrees, and not swapped",
                row.line,
            )
    return list(position.values())


def _look_like_degrees(table: Table, columns: dict[str, int], positions: Floats) -> bool:
    """By a unit in the header. Failing that: fractions, in range, and clustered far from 0.

    A made-up plane starts near its origin, and projected coordinates are far out of range.
    """
    if unit := re.search(r"[(\[](.*)", folded(table.header.cells[columns["x"]])):
        return bool(re.search(r"deg|°|lon|lat|wgs", unit[1]))
    reach = abs(positions).max(axis=0)
    low, high = positions.min(axis=0), positions.max(axis=0)
    in_range = reach.max() <= _RANGES["lon"] and reach.min() <= _RANGES["lat"]
    is_clustered = np.maximum(low, -high).max() > (high - low).max() > 0
    return bool(in_range and is_clustered and (positions % 1).any())


def _depot(table: Table, points: list[_Point]) -> _Point:
    depots = [point for point in points if point.role == "depot"]
    if not depots:
        raise table.source.error("no line has the role 'depot'; the routes need one to start from")
    if len(depots) > 1:
        cause = f"a second depot; the first is on line {depots[0].line}"
        raise table.source.error(cause, depots[1].line)
    return depots[0]


def _positions(points: list[_Point]) -> Floats:
    return np.array([point.position for point in points]).reshape(-1, 2)
