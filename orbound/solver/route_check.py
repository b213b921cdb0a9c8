"""Whether routes are feasible, from the problem's data alone.

This shares no code with the solver, on purpose: it is the second opinion. It adds up in another
order than a solver may, so it allows twice the solvers' tolerance. Below 2^53 that is still less
than 1, so whole numbers are compared exactly.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from orbound.pricing.paths.problem import PathProblem
from orbound.pricing.paths.resources import Resource
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.problems.routing.problem import Routing
from orbound.solver.coverage_check import check_coverage
from orbound.support import tolerances
from orbound.support.arrays import Floats, Ints
from orbound.support.errors import InputError

RouteProblem = CoveringTour | Routing | PathProblem
_Path = tuple[int, ...]


@dataclass(frozen=True)
class Verdict:
    """The true objective values of a plan, and each way in which it is infeasible."""

    objectives: tuple[float, ...]
    faults: tuple[str, ...]


def route_faults(problem: RouteProblem, routes: Sequence[Sequence[Hashable]]) -> Verdict:
    """Checks routes that hold the problem's own names. Further plans of one problem are quick."""
    rules = _rules_of(problem)
    for name in (name for route in routes for name in route if name not in rules.number):
        return Verdict((), (f"there is no site {name!r}",))
    numbered = [tuple(rules.number[name] for name in route) for route in routes if len(route)]
    if isinstance(problem, PathProblem):
        return _check_path(problem, rules, numbered)

    paths = [(0, *route, 0) for route in numbered]
    faults = [
        f"route {k}: {fault}"
        for k, path in enumerate(paths, start=1)
        for fault in _tour_faults(problem, rules, path)
    ]
    length = _total(problem.travel[arc] for path in paths for arc in pairwise(path))
    visits = Counter(stop for route in numbered for stop in route)
    if isinstance(problem, Routing):
        durations = (
            _total([*problem.travel[path[:-1], path[1:]], *problem.service_times[list(path)]])
            for path in paths
        )
        both = (length, max(durations, default=0.0))[: len(problem.objectives)]
        return Verdict(both, (*faults, *_fleet_faults(problem, visits, len(paths))))
    cover_distance, uncovered = check_coverage(problem, visits, len(paths))
    return Verdict((length, cover_distance)[: len(problem.objectives)], (*faults, *uncovered))


def _total(terms: Iterable[float]) -> float:
    try:
        return math.fsum(terms)
    except OverflowError:
        return math.inf


def _tolerance(limit: float, rounding: float) -> float:
    return 2 * (min(rounding, tolerances.MOST_EXCESS) if limit < tolerances.WHOLE else rounding)


def _exceeds(value: float, given: float, origin: float, rounding: float, use: Floats) -> bool:
    """A huge number that is both a limit and a use is out of reach, if its tolerance hides arcs."""
    limit = given - origin
    if value < limit or limit == math.inf:
        return False
    tolerance = _tolerance(limit, rounding)
    if limit >= tolerances.HUGE and (use == given).any() and (use[use > 0] <= tolerance).any():
        return True
    return value - limit > tolerance


@dataclass(frozen=True, eq=False)
class _Sum:
    """A limit and a minimum on what the arcs of a path use."""

    what: str
    use: Floats
    limit: float
    minimum: float = 0.0
    limit_name: str = ""

    def faults(self, path: _Path, names: Sequence[Hashable]) -> Iterator[str]:
        amounts, limit, least = self.use[path[:-1], path[1:]].tolist(), self.limit, self.minimum
        used = _total(amounts)
        if min(amounts) < 0:  # What counts is the peak, and the amount never falls below 0.
            used = max(accumulate(amounts, lambda a, b: max(a + b, 0.0), initial=0.0))
        if used == math.inf or _exceeds(used, limit, 0.0, tolerances.RESOURCE * limit, self.use):
            yield f"{self.what} {used:.16g} is above {self.limit_name}{limit:.16g}"
        if least - used > _tolerance(least, tolerances.RESOURCE * least):
            yield f"{self.what} {used:.16g} is below {least:.16g}"


