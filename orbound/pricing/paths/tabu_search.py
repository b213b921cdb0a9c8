"""Cheap routes near given ones, by tabu search (Desaulniers, Lessard and Hadjar, 2008).

A move drops a stop, adds one that earns a prize, or both. Routes start and end at vertex 0.
"""

import math
from typing import NamedTuple

import numpy as np

from orbound.pricing.paths.problem import Path, PathProblem
from orbound.support import arrays
from orbound.support.arrays import NONE, Floats, Ints
from orbound.support.budget import Budget
from orbound.support.compiled import inline, kernel

_MOVES, _TENURE = 4, 3
_SHARED = -1

_WORK = 2_000_000
"""Between two looks at the budget: routes × vertices × the square of their length."""


class _Graph(NamedTuple):
    cost: Floats
    use: Floats  # tail × head × resource
    earliest: Floats
    latest: Floats
    minimum: Floats
    prize: Floats  # per item
    items: Ints  # per vertex, the list of items that it covers
    coverers: Ints  # per item, the list of vertices that cover it


class _Search(NamedTuple):
    """A route is a line of vertex 0, its stops, and then 0 to the end."""

    routes: Ints  # the starts, each of which moves on
    best: Ints  # for each, the best route that it came to
    least: Floats  # and its cost
    owner: Ints  # per item: the position of its only stop, 0 if it has none, or _SHARED
    gain: Floats  # position × vertex: the prizes of the vertex's items that the position owns
    free_from: Ints  # per vertex, the first move that may touch it
    rest: Ints  # the route in hand without one stop


def cheap_neighbours(
    problem: PathProblem, starts: Ints, max_stops: float, cutoff: float, budget: Budget
) -> tuple[Path, ...]:
    """Feasible routes below the cutoff, cheapest first: at most one for each start."""
    problem = problem.between(-math.inf, cutoff)  # A move off a huge arc would cancel all else.
    windows, cost, prized = problem.windows, problem.usable_costs(), problem.prizes > 0
    cost[0, 0] = 0
    covers = problem.covers[:, prized]
    graph = _Graph(
        cost=cost,
        use=windows.use,
        earliest=windows.earliest,
        latest=windows.latest,
        minimum=windows.minimum,
        prize=problem.prizes[prized],
        items=arrays.lists(covers),
        coverers=arrays.lists(covers.T),
    )
    width = int(min(max_stops + 2, starts.shape[1] + _MOVES))
    routes = np.zeros((len(starts), width), np.int64)
    routes[:, : starts.shape[1]] = starts
    search = _Search(
        routes=routes,
        best=np.zeros_like(routes),
        least=np.full(len(routes), cutoff),
        owner=np.empty(len(graph.prize), np.int64),
        gain=np.empty((width, problem.size)),
        free_from=np.empty(problem.size, np.int64),
        rest=np.empty(width, np.int64),
    )
    at_once = _WORK // (problem.size * width**2) + 1
    for first in range(0, len(routes), at_once):
        if not budget.spent():
            _search(graph, search, first, min(first + at_once, len(routes)))
    found = search.best[np.argsort(search.least, kind="stable")[: (search.least < cutoff).sum()]]
    return tuple(dict.fromkeys((0, *filter(None, line), 0) for line in found.tolist()))


@kernel
def _search(graph: _Graph, search: _Search, first: int, end: int) -> None:
    for start in range(first, end):
        route = search.routes[start]
        for vertex in range(len(search.free_from)):
            search.free_from[vertex] = 0
        for move in range(_MOVES):
            cost, dropped, added, at = _best_move(graph, search, route, move)
            if cost == math.inf:
                break
            search.free_from[route[dropped]] = search.free_from[added] = move + _TENURE
            _drop(route, dropped, search.rest)
            for position in range(len(route)):
                route[position] = _with_stop(search.rest, added, at, position)
            if cost < search.least[start]:
                search.least[start] = cost
                _drop(route, 0, search.best[start])


@inline
def _best_move(
    graph: _Graph, search: _Search, route: Ints, move: int
) -> tuple[float, int, int, int]:
    """The cost after it, the position to drop, the vertex to add, and where. 0 stands for none."""
    stops, gain, rest = _count_stops(route), search.gain, search.rest
    earned = _tally_prizes(graph, search, route, stops)
    best = math.inf, 0, 0, 0
    for dropped in range(0 if stops + 2 < len(route) else 1, stops + 1):
        if dropped and search.free_from[route[dropped]] > move:
            continue
        _drop(route, dropped, rest)
        arcs, base = stops + (dropped == 0), gain[dropped, route[dropped]] - earned
        for position in range(arcs):
            base += graph.cost[rest[position], rest[position + 1]]
        if dropped and arcs > 1 and base < best[0] and _fits(graph, rest, 0, arcs, arcs):
            best = base, dropped, 0, arcs
        for added in range(1, len(graph.cost)):
            prize = gain[0, added] + (gain[dropped, added] if dropped else 0.0)
            if prize > 0 and base - prize < best[0] and search.free_from[added] <= move:
                for at in range(1, arcs + 1):
                    tail, head = rest[at - 1], rest[at]
                    detour = graph.cost[tail, added] + graph.cost[added, head]
                    cost = base - prize + detour - graph.cost[tail, head]
                    stays = added == route[dropped] and at == dropped
                    if cost < best[0] and not stays and _fits(graph, rest, added, at, arcs + 1):
                        best = cost, dropped, added, at
    return best


@inline
def _tally_prizes(graph: _Graph, search: _Search, route: Ints, stops: int) -> float:
    """Sets `owner` and `gain`, and returns what the route earns."""
    for item in range(len(search.owner)):
        search.owner[item] = 0
    for position in range(stops + 1):
        for vertex in range(len(graph.cost)):
            search.gain[position, vertex] = 0
        for item in graph.items[route[position]]:
            if item == NONE:
                break
            search.owner[item] = _SHARED if search.owner[item] else position
    earned = 0.0
    for item, owner in enumerate(search.owner):
        earned += graph.prize[item] if owner else 0.0
        for vertex in graph.coverers[item]:
            if vertex == NONE or owner == _SHARED:
                break
            search.gain[owner, vertex] += graph.prize[item]
    return earned


@inline
def _fits(graph: _Graph, rest: Ints, added: int, at: int, arcs: int) -> bool:
    """Whether the route of so many arcs keeps to every resource."""
    for resource in range(len(graph.minimum)):
        tail, used = 0, 0.0
        for position in range(1, arcs + 1):
            head = _with_stop(rest, added, at, position)
            used = max(used + graph.use[tail, head, resource], graph.earliest[head, resource])
            if used > graph.latest[head, resource]:
                return False
            tail = head
        if used < graph.minimum[resource]:
            return False
    return True


@inline
def _with_stop(rest: Ints, added: int, at: int, position: int) -> int:
    """The vertex at a position, once `added` is put in `at` another."""
    return added if position == at else int(rest[position - (position > at)])


@inline
def _drop(route: Ints, dropped: int, rest: Ints) -> None:
    for position in range(len(route) - 1):
        rest[position] = route[position + (0 < dropped <= position)]
    rest[-1] = 0


@inline
def _count_stops(route: Ints) -> int:
    stops = 0
    while route[stops + 1]:
        stops += 1
    return stops
