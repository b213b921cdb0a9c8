"""The distances between places, and their unit: from coordinates, or from a distance table."""

import re
from collections.abc import Sequence

import numpy as np

from orbound.formats.instances import distance_table
from orbound.formats.instances.distances import euclidean, great_circle
from orbound.formats.instances.places import Place, PlaceTable
from orbound.formats.source import Source
from orbound.formats.tabular.cells import folded, unit_in
from orbound.support.arrays import Floats
from orbound.support.spelling import option

_Measured = tuple[Floats, Floats, str | None]
"""`travel`, `cover`, and their unit if it is known."""


def measure(
    tables: Sequence[PlaceTable],
    sites: list[Place],
    points: list[Place],
    distances: Source | None,
    decimal: str | None,
    depot_covers: bool,
) -> _Measured:
    """The first table has the sites, and the last one the demand points."""
    first, last = tables[0], tables[-1]
    if first.columns.axes and last.columns.axes and first.geographic != last.geographic:
        planar = last if first.geographic else first
        raise planar.source.error(f"the other table has lat and lon; {_if_degrees(planar)}")
    if distances is not None:
        _check_against_names(tables, sites, points)
        names = [[place.name for place in places] for places in (sites, points)]
        besides = [each.table for each in tables]
        return distance_table.read(distances, names[0], names[1], decimal, besides, depot_covers)

    at_sites, at_points = positions_of(sites), positions_of(points)
    between = great_circle if first.geographic else euclidean
    travel, cover = between(at_sites, at_sites), between(at_sites, at_points)
    if not first.geographic:
        header = first.table.header.cells[first.columns.axes["x"]]
        if _look_like_degrees(header, np.vstack([at_sites, at_points])):
            remark = "x and y look like degrees, but are read as lengths on a plane"
            first.source.note(f"{remark}; {_if_degrees(first)}", first.table.header.line)
        return travel, cover, unit_in(header)
    for table, places in ((first, sites), (last, points)):
        for place in [place for place in places if place.position == (0, 0)][:1]:
            remark = f"{place.name!r} lies at 0, 0, which often stands for an unknown position"
            table.source.note(remark, place.line)
    if not depot_covers and len(sites) > 1 and points:
        _note_the_depots_neighbour(last, points, cover)
    return travel, cover, "km"


def positions_of(places: list[Place]) -> Floats:
    return np.array([place.position for place in places]).reshape(-1, 2)


def _check_against_names(
    tables: Sequence[PlaceTable], sites: list[Place], points: list[Place]
) -> None:
    """In a distance table, a site and a demand point of one name are one place."""
    position_of = {site.name: site.position for site in sites}
    for point in points:
        if point.position and (position_of.get(point.name) or point.position) != point.position:
            raise tables[-1].source.error(
                f"a site in another place is called {point.name!r} too, so the distance table "
                "cannot tell them apart; rename one",
                point.line,
            )
    if len(tables) > 1 and (both := [point for point in points if point.name in position_of]):
        remark = f"demand points with the name of a site are taken to be that site: {len(both):,}"
        tables[-1].source.note(f"{remark}, such as {both[0].name!r}", both[0].line)
    if any(place.position for place in sites + points):
        for table, places in ((tables[0], sites), (tables[-1], points)):
            for place in (place for place in places if not place.position):
                table.source.note("there are no coordinates here, so no map is drawn", place.line)
                return


def _note_the_depots_neighbour(table: PlaceTable, points: list[Place], cover: Floats) -> None:
    """If the point that is farthest from all stops is nearer to the depot."""
    walks = cover[1:].min(axis=0)
    point = int(walks.argmax())
    if cover[0, point] < walks[point]:
        table.source.note(
            f"{points[point].name!r} is {walks[point]:.3g} km from the nearest possible stop, and "
            f"{cover[0, point]:.3g} km from the depot, which covers nothing without "
            + option("depot_covers"),
            points[point].line,
        )


def _if_degrees(table: PlaceTable) -> str:
    x, y = (table.table.header.cells[column] for column in table.columns.axes.values())
    picks = f"{option('column', f'lon={x}')} and {option('column', f'lat={y}')}"
    return f"if x and y are degrees, name the columns lon and lat, or give {picks}"


def _look_like_degrees(header: str, positions: Floats) -> bool:
    """By a unit in the header. Failing that: fractions, in range, and clustered far from 0.

    A made-up plane starts near its origin, and projected coordinates are far out of range.
    """
    if unit := re.search(r"[(\[](.*)", folded(header)):
        return bool(re.search(r"deg|°|lon|lat|wgs", unit[1]))
    reach = abs(positions).max(axis=0)
    low, high = positions.min(axis=0), positions.max(axis=0)
    in_range = reach.max() <= 180 and reach.min() <= 90
    is_clustered = np.maximum(low, -high).max() > (high - low).max() > 0
    return bool(in_range and is_clustered and (positions % 1).any())
