"""The covering tour files of Hà, Bostel, Langevin and Rousseau (2013)."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from orbound.formats import limits
from orbound.formats.instances import distances
from orbound.formats.source import Source
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.support.arrays import Floats

_Lines = Iterator[tuple[int, list[str]]]


def recognises(source: Source) -> bool:
    lines = [words for _, words in islice(source.lines(), 3)]
    return [len(words) for words in lines[1:]] == [5, 3] and lines[2][:2] == ["0", "1"]


def read(
    source: Source,
    *,
    max_stops: float | None = None,
    max_length: float | None = None,
    max_vehicles: float | None = None,
    cover_distance: float | str | None = None,
    round: str | None = None,
) -> CoveringTour:
    """By default the file says which site covers which point, and length is the one objective.

    With `cover_distance`, or `round`, distances come from the file's coordinates instead.
    """
    lines = islice(source.lines(), 1, None)
    line, words = _take(source, lines, 5, "the line of sizes and limits")
    optional = source.whole(words[0], "the number of optional sites", line)
    points = source.whole(words[1], "the number of demand points", line, least=1)
    mandatory = source.whole(words[2], "the number of mandatory sites", line, least=1)
    file_stops = source.whole(words[3], "the limit on stops", line, least=1)
    file_length = source.number(words[4], "the limit on length", line, least=0)
    sites = mandatory + optional
    limits.check_tour(sites, points, source.error, line)
    needed_lines = sites * (sites - 1) // 2 + optional + sites + points
    if needed_lines > source.text.count("\n") or optional * points > len(source.text):
        raise source.error(
            f"{sites} sites and {points} demand points need more lines than the file has", line
        )

    travel = _travel(source, lines, sites)
    covers = _covers(source, lines, mandatory, sites, points)
    _take(source, lines, points, "the line of multi-cover counts")
    _take(source, lines, 1, "NODE_COORD_SECTION")
    positions = _positions(source, lines, sites + points)
    line, words = next(lines, (0, []))
    if words and [word.upper() for word in words] != ["EOF"]:
        raise source.error("expected EOF, or nothing, after the last position", line)
    if not words and source.ends_in_a_word:
        source.note_missing_eof()
    at_sites, at_points = positions[:sites], positions[sites:]

    if round is not None:
        travel = distances.rounded(distances.euclidean(at_sites, at_sites), round)
    cover = distances.euclidean(at_sites, at_points)
    cover[:mandatory] = math.inf
    if cover_distance is None:
        cover[covers == 0] = math.inf
        cover_distance = float(cover.max(where=covers == 1, initial=0))
    else:
        cover = distances.rounded(cover, round or "nearest")
    return CoveringTour(
        travel,
        cover,
        range(1, mandatory),
        file_stops if max_stops is None else max_stops,
        file_length if max_length is None else max_length,
        max_vehicles=max_vehicles,
        cover_distance=None if isinstance(cover_distance, str) else cover_distance,
        demand_names=range(sites, sites + points),
        positions=at_sites,
        demand_positions=at_points,
        notes=source.notes,
    )


def _take(source: Source, lines: _Lines, count: int, what: str) -> tuple[int, list[str]]:
    line, words = next(lines, (0, []))
    if not words:
        raise source.error(f"the file ends before {what}")
    if len(words) != count:
        raise source.error(f"{what} needs {count} values, but there are {len(words)}", line)
    return line, words


def _travel(source: Source, lines: _Lines, sites: int) -> Floats:
    travel = np.where(np.eye(sites), 0, math.nan)
    for _ in range(sites * (sites - 1) // 2):
        line, words = _take(source, lines, 3, "a distance")
        i, j = (source.whole(word, "site", line) for word in words[:2])
        if max(i, j) >= sites or not math.isnan(travel[i, j]):
            raise source.error(f"{i} and {j} are not a new pair of the {sites} sites", line)
        travel[i, j] = travel[j, i] = source.distance(words[2], "distance", line)
    return travel


def _covers(source: Source, lines: _Lines, mandatory: int, sites: int, points: int) -> Floats:
    covers = np.zeros((sites, points))
    for site in range(mandatory, sites):
        line, words = _take(source, lines, 1 + points, f"the cover line of site {site}")
        if words[0] != str(site) or not set(words[1:]) <= {"0", "1"}:
            raise source.error(f"expected site {site}, then a 0 or 1 for each demand point", line)
        covers[site] = [word == "1" for word in words[1:]]
    return covers


def _positions(source: Source, lines: _Lines, count: int) -> Floats:
    positions = np.empty((count, 2))
    for index in range(count):
        line, words = _take(source, lines, 3, f"the position of point {index + 1}")
        if words[0] != str(index + 1):
            raise source.error(f"expected the position of point {index + 1}", line)
        positions[index] = [source.number(word, "coordinate", line) for word in words[1:]]
    return positions
