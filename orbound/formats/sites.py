"""Sites tables: a CSV with the columns name,x,y,role or name,lat,lon,role."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from orbound.formats import distances
from orbound.formats.source import Source
from orbound.problems.covering_tour.problem import CoveringTour

ROLES = ("depot", "mandatory", "optional", "demand")

_RANGES = {"lat": 90, "lon": 180}


class _Point(NamedTuple):
    line: int
    name: str
    position: tuple[float, float]
    role: str


def read(
    source: Source,
    *,
    max_stops: float | None = None,
    max_length: float | None = None,
    cover_distance: float | str = "free",
    round: str = "none",
) -> CoveringTour:
    points, geographic = _points(source)
    depots = [point for point in points if point.role == "depot"]
    if not depots:
        raise source.error("no line has the role 'depot'; the routes need one to start from")
    if len(depots) > 1:
        raise source.error(f"a second depot; the first is on line {depots[0].line}", depots[1].line)
    sites = depots + [point for point in points if point.role in ("mandatory", "optional")]
    demands = [point for point in points if point.role == "demand"]
    at_sites, at_demands = (
        np.array([point.position for point in each]).reshape(-1, 2) for each in (sites, demands)
    )
    between = distances.great_circle if geographic else distances.euclidean
    return CoveringTour(
        distances.rounded(between(at_sites, at_sites), round),
        distances.rounded(between(at_sites, at_demands), round),
        [index for index, site in enumerate(sites) if site.role == "mandatory"],
        max_stops,
        max_length,
        cover_distance=None if isinstance(cover_distance, str) else cover_distance,
        names=[site.name for site in sites],
        demand_names=[demand.name for demand in demands],
        positions=at_sites,
        demand_positions=at_demands,
        geographic=geographic,
    )


def as_text(lines: Iterable[tuple[str, float, float, str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([("name", "x", "y", "role"), *lines])
    return text.getvalue()


def _points(source: Source) -> tuple[list[_Point], bool]:
    records = _records(source)
    header_line, cells = next(records, (1, []))
    header = [cell.lower() for cell in cells]
    axes = _axes(source, header, header_line)
    points: dict[str, _Point] = {}
    for line, cells in records:
        if any(cells[len(header) :]):
            raise source.error(f"{len(cells)} values, but the header has {len(header)}", line)
        point = _point(source, dict(zip(header, cells, strict=False)), axes, line)
        if point.name in points:
            first = points[point.name].line
            raise source.error(f"the name {point.name!r} is already used on line {first}", line)
        points[point.name] = point
    return list(points.values()), axes == ("lon", "lat")


def _records(source: Source) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(source.text), skipinitialspace=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise source.error(f"this is not CSV: {error}", reader.line_num) from None


def _axes(source: Source, header: list[str], line: int) -> tuple[str, str]:
    """The columns of the horizontal and the vertical coordinate."""
    if {"x", "y", "lat", "lon"} <= set(header):
        raise source.error("there are both x,y and lat,lon columns; keep one pair", line)
    planar = {"x", "y"} <= set(header) or not {"lat", "lon"} & set(header)
    axes = ("x", "y") if planar else ("lon", "lat")
    for column in ("name", *axes, "role"):
        if header.count(column) != 1:
            fault = "is there twice" if column in header else "is missing"
            wanted = "name,x,y,role or name,lat,lon,role"
            raise source.error(f"column {column!r} {fault}; the header needs {wanted}", line)
    return axes


def _point(source: Source, cells: dict[str, str], axes: tuple[str, str], line: int) -> _Point:
    for column in ("name", *axes, "role"):
        if not cells.get(column):
            raise source.error(f"column {column!r} is empty", line)
    if cells["role"].lower() not in ROLES:
        raise source.error(f"role {cells['role']!r} is not one of {', '.join(ROLES)}", line)
    x, y = (source.number(cells[axis], axis, line) for axis in axes)
    for axis, value in zip(axes, (x, y), strict=True):
        if abs(value) > (most := _RANGES.get(axis, abs(value))):
            raise source.error(f"{axis} {cells[axis]} is not between -{most} and {most}", line)
    return _Point(line, cells["name"], (x, y), cells["role"].lower())
