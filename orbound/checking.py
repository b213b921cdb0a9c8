"""`check`: whether a plan is feasible, from the problem's data alone.

This shares no code with the solver, on purpose: it is the second opinion.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from orbound import tolerances
from orbound.errors import InputError
from orbound.pricing.path_problem import PathProblem
from orbound.pricing.resources import Resource
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.problems.routing import Routing

_Route = list[int]


@dataclass(frozen=True)
class Verdict:
    """The true objective values of a plan, and each way in which it is infeasible."""

    objectives: tuple[float, ...]
    faults: tuple[str, ...]


def check(
    problem: CoveringTour | Routing | PathProblem, routes: Sequence[Sequence[Hashable]]
) -> Verdict:
    """Checks routes that name sites as results do."""
    if not isinstance(problem, CoveringTour | Routing | PathProblem) or problem.constraints:
        raise InputError("check takes a built-in problem without side constraints")
    number = {str(name): index for index, name in enumerate(problem.names)}
    for name in (name for route in routes for name in route if str(name) not in number):
        return Verdict((), (f"there is no site {name!r}",))
    numbered = [[number[str(name)] for name in route] for route in routes if route]
    if isinstance(problem, PathProblem):
        return _check_path(problem, numbered)

    faults = [
        f"route {k}: {fault}"
        for k, route in enumerate(numbered, start=1)
        for fault in _route_faults(problem, route)
    ]
    length = math.fsum(
        problem.travel[arc] for route in numbered for arc in pairwise([0, *route, 0])
    )
    visits = Counter(stop for route in numbered for stop in route)
    if isinstance(problem, Routing):
        paths = [[0, *route, 0] for route in numbered]
        durations = (
            math.fsum(problem.travel[a, b] + problem.service_times[b] for a, b in pairwise(path))
            for path in paths
        )
        both = (length, max(durations, default=0.0))[: len(problem.objectives)]
        return Verdict(both, (*faults, *_fleet_faults(problem, visits, len(numbered))))
    walks = problem.cover[[0, *visits]].min(axis=0).tolist()
    values = (length, max(walks, default=0.0))[: len(problem.objectives)]
    return Verdict(values, (*faults, *_coverage_faults(problem, visits, walks)))


def _exceeds(value: float, limit: float) -> bool:
    return value > limit + tolerances.OBJECTIVE * abs(limit)


def _route_faults(problem: CoveringTour | Routing, route: _Route) -> Iterator[str]:
    if 0 in route or len(set(route)) < len(route):
        yield "it visits the depot, or a site twice"
        return
    if len(route) > problem.max_stops:
        yield f"{len(route)} stops are more than {problem.max_stops:g}"
    path = [0, *route, 0]
    length = math.fsum(problem.travel[arc] for arc in pairwise(path))
    if isinstance(problem, Routing):
        length += problem.service_times[route].sum()
        yield from _vehicle_faults(problem, path, length)
    if length == math.inf:
        yield "it takes a road that does not exist"
    elif _exceeds(length, problem.max_length):
        yield f"its length {length:g} is above {problem.max_length:g}"


def _vehicle_faults(problem: Routing, path: _Route, length: float) -> Iterator[str]:
    load = float(problem.demands[path].sum())
    if _exceeds(load, problem.capacity):
        yield f"its load {load:g} is above the capacity {problem.capacity:g}"
    if _exceeds(problem.min_length, length):
        yield f"its length {length:g} is below {problem.min_length:g}"
    if problem.time_windows is not None:
        time = Resource(
            problem.travel + problem.service_times[:, None], windows=problem.time_windows
        )
        yield from _resource_faults("time", time, path, problem.names)
    for index, resource in enumerate(problem.resources):
        yield from _resource_faults(f"resource {index}", resource, path, problem.names)


def _resource_faults(
    what: str, resource: Resource, path: _Route, names: Sequence[Hashable]
) -> Iterator[str]:
    windows = (
        [(0, math.inf)] * len(names) if resource.windows is None else resource.windows.tolist()
    )
    value = windows[path[0]][0]
    for tail, head in pairwise(path):
        value = max(value + resource.use[tail, head], windows[head][0])
        latest = min(windows[head][1], resource.limit)
        if value == math.inf or _exceeds(value, latest):
            yield f"{what} is {value:g} at {names[head]!r}, which is above {latest:g}"
            return
    if _exceeds(resource.minimum, value):
        yield f"{what} ends at {value:g}, which is below {resource.minimum:g}"


def _fleet_faults(problem: Routing, visits: Counter[int], routes: int) -> Iterator[str]:
    for customer in range(1, len(problem.names)):
        if visits[customer] != 1:
            yield f"customer {problem.names[customer]!r} is visited {visits[customer]} times"
    if routes > problem.max_vehicles:
        yield f"{routes} routes are more than the {problem.max_vehicles:g} vehicles"


def _coverage_faults(
    problem: CoveringTour, visits: Counter[int], walks: list[float]
) -> Iterator[str]:
    for site in problem.mandatory:
        if not visits[site]:
            yield f"mandatory site {problem.names[site]!r} is not visited"
    farthest = math.inf if problem.cover_distance is None else problem.cover_distance
    for name, walk in zip(problem.demand_names, walks, strict=True):
        if walk == math.inf or walk > farthest:
            yield f"demand point {name!r} is not covered"


def _check_path(problem: PathProblem, routes: list[_Route]) -> Verdict:
    if len(routes) != 1:
        return Verdict((), (f"a path is one route, not {len(routes)}",))
    is_cycle = problem.source == problem.sink
    path = [problem.source, *routes[0], problem.sink] if is_cycle else routes[0]
    cost = math.fsum(problem.costs[arc] for arc in pairwise(path))
    faults = [
        fault
        for index, resource in enumerate(problem.resources)
        for fault in _resource_faults(f"resource {index}", resource, path, problem.names)
    ]
    simple = len(set(path)) == len(path) - is_cycle
    if (path[0], path[-1]) != (problem.source, problem.sink) or not simple or cost == math.inf:
        faults.append("it is not an elementary path from the source to the sink")
    return Verdict(
        (cost - float(problem.prizes @ problem.covers[path].max(axis=0)),), tuple(faults)
    )
