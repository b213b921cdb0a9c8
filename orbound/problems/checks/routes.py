"""Whether routes are feasible, from the problem's data alone. It shares no code with the solver."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from orbound.pricing.paths.problem import PathProblem
from orbound.problems.checks.coverage import check_coverage
from orbound.problems.checks.fleets import check_fleet
from orbound.problems.checks.limits import Path, Rules, Sum, Verdict, limit_of, pair_faults, total
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.problems.routing.problem import Routing

RouteProblem = CoveringTour | Routing | PathProblem


def route_faults(
    problem: RouteProblem, routes: Sequence[Sequence[Hashable]], vehicles: Sequence[int] = ()
) -> Verdict:
    """Checks routes that hold the problem's own names. Further plans of one problem are quick."""
    number = {name: index for index, name in enumerate(problem.names)}
    for name in (name for route in routes for name in route if name not in number):
        return Verdict((), (f"there is no site {name!r}",))
    numbered = [tuple(number[name] for name in route) for route in routes]
    if isinstance(problem, Routing):
        return check_fleet(problem, numbered, vehicles)
    check = _check_path if isinstance(problem, PathProblem) else _check_tour
    return check(problem, _rules_of(problem), list(filter(None, numbered)))  # type: ignore[arg-type]


@lru_cache(maxsize=1)
def _rules_of(problem: CoveringTour | PathProblem) -> Rules:
    if isinstance(problem, CoveringTour):
        length = Sum("its length", problem.travel, problem.max_length)
        return Rules(problem.names, [length], problem.constraints)
    ends = problem.source, problem.sink
    limits = (limit_of(f"resource {k}", each, ends) for k, each in enumerate(problem.resources))
    return Rules(problem.names, limits, problem.constraints)


def _check_tour(problem: CoveringTour, rules: Rules, routes: list[Path]) -> Verdict:
    paths = [(0, *route, 0) for route in routes]
    faults = [
        f"route {k}: {fault}"
        for k, path in enumerate(paths, start=1)
        for fault in _tour_faults(problem, rules, path)
    ]
    length = total(problem.travel[arc] for path in paths for arc in pairwise(path))
    visits = Counter(stop for route in routes for stop in route)
    cover_distance, uncovered = check_coverage(problem, visits, len(paths))
    return Verdict((length, cover_distance)[: len(problem.objectives)], (*faults, *uncovered))


def _tour_faults(problem: CoveringTour, rules: Rules, path: Path) -> Iterator[str]:
    if len(set(path)) < len(path) - 1:
        yield "it visits the depot, or a site twice"
        return
    if len(path) - 2 > problem.max_stops:
        yield f"{len(path) - 2} stops are more than {problem.max_stops:g}"
    if any(problem.travel[arc] == math.inf for arc in pairwise(path)):
        yield "it takes a road that does not exist"
    else:
        yield from rules.faults(path)


def _check_path(problem: PathProblem, rules: Rules, routes: list[Path]) -> Verdict:
    if len(routes) != 1:
        return Verdict((), (f"a path is one route, not {len(routes)}",))
    is_cycle = problem.source == problem.sink
    path = (problem.source, *routes[0], problem.sink) if is_cycle else routes[0]
    earned = problem.prizes[problem.covers[list(path)].any(axis=0)]
    cost = total([*(problem.costs[arc] for arc in pairwise(path)), *-earned])
    simple = len(set(path)) == len(path) - is_cycle
    if (path[0], path[-1]) != (problem.source, problem.sink) or not simple or cost == math.inf:
        return Verdict((cost,), ("it is not an elementary path from the source to the sink",))
    faults = [*rules.faults(path), *pair_faults(problem.pairs, path, problem.names)]
    for members in problem.groups.T:
        if len(visited := [problem.names[vertex] for vertex in path if members[vertex]]) > 1:
            faults.append(f"it visits {visited[0]!r} and {visited[1]!r}, which are in one group")
    return Verdict((cost + rules.cost_of_waiting(path),), tuple(faults))
