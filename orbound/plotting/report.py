"""`report`: a result as one web page. All numbers and claims are worded here; the page draws."""

import json
import math
from dataclasses import asdict
from importlib import resources
from string import Template
from typing import Any

import numpy as np

from orbound.core.result import Result, Solution, numbered_routes
from orbound.plotting import colours, people, wording
from orbound.plotting.frame import frame
from orbound.plotting.plan_map import paths_of
from orbound.plotting.plan_tables import plan_tables
from orbound.plotting.run_limits import limits
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.problems.routing.problem import Routing
from orbound.support.arrays import Floats

_KM_PER_DEGREE = 111.195


def report(problem: object, result: Result, title: str | None = None) -> str:
    """An HTML page that works offline, on which to choose among the plans.

    It shows both bound sets and, for the chosen plan, its map, its stops and what is proven about
    it. The text is ASCII, so it can be saved in any encoding.

    Args:
        problem: The one that was solved. With None the page has no map and no distances.
        result: Its result.
        title: The page's heading. By default the kind of problem.
    """
    view, tour = frame(result), problem if isinstance(problem, CoveringTour) else None
    unit, is_routed = tour.unit if tour else None, isinstance(problem, CoveringTour | Routing)
    content = {
        "title": title or result.problem.replace("-", " ").capitalize(),
        "status": result.status,
        "verdict": " ".join([wording.verdict(result), *wording.gaps(result)]),
        "limits": limits(problem),
        "terms": wording.objectives(result),
        "objectives": wording.with_unit(wording.objectives(result), unit),
        "unit": unit or "",
        "maximizes": result.maximizes,
        "meanings": wording.meanings(result, bool(tour and tour.cover_share is not None)),
        "notes": result.notes,
        "colours": colours.ROUTES,
        "frame": view and asdict(view),
        "names": [str(name) for name in getattr(problem, "names", ())] if is_routed else [],
        "points": _points(tour),
        "map": _map(problem),
        "plans": [_plan(problem, result, plan) for plan in result.solutions],
    }
    # Without "<" no name can end the script element, and the page sets names only as text.
    data = json.dumps(content, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    page = Template(_part("report.html"))
    script = "\n".join(map(_part, ("report.js", "map.js", "lists.js")))
    return page.substitute(style=_part("report.css"), script=script, data=data)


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
        "paths": paths_of(problem, plan) if isinstance(problem, CoveringTour | Routing) else [],
        **(people.for_report(problem, plan) if isinstance(problem, CoveringTour) else {}),
    }


def _points(tour: CoveringTour | None) -> dict[str, Any]:
    if tour is None:
        return {}
    points = {"names": [str(name) for name in tour.demand_names], "noun": people.noun(tour)}
    if tour.population is None:
        return points
    counts = tour.population.tolist()
    return points | {"people": counts, "counts": [people.headcount(count) for count in counts]}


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
        "depots": problem.depots if isinstance(problem, Routing) else 1,
        "mandatory": tour.mandatory if tour else [],
        "points": points.tolist(),
        "unit": _map_unit(tour) if tour else "",
    }


def _map_unit(tour: CoveringTour) -> str:
    """On a plane, the unit of the distances is that of the map only if they are straight lines."""
    assert tour.positions is not None
    if tour.geographic:
        return "km"
    straight = np.linalg.norm(tour.positions[1:] - tour.positions[0], axis=1)
    return (tour.unit or "") if np.allclose(straight, tour.travel[0, 1:]) else "in x and y"


def _flattened(positions: Floats, centre: Floats) -> Floats:
    """Kilometres in an equirectangular projection that is true at the centre."""
    east = (positions[:, 0] - centre[0] + 180) % 360 - 180
    degrees = [east * max(math.cos(math.radians(centre[1])), 0.01), positions[:, 1]]
    return np.column_stack(degrees) * _KM_PER_DEGREE
