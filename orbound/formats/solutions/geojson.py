"""The plans of a covering tour as GeoJSON (RFC 7946)."""

import json
from collections.abc import Iterator
from typing import Any

from orbound.core.result import Result, Solution, numbered_routes
from orbound.problems.covering_tour.problem import CoveringTour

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
    yield "Point", at[0], {"kind": "depot", "name": names[0]}
    for route, sites in enumerate(routes, start=1):
        yield "LineString", [at[site] for site in (0, *sites, 0)], {"kind": "route", "route": route}
        for stop, site in enumerate(sites, start=1):
            place = {"name": names[site], "route": route, "stop": stop}
            yield "Point", at[site], {"kind": "stop", **place}
    stops = [site for sites in routes for site in sites]
    if problem.demand_positions is not None and stops:
        for point, nearest in enumerate(problem.cover[stops].argmin(axis=0)):
            properties = {
                "kind": "demand",
                "name": str(problem.demand_names[point]),
                "nearest_stop": names[stops[nearest]],
                "distance": float(problem.cover[stops[nearest], point]),
            }
            yield "Point", problem.demand_positions[point].tolist(), properties
