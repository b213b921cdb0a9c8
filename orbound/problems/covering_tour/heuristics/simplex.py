"""Duals that are optimal unless tabu search has missed a route.

An iteration of the loop costs milliseconds of Python and of loading GLOP, and an LP of a small tour
takes ten or so. Here they take microseconds, and the loop is left with one that confirms them.
"""

import math
from collections.abc import Sequence

import numpy as np

from orbound.core.columns import Column
from orbound.core.model import Estimate
from orbound.core.rows import Row
from orbound.problems.covering_tour.heuristics.known_routes import KnownRoutes, with_cuts
from orbound.problems.covering_tour.heuristics.pivots import Basis, optimize
from orbound.problems.covering_tour.heuristics.pricer import prizes_of, walker_for
from orbound.problems.covering_tour.heuristics.roads import Roads
from orbound.problems.routes import RouteColumns
from orbound.support import tolerances
from orbound.support.arrays import Bools
from orbound.support.budget import Budget

_ROUTES, _ROUTES_PER_ROW = 300, 3
_WORK, _CALLS_PER_ROW = 500, 2

_PERTURBATION = 1e-7
"""Small rows demand so much more than large ones. That keeps pivots from cycling, and gives the
duals to the rows with few sites, which leaves the labeler fewer prizes to tell apart."""


class TourSimplex:
    """An `Ascent` for Formulation 2, without a limit on the routes. `covers` is sites × rows."""

    def __init__(self, roads: Roads, column_of: RouteColumns, covers: Bools) -> None:
        self._roads, self._covers = roads, covers
        self._known = KnownRoutes(roads, column_of, _ROUTES + _ROUTES_PER_ROW * covers.shape[1])

    def climb(self, added: Sequence[Row], columns: Sequence[Column], budget: Budget) -> Estimate:
        """From a basis of artificial variables, each dearer than a trip to its row."""
        roads, (covers, self._demand) = self._roads, with_cuts(self._covers, added)
        size, trips = len(self._demand), roads.travel[0] + roads.travel[:, 0]
        nearest = np.where(covers, trips[:, None], math.inf).min(axis=0)
        dear = 2 * np.where(nearest < math.inf, nearest, trips.max()) + roads.unit
        self._prizes = prizes_of(roads, roads.travel, covers, dear)
        self._walker = walker_for(self._prizes, roads.max_stops + 2)
        order = np.argsort(-covers.sum(axis=0), kind="stable").argsort()
        self._known.routes.values[:] = 0
        self._basis = Basis(
            variables=len(self._known.routes.cost) + size + np.arange(size),
            costs=dear,
            values=self._demand + _PERTURBATION * ((order + 1) / size) ** 1.5,
            inverse=np.eye(size),
            direction=np.empty(size),
            cursor=np.zeros(1, np.int64),
        )
        return self.settle(columns, budget)

    def settle(self, columns: Sequence[Column], budget: Budget) -> Estimate:
        """Its solution has all the basic routes, also those at 0."""
        prizes, basis, walker = self._prizes, self._basis, self._walker
        routes = self._known.update(columns, prizes, walker)
        for _ in range(_CALLS_PER_ROW * len(basis.values)):
            if budget.spent() or optimize(prizes, routes, basis, walker, _WORK):
                break
        values, is_route = self._demand @ basis.inverse, basis.variables < len(routes.cost)
        values[values < tolerances.INTEGRALITY] = 0
        primal = self._known.solution(basis.variables[is_route], values[is_route])
        return Estimate(np.where(self._demand > 0, prizes.worth.clip(0), 0), primal)