class _Clock:
    """Windows. Times are counted from the earliest opening, so that their size costs no digits."""

    def __init__(self, what: str, resource: Resource, ends: tuple[int, int]) -> None:
        assert resource.windows is not None
        self._what, self._resource, self._use = what, resource, resource.use
        opens, closes = resource.windows[:, 0], np.minimum(resource.windows[:, 1], resource.limit)
        self._windows: list[tuple[float, float]] = [
            *zip(opens.tolist(), closes.tolist(), strict=True)
        ]
        given = resource.departure
        self._departure = (
            self._windows[ends[0]]
            if given is None
            else (float(given[0]), min(float(given[1]), resource.limit))
        )
        first = float(np.delete(opens, ends).min(initial=closes[ends[1]]))
        self._origin = max(self._departure[0], first if first < math.inf else 0.0)

    def faults(self, path: _Path, names: Sequence[Hashable]) -> Iterator[str]:
        time, origin, steps = -math.inf, self._origin, (len(names) + 2) * tolerances.ROUNDING
        for vertex, (use, opens, closes) in zip(path, self._stops(path), strict=True):
            time = max(time + use, opens - origin) if use < math.inf else use
            rounding = tolerances.ROUNDING * closes + steps * abs(closes - origin)
            if time == math.inf or _exceeds(time, closes, origin, rounding, self._use):
                yield (
                    f"{self._what} is {time + origin:.16g} at {names[vertex]!r}, "
                    f"which is above {closes:.16g}"
                )
                return
        if (limit := self._resource.max_span) < math.inf:
            last = max(opens for opens, _ in (self._departure, *self._windows))
            rounding = tolerances.RESOURCE * limit + tolerances.ROUNDING * last
            if self.span(path) - limit > _tolerance(limit, rounding + steps * abs(last - origin)):
                yield f"{self._what}: its span {self.span(path):.16g} is above {limit:.16g}"

    def span(self, path: _Path) -> float:
        return _total([*self._use[path[:-1], path[1:]], self._waiting(path)])

    def cost_of_waiting(self, path: _Path) -> float:
        rate = self._resource.waiting_cost
        return rate * self._waiting(path) if rate else 0.0

    def _waiting(self, path: _Path) -> float:
        """The most by which an opening follows an earlier deadline and the use in between."""
        waiting, deadline = 0.0, math.inf
        for use, opens, closes in self._stops(path):
            waiting = max(waiting, opens - self._origin - (deadline + use))
            deadline = min(deadline + use, closes - self._origin)
        return waiting

    def _stops(self, path: _Path) -> Iterator[tuple[float, float, float]]:
        """What the arc to each vertex uses, and the vertex's window."""
        yield 0.0, *self._departure
        for tail, head in pairwise(path):
            yield self._use.item(tail, head), *self._windows[head]


class _Rules:
    """What each route of a problem must keep to."""

    def __init__(self, problem: RouteProblem) -> None:
        self.number = {name: index for index, name in enumerate(problem.names)}
        self._problem, self._limits = problem, list(_limits(problem))
        self._allowed: dict[_Path, bool] = {}

    def faults(self, path: _Path) -> Iterator[str]:
        """Of an elementary path whose arcs all exist."""
        for limit in self._limits:
            yield from limit.faults(path, self._problem.names)
        if self._problem.constraints and path not in self._allowed:
            self._allowed[path] = _FixedRoute(path, self.number).meets(self._problem.constraints)
        if not self._allowed.get(path, True):
            yield "it breaks a side constraint"

    def cost_of_waiting(self, path: _Path) -> float:
        return sum(each.cost_of_waiting(path) for each in self._limits if isinstance(each, _Clock))


_rules_of = lru_cache(maxsize=1)(_Rules)


def _limits(problem: RouteProblem) -> Iterator[_Sum | _Clock]:
    if isinstance(problem, CoveringTour):
        yield _Sum("its length", problem.travel, problem.max_length)
        return
    if isinstance(problem, Routing):
        ends, duration = (0, 0), problem.travel + problem.service_times[:, None]
        loads = np.broadcast_to(problem.demands, duration.shape)
        yield _Sum("its load", loads, problem.capacity, limit_name="the capacity ")
        yield _Sum("its length", duration, problem.max_length, problem.min_length)
        if problem.time_windows is not None:
            yield _Clock("time", Resource(duration, windows=problem.time_windows), ends)
    else:
        ends = problem.source, problem.sink
    for index, each in enumerate(problem.resources):
        if each.windows is None:
            yield _Sum(f"resource {index}: its use", each.use, each.limit, each.minimum)
        else:
            yield _Clock(f"resource {index}", each, ends)


