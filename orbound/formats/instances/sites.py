"""A covering tour from tables of places: one with roles, one with none, or two."""

import csv
import difflib
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from orbound.core.options import check_choice
from orbound.formats import limits
from orbound.formats.instances.distances import rounded
from orbound.formats.instances.place_columns import MEANINGS, Wanted, headed
from orbound.formats.instances.place_distances import measure, positions_of
from orbound.formats.instances.places import Place, PlaceTable, Reading
from orbound.formats.source import Source
from orbound.formats.tabular.cells import folded
from orbound.formats.tabular.features import is_geojson
from orbound.formats.tabular.workbook import Workbook
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.support.errors import InputError
from orbound.support.spelling import option

Pairs = Mapping[str, object] | Iterable[str] | str
"""Keys with their values: {"District": "Tain"}, {"Type": ["Clinic", "Post"]} or "District=Tain"."""

_HEAD = 5_000


def recognises(source: Source) -> bool:
    """A text is a sites table too if it is nothing else."""
    return isinstance(source, Workbook) or is_geojson(source.text)


def has_header(source: Source) -> bool:
    """Whether the text starts by naming half of the columns, and so is meant as a sites table."""
    return Wanted().fit(re.findall(r"\w+", source.text[:_HEAD])) >= 0.5


def read(
    source: Source,
    *,
    demand: Source | None = None,
    distances: Source | None = None,
    depot: str | None = None,
    sheet: str | None = None,
    demand_sheet: str | None = None,
    column: Pairs = (),
    where: Pairs = (),
    decimal: str | None = None,
    skip_bad_rows: bool = False,
    unit: str | None = None,
    max_stops: float | None = None,
    max_length: float | None = None,
    max_vehicles: float | None = None,
    cover_distance: float | str = "free",
    cover_share: float | None = None,
    depot_covers: bool = False,
    round: str = "none",
) -> CoveringTour:
    wanted = Wanted(_pairs("column", column), roles=depot is None, positions=distances is None)
    for meaning, _ in wanted.picks:
        check_choice(option("column"), meaning, MEANINGS)
    reading = Reading(_pairs("where", where), decimal, skip_bad_rows, cover_share is not None)
    tables = [PlaceTable(source, sheet, wanted, reading)]
    if demand is not None or demand_sheet is not None:
        homes = replace(wanted, roles=False, homes=True)
        tables.append(PlaceTable(demand or source, demand_sheet, homes, reading))
    _check_headers(tables, wanted, reading)

    sites, points = _sites_and_points(tables, None if depot is None else str(depot))
    limits.check_tour(len(sites), len(points), source.error, max(p.line for p in sites + points))
    travel, cover, stated_unit = measure(tables, sites, points, distances, decimal, depot_covers)
    is_placed = all(place.position for place in sites + points)
    people = [point.population for point in points if point.population is not None]
    notes = (note for file in (source, demand, distances) if file for note in file.notes)
    return CoveringTour(
        rounded(travel, round),
        rounded(cover, round),
        [index for index, site in enumerate(sites) if site.role == "mandatory"],
        max_stops,
        max_length,
        max_vehicles=max_vehicles,
        cover_distance=None if isinstance(cover_distance, str) else cover_distance,
        cover_share=cover_share,
        population=people if 0 < len(people) == len(points) else None,
        depot_covers=depot_covers,
        names=[site.name for site in sites],
        demand_names=[point.name for point in points],
        positions=positions_of(sites) if is_placed else None,
        demand_positions=positions_of(points) if is_placed else None,
        geographic=tables[0].geographic,
        unit=unit or stated_unit,
        notes=dict.fromkeys(notes),
    )


