"""The plans of a covering tour as GeoJSON (RFC 7946)."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from orbound.core.result import Result, Solution, finite_or_none, numbered_routes
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.support.arrays import NONE

_Feature = tuple[str, list[Any], dict[str, Any]]
"""The type of its geometry, its coordinates and its properties."""


def text(problem: CoveringTour, result: Result) -> str:
    """Every feature has its plan's number and values, so that a filter shows one plan."""
    features = [
        {
            "type": "Feature",
            "geometry": {"type": geometry, "coordinates": coordinates},
            "properties": {
                "plan": number,
                **dict(zip(result.objectives, plan.objectives, strict=True)),
                **properties,
            },
        }
        for number, plan in enumerate(result.solutions, start=1)
        for geometry, coordinates, properties in _features(problem, plan)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False) + "\n"


def _features(problem: CoveringTour, plan: Solution) -> Iterator[_Feature]:
    assert problem.positions is not None
    at, names = problem.positions.tolist(), [str(name) for name in problem.names]
    routes = numbered_routes(plan, problem.names)
    coverage = problem.coverage(routes)
    yield "Point", at[0], {"kind": "depot", "name": names[0], "serves": coverage.served(0)}
    for route, sites in enumerate(routes, start=1):
        lines = _cut_at_date_line([at[site] for site in (0, *sites, 0)])
        properties: dict[str, Any] = {"kind": "route", "route": route}
        if len(lines) == 1:
            yield "LineString", lines[0], properties
        else:
            yield "MultiLineString", lines, properties
        for stop, site in enumerate(sites, start=1):
            place = {"name": names[site], "route": route, "stop": stop}
            yield "Point", at[site], {"kind": "stop", **place, "serves": coverage.served(site)}
    if problem.demand_positions is not None:
        for point, site in enumerate(coverage.nearest.tolist()):
            properties = {
                "kind": "demand",
                "name": str(problem.demand_names[point]),
                "people": float(coverage.people[point]),
                "nearest_stop": None if site == NONE else names[site],
                "distance": finite_or_none(float(coverage.distances[point])),
            }
            yield "Point", problem.demand_positions[point].tolist(), properties


def _cut_at_date_line(positions: list[list[float]]) -> list[list[list[float]]]:
    """A map would draw a leg that crosses it the long way round (RFC 7946, section 3.1.9)."""
    lines = [[positions[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(positions):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            across = next_lon + 2 * edge - lon
            crossing = lat + (next_lat - lat) * ((edge - lon) / across if across else 0)
            lines[-1].append([edge, crossing])
            lines.append([[-edge, crossing]])
        lines[-1].append([next_lon, next_lat])
    return lines
