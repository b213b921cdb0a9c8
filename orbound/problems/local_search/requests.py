"""A heuristic pricer for pickups and deliveries, where a beam of labels seldom closes its pairs.

It is a large neighbourhood search on single routes, as in Ropke and Cordeau (2009). A *request*
is a pickup with its delivery, or a customer on its own.
"""

import math
from typing import NamedTuple

import numpy as np

from orbound.core.columns import batch
from orbound.core.pricer import Duals, Priced
from orbound.pricing.paths.charges import COUNTS
from orbound.pricing.paths.stages import PathColumns
from orbound.support.arrays import NONE, Bits, Bools, Floats, Ints
from orbound.support.budget import Budget
from orbound.support.compiled import inline, kernel
from orbound.support.draws import below, uniform

MOST_REMOVED = 3
BLINK = 0.2  # the chance of overlooking a request

_MOVES, _MOST_ROUNDS, _COLUMNS = 12, 6, 60
"""From each start in a round; the rounds that it takes to give up; and the most that it returns."""


class _Graph(NamedTuple):
    cost: Floats
    use: Floats  # tail × head × resource
    earliest: Floats
    latest: Floats
    requests: Ints  # a line for each: its first vertex, and its second or NONE
    partner: Ints  # per vertex; itself if it has none


class _Route(NamedTuple):
    stops: Ints  # with the depot before and after
    size: Ints  # one number: the stops in between
    visits: Bools
    used: Floats  # per position
    room: Floats  # per position, the most that lets the rest be on time
    shifted: Floats  # scratch, per resource
    random: Bits


class RequestSearch:
    """Starts from the master's best columns. It heeds neither spans nor subset rows, but checks."""

    name, counts = "local search", COUNTS

    def __init__(self, block: PathColumns) -> None:
        self._block, problem = block, block.problem
        size, resources = problem.size, len(problem.windows.minimum)
        self._partner = np.arange(size)
        self._partner[problem.pairs] = problem.pairs[:, ::-1]
        alone = np.flatnonzero(self._partner == np.arange(size))[1:]
        self._requests = np.vstack([problem.pairs, np.stack([alone, np.full_like(alone, NONE)], 1)])
        self._route = _Route(
            np.zeros(size + 3, np.int64),
            np.zeros(1, np.int64),
            np.zeros(size, np.bool_),
            used=np.zeros((size + 3, resources)),
            room=np.zeros((size + 3, resources)),
            shifted=np.zeros(resources),
            random=np.ones(1, np.uint64),
        )

    def price(self, duals: Duals, budget: Budget) -> Priced:
        problem, starts = self._block.problem_at(duals), batch(duals.starts()).paths
        windows, cutoff = problem.windows, -duals.constant - duals.tolerance
        costs = problem.usable_costs()
        costs[0, 0] = 0
        limits = windows.use, windows.earliest, windows.latest
        graph = _Graph(costs, *limits, self._requests, self._partner)
        found, values = np.zeros((_MOVES, problem.size + 3), np.int64), np.zeros(_MOVES)
        cheap: dict[tuple[int, ...], float] = {}
        for _ in range(_MOST_ROUNDS):
            for start in starts:
                _search(graph, self._route, start, found, values)
                for line in np.flatnonzero(values < cutoff):
                    cheap[0, *filter(None, found[line].tolist()), 0] = values[line]
            if len(cheap) > len(starts) / 4 or budget.spent():
                break
        best = sorted(cheap, key=cheap.__getitem__)[:_COLUMNS]
        feasible = (path for path in best if len(path) > 2 and problem.allows(path))
        return Priced(self._block.columns(tuple(feasible), duals))


@kernel
def _search(graph: _Graph, route: _Route, start: Ints, found: Ints, values: Floats) -> None:
    """Each move removes some requests from the best route so far, and inserts all that pay."""
    best = NONE
    for move in range(len(values)):
        _load(route, start if best == NONE else found[best])
        for _ in range(1 + below(route.random, MOST_REMOVED) if move else 0):
            if route.size[0]:
                vertex = route.stops[1 + below(route.random, route.size[0])]
                route.visits[vertex] = route.visits[graph.partner[vertex]] = False
                _close_gaps(route)
        values[move] = _measure(graph, route)
        while values[move] < math.inf and _insert_best(graph, route):
            values[move] = _measure(graph, route)
        for position in range(len(route.stops)):
            found[move, position] = route.stops[position] if position <= route.size[0] else 0
        if values[move] < (math.inf if best == NONE else values[best]):
            best = move