def as_text(lines: Iterable[tuple[str, float, float, str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([("name", "x", "y", "role"), *lines])
    return text.getvalue()


def _pairs(name: str, given: Pairs) -> list[tuple[str, str]]:
    if isinstance(given, Mapping):
        return [
            (key, str(value))
            for key, values in given.items()
            for value in (values if isinstance(values, list | tuple | set) else [values])
        ]
    pairs = []
    for text in [given] if isinstance(given, str) else given:
        key, sign, value = str(text).partition("=")
        if not sign:
            example = "name=Village" if name == "column" else "District=North"
            raise InputError(f"{option(name, str(text))} needs a '=', as in {example}")
        pairs.append((key.strip(), value.strip()))
    return pairs


def _check_headers(tables: Sequence[PlaceTable], wanted: Wanted, reading: Reading) -> None:
    """Each header that the user names must be in one of the tables."""
    for _, header in wanted.picks:
        _lacking(tables, header)
    for header in dict(reading.where):
        for table in _lacking(tables, header):
            table.source.note(f"there is no column {header!r} here, so it leaves no row out")


def _lacking(tables: Sequence[PlaceTable], header: str) -> list[PlaceTable]:
    lacking = [each for each in tables if not headed(each.table.header.cells, header)]
    if len(lacking) == len(tables):
        errors = (each.columns.error(f"there is no column {header!r}") for each in tables)
        raise InputError("\n  ".join(map(str, errors)))
    return lacking


def _sites_and_points(
    tables: Sequence[PlaceTable], depot_name: str | None
) -> tuple[list[Place], list[Place]]:
    """The depot is the first site. A place with no role is all that its table allows."""
    first, last = tables[0], tables[-1]
    if not first.has_roles and depot_name is None:
        raise first.columns.error(
            "column 'role' is missing; add one, or name the place where routes start with "
            + option("depot", "NAME")
        )
    places = first.places(with_people=first is last)
    homes = places if first is last else last.places(with_people=True)
    if depot_name is None:
        depot = _depot_by_role(first, places)
    else:
        depot = _depot_by_name(tables, [places, homes], depot_name)
    for place in places:
        if place.role == "depot" and place is not depot:
            first.source.note(f"{place.name!r} is a possible stop, and not the depot", place.line)
    if first is not last and any(place.role == "demand" for place in places):
        first.source.note(f"its demand points are left out, for those of {last.source.name}")
    stops = [place for place in places if place.role != "demand" and place is not depot]
    points = [place for place in homes if place.role in (None, "demand")]
    return [replace(depot, role="depot"), *stops], points


def _depot_by_role(table: PlaceTable, places: list[Place]) -> Place:
    depots = [place for place in places if place.role == "depot"]
    if not depots:
        raise table.source.error(
            f"no line has the role 'depot'; give it to one, or use {option('depot', 'NAME')}"
        )
    if len(depots) > 1:
        cause = f"a second depot; the first is on {table.source.unit} {depots[0].line}"
        raise table.source.error(cause, depots[1].line)
    return depots[0]


def _depot_by_name(tables: Sequence[PlaceTable], chosen: list[list[Place]], name: str) -> Place:
    """Among the stops, or else in the rows that were left out, or else among the demand points."""
    first, last = tables[0], tables[-1]
    searches = (
        (first, lambda: _called(name, chosen[0])),
        (first, lambda: first.unchosen(name)),
        (last, lambda: _called(name, chosen[1])),
    )
    for table, search in searches:
        found = search()
        if len(found) == 1:
            return found[0]
        if found:
            lines = ", ".join(str(place.line) for place in found)
            raise table.source.error(
                f"the depot {name!r} may be any of {table.source.unit}s {lines}; "
                f"{option('depot', name + ' (1)')} is the first, and so on"
            )
    names = {folded(place.name): place.name for place in chosen[0]}
    similar = [each for each in names if folded(name) in each][:5]
    similar = similar or difflib.get_close_matches(folded(name), names) or list(names)[:5]
    hint = f"; it has {', '.join(repr(names[each]) for each in similar)}" if similar else ""
    raise first.source.error(f"there is no place {name!r} to be the depot{hint}")


def _called(name: str, places: list[Place]) -> list[Place]:
    """All places that the file calls so. Of those that repeat, "x (1)" is the first."""
    for spelling in (str, folded):
        if found := [place for place in places if spelling(place.given_name) == spelling(name)]:
            return found
    numbered = folded(name).removesuffix(" (1)")
    return [place for place in places if folded(place.name) == numbered]
