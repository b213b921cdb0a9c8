"""Whether a routing plan is feasible and what it costs, from the problem's data alone."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from ortools.linear_solver import pywraplp

from orbound.pricing.paths.resources import Resource
from orbound.problems.checks.limits import (
    Clock,
    Path,
    Rules,
    Sum,
    Verdict,
    limit_of,
    pair_faults,
    total,
)
from orbound.problems.routing.problem import Routing
from orbound.problems.routing.vehicles import VehicleType
from orbound.support.arrays import Floats
from orbound.support.errors import InputError


def check_fleet(problem: Routing, routes: Sequence[Path], vehicles: Sequence[int]) -> Verdict:
    """The routes are node numbers. See `orbound.check` for a plan that names no vehicles."""
    kinds = _kinds_of(problem)
    if len(vehicles) not in (0, len(routes)):
        raise InputError(f"there are {len(routes)} routes, but {len(vehicles)} vehicles for them")
    if not len(vehicles) and len(kinds) > 1 and not all(routes):
        vehicles = range(len(routes))
    used = [vehicle for vehicle, route in zip(vehicles, routes, strict=False) if route]
    routes, owners = list(filter(None, routes)), {k: each for each in kinds for k in each.vehicles}
    for vehicle, count in Counter(used).items():
        if vehicle not in owners:
            return Verdict((), (f"there is no vehicle {vehicle!r}; they are numbered from 0",))
        if count > 1:
            return Verdict((), (f"vehicle {vehicle} has {count} routes",))
    drivers = [owners[vehicle] for vehicle in used] or _cheapest_drivers(kinds, routes)
    trips, faults = list(zip(drivers, routes, strict=True)), list[str]()
    for number, (kind, route) in enumerate(trips, start=1):
        faults += [f"route {number}: {fault}" for fault in kind.faults(route)]
    longest = max((kind.length(route) for kind, route in trips), default=0.0)
    for index, kind in enumerate(kinds):
        needed = drivers.count(kind)
        if (idle := len(kind.vehicles) - needed) < 0 and problem.vehicles:
            faults.append(
                f"{needed} routes need vehicles of type {index}, which are {needed + idle}"
            )
        if idle > 0 and kind.type.used_when_empty:
            trips += [(kind, ())] * idle
            faults += [f"an empty vehicle of type {index}: {fault}" for fault in kind.faults(())]
    visits = Counter(stop for route in routes for stop in route)
    penalties, unmet = _penalties(problem, visits)
    if len(routes) > problem.max_vehicles:
        unmet.append(f"{len(routes)} routes are more than the {problem.max_vehicles:g} vehicles")
    costs = [term for kind, route in trips for term in kind.costs(route)]
    for key, rate in problem.global_span_costs.items():
        times = [kind.limits[key].times(path) for kind, r in trips if (path := kind.path(r))]
        leaves, ends, spans = zip(*times or [(0.0, 0.0, 0.0)], strict=True)
        costs.append(rate * max(max(ends) - min(leaves), *spans))
    objectives = total([*costs, *penalties]), longest
    return Verdict(objectives[: len(problem.objectives)], (*faults, *unmet))


class _Kind:
    """The rules and the costs of one type of vehicle."""

    def __init__(self, problem: Routing, kind: VehicleType, vehicles: range) -> None:
        self.type, self.vehicles, self._problem = kind, vehicles, problem
        self._ends = problem.ends_of(kind)
        service = problem.service_times[:, None]
        self._travel = self._driven(problem.travel_of(kind))
        self._lengths = self._travel + service
        self._durations = self._driven(problem.times_of(kind)) + service
        loads = np.broadcast_to(problem.demands, self._travel.shape)
        capacity = problem.capacity if kind.capacity is None else kind.capacity
        self.limits: dict[str | int, Sum | Clock] = {
            "load": Sum("its load", loads, capacity, limit_name="the capacity "),
            "length": Sum("its length", self._lengths, problem.max_length, problem.min_length),
            "time": Clock("time", self._clock(), self._ends),
        }
        for index, each in enumerate(problem.resources + kind.resources):
            self.limits[index] = limit_of(f"resource {index}", self._as_driven(each), self._ends)
        self._rules = Rules(problem.names, self.limits.values(), problem.constraints)
        allowed = problem.names if kind.customers is None else kind.customers
        self._allowed = {self._rules.number[name] for name in allowed}

    def path(self, route: Path) -> Path:
        """Empty for a vehicle that stays where it is."""
        start, end = self._ends
        return (start, *route, end) if route or start != end else ()

    def faults(self, route: Path) -> Iterator[str]:
        problem, path = self._problem, self.path(route)
        if len(set(route)) < len(route) or min(route, default=math.inf) < problem.depots:
            yield "it visits the depot, or a site twice"
            return
        if len(route) > problem.max_stops:
            yield f"{len(route)} stops are more than {problem.max_stops:g}"
        for stop in (stop for stop in route if stop not in self._allowed):
            yield f"its vehicle may not serve {problem.names[stop]!r}"
        yield from pair_faults(problem.pairs, route, problem.names)
        if any(self._lengths[arc] + self._durations[arc] == math.inf for arc in pairwise(path)):
            yield "it takes a road that does not exist"
        elif path:
            yield from self._rules.faults(path)

    def costs(self, route: Path) -> list[float]:
        kind, path = self.type, self.path(route)
        rates = (kind.distance_cost, self._travel), (kind.duration_cost, self._durations)
        terms = [rate * each.item(arc) for rate, each in rates if rate for arc in pairwise(path)]
        return [kind.fixed_cost, *terms, self._rules.cost_of_waiting(path) if path else 0.0]

    def length(self, route: Path) -> float:
        travel = (self._travel.item(arc) for arc in pairwise(self.path(route)))
        return total([*travel, *self._problem.service_times[list(route)]])

    def _driven(self, amounts: Floats) -> Floats:
        """An open route pays nothing for the way back."""
        if self.type.returns:
            return amounts
        return np.where(np.arange(len(amounts)) == self._ends[1], 0.0, amounts)

    def _clock(self) -> Resource:
        kind, given = self.type, self._problem.time_windows
        windows = [(0, math.inf)] * len(self._travel) if given is None else given.tolist()
        first, last = windows[self._ends[0]]
        if not kind.returns:
            windows[self._ends[1]] = 0, math.inf
        return Resource(
            self._durations,
            kind.shift[1],
            windows=windows,
            departure=(max(first, kind.shift[0]), last),
            max_span=kind.max_duration,
            waiting_cost=kind.duration_cost,
        )

    def _as_driven(self, resource: Resource) -> Resource:
        use = self._driven(resource.use)
        if self.type.returns:
            return resource
        if resource.windows is None:
            return Resource(use, resource.limit, minimum=resource.minimum)
        windows, given = resource.windows.tolist(), resource.departure
        departure = windows[self._ends[0]] if given is None else given
        windows[self._ends[1]] = 0, math.inf
        return Resource(
            use,
            resource.limit,
            windows=windows,
            departure=(departure[0], departure[1]),
            max_span=resource.max_span,
            waiting_cost=resource.waiting_cost,
        )


@lru_cache(maxsize=1)
def _kinds_of(problem: Routing) -> list[_Kind]:
    return [_Kind(problem, *each) for each in problem.numbered_types()]


def _penalties(problem: Routing, visits: Counter[int]) -> tuple[list[float], list[str]]:
    """What the customers that are left out cost, and the faults in the visits."""
    paid, faults = [], []
    grouped = {name for group in problem.groups for name in group.customers}
    for node in range(problem.depots, len(problem.names)):
        name, penalty = problem.names[node], float(problem.penalties[node])
        if not visits[node] and penalty < math.inf:
            paid.append(penalty)
        elif visits[node] > 1 or not (visits[node] or name in grouped):
            faults.append(f"customer {name!r} is visited {visits[node]} times")
    for group in problem.groups:
        count = sum(visits[problem.node(name)] for name in group.customers)
        if count < group.count and group.penalty < math.inf:
            paid.append(group.penalty * (group.count - count if group.per_visit else 1))
        elif count != group.count:
            faults.append(
                f"{count} of the group {list(group.customers)} are visited, not {group.count}"
            )
    return paid, faults


def _cheapest_drivers(kinds: list[_Kind], routes: list[Path]) -> list[_Kind]:
    """A transportation problem. Each route's fault, and each vehicle too many, costs a lot."""
    if len(kinds) == 1 or not routes:
        return kinds[:1] * len(routes)
    costs = np.array([[total(kind.costs(route)) for kind in kinds] for route in routes])
    faults = np.array([[len(list(kind.faults(route))) for kind in kinds] for route in routes])
    for index, kind in enumerate(kinds):
        if kind.type.used_when_empty:
            stranded = any(kind.faults(()))
            costs[:, index] -= 0 if stranded else total(kind.costs(()))
            faults[:, index] = 2 * faults[:, index] - stranded
    costs = np.where((faults <= 0) & np.isfinite(costs), costs, 0.0)
    weights = costs / (np.abs(costs).max() or 1.0) + 4 * len(routes) * faults
    solver = pywraplp.Solver.CreateSolver("GLOP")
    drives = np.array([[solver.NumVar(0, 1, "") for _ in kinds] for _ in routes])
    extra = [solver.NumVar(0, math.inf, "") for _ in kinds]
    for choices in drives:
        solver.Add(sum(choices) == 1)
    for kind, choices, more in zip(kinds, drives.T, extra, strict=True):
        solver.Add(sum(choices) <= len(kind.vehicles) + more)
    solver.Minimize(1e6 * ((weights * drives).sum() + 3 * len(routes) * sum(extra)))
    solver.Solve()
    return [kinds[np.argmax([each.solution_value() for each in choices])] for choices in drives]