@inline
def _load(route: _Route, path: Ints) -> None:
    for vertex in range(len(route.visits)):
        route.visits[vertex] = False
    size = 0
    while path[size + 1]:
        size += 1
        route.stops[size], route.visits[path[size]] = path[size], True
    route.size[0], route.stops[size + 1] = size, 0


@inline
def _close_gaps(route: _Route) -> None:
    size = 0
    for position in range(1, route.size[0] + 1):
        if route.visits[route.stops[position]]:
            size += 1
            route.stops[size] = route.stops[position]
    route.size[0], route.stops[size + 1] = size, 0


@inline
def _measure(graph: _Graph, route: _Route) -> float:
    """Sets `used` and `room`. Returns the cost, or +inf if the route is late."""
    cost, end = 0.0, route.size[0] + 1
    for position in range(end):
        cost += graph.cost[route.stops[position], route.stops[position + 1]]
    for resource in range(len(route.shifted)):
        route.room[end, resource] = graph.latest[0, resource]
        for position in range(end if end > 1 else 0):
            tail, head = route.stops[position], route.stops[position + 1]
            used = _arrival(graph, route.used[position, resource], tail, head, resource)
            route.used[position + 1, resource] = used
            if used > graph.latest[head, resource]:
                return math.inf
        for position in range(end - 1, 0, -1):
            tail, head = route.stops[position], route.stops[position + 1]
            room = route.room[position + 1, resource] - graph.use[tail, head, resource]
            route.room[position, resource] = min(room, graph.latest[tail, resource])
    return cost


@inline
def _arrival(graph: _Graph, used: float, tail: int, head: int, resource: int) -> float:
    return float(max(used + graph.use[tail, head, resource], graph.earliest[head, resource]))


@inline
def _insert_best(graph: _Graph, route: _Route) -> bool:
    """Inserts the request that saves the most, if any saves."""
    least, chosen = 0.0, (NONE, NONE, NONE)
    for request in range(len(graph.requests)):
        first, second = graph.requests[request, 0], graph.requests[request, 1]
        if not route.visits[first] and uniform(route.random) > BLINK:
            for at in range(route.size[0] + 1):
                added, later = _cheapest_after(graph, route, first, second, at, least)
                if added < least:
                    least, chosen = added, (request, at, later)
    request, at, later = chosen
    if request != NONE:
        if graph.requests[request, 1] != NONE:
            _insert(route, graph.requests[request, 1], later)
        _insert(route, graph.requests[request, 0], at)
    return request != NONE


@inline
def _cheapest_after(
    graph: _Graph, route: _Route, first: int, second: int, at: int, least: float
) -> tuple[float, int]:
    """With `first` after position `at`: the least added cost, and the position before `second`."""
    stops, cost, best = route.stops, graph.cost, NONE
    added, tail = cost[stops[at], first] - cost[stops[at], stops[at + 1]], first
    for resource in range(len(route.shifted)):
        route.shifted[resource] = route.used[at, resource]
    if added == math.inf or not _advance(graph, route, stops[at], first):
        return math.inf, NONE
    for position in range(at, route.size[0] + 1 if second != NONE else at + 1):
        head = stops[position + 1]
        if second == NONE:
            total = added + cost[tail, head]
        else:
            total = added + cost[tail, second] + cost[second, head]
        if total < least and _fits(graph, route, tail, second, position + 1):
            least, best = total, position
        if not head or cost[tail, head] == math.inf or not _advance(graph, route, tail, head):
            break
        added += cost[tail, head] - cost[head, stops[position + 2]]
        tail = head
    return (math.inf if best == NONE else least), best


@inline
def _advance(graph: _Graph, route: _Route, tail: int, head: int) -> bool:
    """Moves `shifted` along an arc. Returns whether it is on time."""
    for resource in range(len(route.shifted)):
        route.shifted[resource] = _arrival(graph, route.shifted[resource], tail, head, resource)
        if route.shifted[resource] > graph.latest[head, resource]:
            return False
    return True


@inline
def _fits(graph: _Graph, route: _Route, tail: int, via: int, position: int) -> bool:
    """Whether the route can go on from `shifted` at `tail`, by any `via`, to this position."""
    for resource in range(len(route.shifted)):
        used, last = route.shifted[resource], tail
        if via != NONE:
            used, last = _arrival(graph, used, tail, via, resource), via
            if used > graph.latest[via, resource]:
                return False
        arrival = _arrival(graph, used, last, route.stops[position], resource)
        if arrival > route.room[position, resource]:
            return False
    return True


@inline
def _insert(route: _Route, vertex: int, after: int) -> None:
    route.size[0] += 1
    for position in range(route.size[0] + 1, after + 1, -1):
        route.stops[position] = route.stops[position - 1]
    route.stops[after + 1], route.visits[vertex] = vertex, True
