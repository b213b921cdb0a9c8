"""`report`: a result as one web page. All numbers and claims are worded here; the page draws."""

import json
import math
from dataclasses import asdict
from importlib import resources
from string import Template
from typing import Any

import numpy as np

from orbound.core.result import Result, Solution, numbered_routes
from orbound.plotting import colours, wording
from orbound.plotting.frame import frame
from orbound.plotting.plan_tables import nearest_stops, plan_tables
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.problems.routing.problem import Routing
from orbound.support.arrays import Floats


def report(problem: object, result: Result, title: str | None = None) -> str:
    """An HTML page that works offline, on which to choose among the plans.

    It shows both bound sets and, for the chosen plan, its map, its stops and what is proven about
    it. The text is ASCII, so it can be saved in any encoding.

    Args:
        problem: The one that was solved. With None the page has no map and no distances.
        result: Its result.
        title: The page's heading. By default the kind of problem.
    """
    view = frame(result)
    content = {
        "title": title or result.problem.replace("-", " ").capitalize(),
        "status": result.status,
        "verdict": " ".join([wording.verdict(result), *wording.gaps(result)]),
        "objectives": wording.objectives(result),
        "maximizes": result.maximizes,
        "notes": [*wording.meanings(result), *result.notes],
        "colours": colours.ROUTES,
        "frame": view and asdict(view),
        "map": _map(problem),
        "plans": [_plan(problem, result, plan) for plan in result.solutions],
    }
    # Without "<" no name can end the script element, and the page sets names only as text.
    data = json.dumps(content, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    page = Template(_part("report.html"))
    return page.substitute(style=_part("report.css"), script=_part("report.js"), data=data)


def _part(name: str) -> str:
    return (resources.files("orbound.plotting") / "page" / name).read_text(encoding="ascii")


def _plan(problem: object, result: Result, plan: Solution) -> dict[str, Any]:
    is_routed = isinstance(problem, CoveringTour | Routing)
    routes = numbered_routes(plan, getattr(problem, "names", ())) if is_routed else []
    return {
        "point": plan.objectives,
        "values": [wording.number(value) for value in plan.objectives],
        "claims": wording.claims(result, plan),
        "tables": plan_tables(problem, result, plan),
        "routes": routes,
        **(_coverage(problem, routes) if isinstance(problem, CoveringTour) else {}),
    }


def _coverage(problem: CoveringTour, routes: list[list[int]]) -> dict[str, Any]:
    nearest = nearest_stops(problem, routes)
    if not nearest:
        return {}
    distances = problem.cover[nearest, np.arange(len(nearest))]
    point = int(distances.argmax())
    farthest = (
        f"The demand point farthest from a stop is {problem.demand_names[point]}, "
        f"at {wording.number(distances[point])} from {problem.names[nearest[point]]}."
    )
    return {"nearest": nearest, "farthest": {"point": point, "text": farthest}}


def _map(problem: object) -> dict[str, Any] | None:
    if not isinstance(problem, CoveringTour | Routing) or problem.positions is None:
        return None
    sites, points = problem.positions, np.empty((0, 2))
    tour = problem if isinstance(problem, CoveringTour) else None
    if tour and tour.demand_positions is not None:
        points = tour.demand_positions
    if tour and tour.geographic:
        sites, points = _flattened(sites, sites[0]), _flattened(points, sites[0])
    return {
        "sites": sites.tolist(),
        "names": [str(name) for name in problem.names],
        "mandatory": tour.mandatory if tour else [],
        "points": points.tolist(),
        "pointNames": [str(name) for name in tour.demand_names] if tour else [],
    }


def _flattened(positions: Floats, centre: Floats) -> Floats:
    """An equirectangular projection that is true at the centre, also across the date line."""
    east = (positions[:, 0] - centre[0] + 180) % 360 - 180
    return np.column_stack([east * max(math.cos(math.radians(centre[1])), 0.01), positions[:, 1]])