class _FixedRoute:
    """Gives side constraints the literals of one route, each fixed to its value."""

    def __init__(self, path: _Path, number: dict[Hashable, int]) -> None:
        from ortools.sat.python import cp_model  # It is slow to import, and seldom needed.

        self._model, self._solver = cp_model.CpModel(), cp_model.CpSolver()
        self._feasible = (cp_model.OPTIMAL, cp_model.FEASIBLE)
        self._number, self._taken = number, {*((vertex,) for vertex in path), *pairwise(path)}
        self._literals: dict[tuple[int, ...], Any] = {}

    def visits(self, site: Hashable) -> Any:
        return self._literal(site)

    def travels(self, tail: Hashable, head: Hashable) -> Any:
        return self._literal(tail, head)

    def meets(self, constraints: Iterable[Any]) -> bool:
        for constraint in constraints:
            constraint(self._model, self)
        if fault := self._model.validate():
            raise InputError(f"CP-SAT refuses a side constraint: {fault}")
        self._solver.parameters.num_workers = 1
        self._solver.parameters.catch_sigint_signal = False
        return self._solver.solve(self._model) in self._feasible

    def _literal(self, *sites: Hashable) -> Any:
        for site in (site for site in sites if site not in self._number):
            raise InputError(f"there is no vertex {site!r}")
        key = tuple(self._number[site] for site in sites)
        if key not in self._literals:
            self._literals[key] = self._model.new_bool_var("")
            self._model.add(self._literals[key] == int(key in self._taken))
        return self._literals[key]


def _tour_faults(problem: CoveringTour | Routing, rules: _Rules, path: _Path) -> Iterator[str]:
    if len(set(path)) < len(path) - 1:
        yield "it visits the depot, or a site twice"
        return
    if len(path) - 2 > problem.max_stops:
        yield f"{len(path) - 2} stops are more than {problem.max_stops:g}"
    if any(problem.travel[arc] == math.inf for arc in pairwise(path)):
        yield "it takes a road that does not exist"
    else:
        yield from rules.faults(path)


def _fleet_faults(problem: Routing, visits: Counter[int], routes: int) -> Iterator[str]:
    for customer in range(1, len(problem.names)):
        if visits[customer] != 1:
            yield f"customer {problem.names[customer]!r} is visited {visits[customer]} times"
    if routes > problem.max_vehicles:
        yield f"{routes} routes are more than the {problem.max_vehicles:g} vehicles"


def _check_path(problem: PathProblem, rules: _Rules, routes: list[_Path]) -> Verdict:
    if len(routes) != 1:
        return Verdict((), (f"a path is one route, not {len(routes)}",))
    is_cycle = problem.source == problem.sink
    path = (problem.source, *routes[0], problem.sink) if is_cycle else routes[0]
    earned = problem.prizes[problem.covers[list(path)].any(axis=0)]
    cost = _total([*(problem.costs[arc] for arc in pairwise(path)), *-earned])
    simple = len(set(path)) == len(path) - is_cycle
    if (path[0], path[-1]) != (problem.source, problem.sink) or not simple or cost == math.inf:
        return Verdict((cost,), ("it is not an elementary path from the source to the sink",))
    faults = [*rules.faults(path), *_pair_faults(problem.pairs, path, problem.names)]
    for members in problem.groups.T:
        if len(visited := [problem.names[vertex] for vertex in path if members[vertex]]) > 1:
            faults.append(f"it visits {visited[0]!r} and {visited[1]!r}, which are in one group")
    return Verdict((cost + rules.cost_of_waiting(path),), tuple(faults))


def _pair_faults(pairs: Ints, path: _Path, names: Sequence[Hashable]) -> Iterator[str]:
    for pickup, delivery in pairs.tolist():
        if (met := [stop for stop in path if stop in (pickup, delivery)]) not in (
            [],
            [pickup, delivery],
        ):
            what = "delivers before it picks up" if len(met) > 1 else "has only one"
            yield f"of pickup {names[pickup]!r} and delivery {names[delivery]!r}, it {what}"
