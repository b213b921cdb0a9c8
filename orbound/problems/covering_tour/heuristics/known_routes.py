"""The routes that an estimate of the duals knows, in arrays that kernels can add to."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from orbound.core.columns import Batch, Column
from orbound.core.rows import Row, Touches
from orbound.problems.covering_tour.heuristics.roads import Roads
from orbound.problems.covering_tour.heuristics.tabu_search import Prizes, Walker, copy, total
from orbound.problems.routes import RouteColumns
from orbound.support.arrays import Bits, Bools, Floats, Ints
from orbound.support.compiled import inline, kernel


class Routes(NamedTuple):
    """A route whose value is 0 may lose its place to a new one."""

    lines: Ints
    cost: Floats  # +inf in a free place
    rows: Ints  # per route, those that it meets
    row_count: Ints
    values: Floats  # λ
    cursor: Ints  # the place that was filled last
    random: Bits


class KnownRoutes:
    """There is `room` for so many."""

    def __init__(self, roads: Roads, column_of: RouteColumns, room: int) -> None:
        self._roads, self._column_of = roads, column_of
        self.routes = Routes(
            lines=np.zeros((room, roads.max_stops + 2), np.int64),
            cost=np.full(room, math.inf),
            rows=np.empty((room, 0), np.uint32),
            row_count=np.zeros(room, np.int64),
            values=np.zeros(room),
            cursor=np.zeros(1, np.int64),
            random=np.ones(1, np.uint64),
        )

    def update(self, columns: Sequence[Column], prizes: Prizes, walker: Walker) -> Routes:
        """With the columns in the place of routes that are not in use, and with these rows."""
        routes, new = self.routes, Batch(column for column in dict.fromkeys(columns) if column.path)
        places = np.argsort(-routes.cost, kind="stable")
        places = places[routes.values[places] == 0][: len(new)]
        routes.lines[places] = 0
        routes.lines[places, : new.paths.shape[1]] = new.paths[: len(places)]
        routes.cost[places], routes.cursor[0] = new.costs[: len(places)], places.max(initial=0)
        rows: Any = np.empty((len(routes.cost), len(prizes.worth) + 1), np.uint32)
        self.routes = routes._replace(rows=rows)
        _list_all_rows(prizes, self.routes, walker)
        return self.routes

    def solution(self, places: Ints, values: Floats) -> dict[Column, float]:
        """The routes in these places with their values, without any that takes a missing road."""
        lines, primal = self.routes.lines[places], dict[Column, float]()
        feasible = self._roads.allows(lines)
        for line, value in zip(lines[feasible].tolist(), values[feasible].tolist(), strict=True):
            column = self._column_of.either_way((0, *filter(None, line), 0))
            primal[column] = primal.get(column, 0.0) + value
        return primal


def with_cuts(covers: Bools, added: Sequence[Row]) -> tuple[Bools, Floats]:
    """Sites × all the rows, and what each demands. A cut that is not on `Touches` demands 0."""
    more, demand = np.zeros((len(covers), len(added)), np.bool_), np.zeros(len(added))
    for index, row in enumerate(added):
        if isinstance(row.count, Touches):
            more[list(row.count.vertices), index], demand[index] = True, max(row.lower, 0)
    return np.hstack([covers, more]), np.append(np.ones(covers.shape[1]), demand)


@kernel
def _list_all_rows(prizes: Prizes, routes: Routes, walker: Walker) -> None:
    for route in range(len(routes.cost)):
        if routes.cost[route] < math.inf:
            list_rows(prizes, routes, walker, route)


@inline
def place(prizes: Prizes, routes: Routes, walker: Walker) -> int:
    """Where the walker's best route is, once it has been put there."""
    cost = total(prizes.cost, walker.best)
    for route in range(len(routes.cost)):
        is_near = abs(routes.cost[route] - cost) <= 1e-12 * cost
        if is_near and digest(routes.lines[route]) == digest(walker.best):
            return route
    for _ in range(len(routes.cost)):
        route = routes.cursor[0] = (routes.cursor[0] + 1) % len(routes.cost)
        if not routes.values[route]:
            routes.cost[route] = cost
            copy(walker.best, routes.lines[route])
            list_rows(prizes, routes, walker, route)
            break
    return int(routes.cursor[0])


@inline
def digest(line: Ints) -> int:
    """The same for any order of the same sites, and seldom for others."""
    cubes = 0
    for site in line:
        cubes += site**3
    return cubes


@inline
def list_rows(prizes: Prizes, routes: Routes, walker: Walker, route: int) -> None:
    is_met, count = walker.times, 0
    for row in range(len(is_met)):
        is_met[row] = 0
    for site in routes.lines[route]:
        for at in range(prizes.first_item[site], prizes.first_item[site + 1]):
            is_met[prizes.items[np.uint64(at)]] = 1
    for row in range(len(is_met)):
        routes.rows[route, count] = row
        count += is_met[row]
    routes.row_count[route] = count
