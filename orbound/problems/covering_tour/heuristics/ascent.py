"""Duals that are nearly optimal, in a small part of the time that the simplex method takes.

With hundreds of sites, column generation needs hundreds of iterations, as the master's duals are
extreme points. These move smoothly, and come within a few per mille of the LP's value.
"""

import math
from collections.abc import Sequence

import numpy as np

from orbound.core.columns import Column
from orbound.core.model import Estimate
from orbound.core.rows import Row
from orbound.problems.covering_tour.heuristics.known_routes import KnownRoutes, with_cuts
from orbound.problems.covering_tour.heuristics.pricer import prizes_of, walker_for
from orbound.problems.covering_tour.heuristics.projections import Effort, Rows, ascend
from orbound.problems.covering_tour.heuristics.roads import Roads
from orbound.problems.routes import RouteColumns
from orbound.support.arrays import Bools, Floats
from orbound.support.budget import Budget

_FIRST_STEPS, _FURTHER_STEPS = np.geomspace(4, 0.15, 280), np.geomspace(0.6, 0.15, 80)
"""In first duals. The further ones follow new rows."""

_SETTLING_STEPS, _STEPS_PER_CALL = np.full(40, 0.15), 20
_CLIMBING, _SETTLING = Effort(7, 0.15, 0.6, True), Effort(16, 0.3, 0.3, False)
_ROUTES = 600
"""There is room for so many, and as many again if the rows are as many."""

_FARTHEST = 1000
"""In typical arcs. Beyond that, a round trip stands for a missing road."""

_SMALLEST_VALUE = 1e-3


class TourAscent:
    """An `Ascent` for Formulation 2. If `spare` is given, the row of a share follows the others.

    Args:
        covers: Sites × rows.
        people: Of each row that may stay unmet, and +inf for the others.
        spare: The most people in the unmet rows.
    """

    def __init__(
        self,
        roads: Roads,
        column_of: RouteColumns,
        covers: Bools,
        people: Floats,
        spare: float | None,
    ) -> None:
        self._roads, self._covers, self._people, self._spare = roads, covers, people, spare
        self._known = KnownRoutes(roads, column_of, _ROUTES + min(covers.shape[1], _ROUTES))
        # At first the sites earn about what a stop costs. A row of few sites has a large dual.
        per_stop = np.median(roads.travel[0] + roads.travel[:, 0]) / roads.max_stops + roads.unit
        scale = _scales(covers)
        self._unit = float(min(per_stop, _FARTHEST * roads.unit) / ((covers @ scale).mean() or 1))
        self._duals, self._steps = self._unit * scale / 2, _FIRST_STEPS
        free = people < math.inf
        self._price = np.array([self._duals[free].sum() / people[free].sum() if free.any() else 1])

    def climb(self, added: Sequence[Row], columns: Sequence[Column], budget: Budget) -> Estimate:
        covers, demand = with_cuts(self._covers, added)
        duals = np.append(self._duals, np.zeros(covers.shape[1] - len(self._duals)))
        self._prizes = prizes_of(self._roads, self._roads.travel, covers, duals)
        self._duals = self._prizes.worth
        self._rows = Rows(
            demand=demand,
            served=np.zeros(len(duals)),
            scale=np.append(_scales(self._covers), np.ones(len(added))),
            unclipped=duals,
            people=np.append(self._people, np.full(len(added), math.inf)),
            spare=float(self._spare or 0),
            price=self._price,
        )
        steps, self._steps = self._steps, _FURTHER_STEPS
        return self._estimate(columns, steps, _CLIMBING, budget)

    def settle(self, columns: Sequence[Column], budget: Budget) -> Estimate:
        return self._estimate(columns, _SETTLING_STEPS, _SETTLING, budget)

    def _estimate(
        self, columns: Sequence[Column], steps: Floats, effort: Effort, budget: Budget
    ) -> Estimate:
        prizes, rows, duals = self._prizes, self._rows, self._duals
        walker = walker_for(prizes, self._roads.max_stops + 2)
        routes = self._known.update(columns, prizes, walker)
        for part in np.array_split(self._unit * steps, len(steps) // _STEPS_PER_CALL):
            if not budget.spent():
                ascend(prizes, routes, rows, walker, part, effort)
        own, added = np.split(duals, [self._covers.shape[1]])
        share = np.zeros(0) if self._spare is None else -self._price
        used = np.flatnonzero(routes.values > _SMALLEST_VALUE)
        primal = self._known.solution(used, routes.values[used])
        return Estimate(np.concatenate([own, share, added]), primal)


def _scales(covers: Bools) -> Floats:
    return np.asarray(covers.sum(axis=0).clip(1) ** -0.5)
