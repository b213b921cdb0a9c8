"""The weighted sum method, by the dichotomy of Aneja and Nair (1979)."""

import math
from collections.abc import Iterator
from itertools import pairwise

from orbound.bounds import LowerSet, Point
from orbound.bounds.convex import above_lines, lower_left_hull
from orbound.core.columns import Primal
from orbound.core.problem import Problem
from orbound.search.incumbents import Incumbents
from orbound.search.loop import ColumnGeneration, Step
from orbound.search.run import Run
from orbound.search.scalarization import Scalarization
from orbound.support import tolerances

_ENDS = [(1.0, 0.0), (0.0, 1.0)]
_NOISE = 10 * tolerances.OBJECTIVE


class WeightedSum(Scalarization[Point]):
    """Minimizes a weighted sum of both objectives. The parameter is the pair of weights.

    Each bound rules out a half-plane, converged or not, and those alone make the lower set. The
    masters' solutions only choose the weights: one pair for each edge of their convex hull.
    """

    def __init__(self, problem: Problem, run: Run, incumbents: Incumbents) -> None:
        super().__init__(problem, run, incumbents)
        self._bounds = dict(
            zip(_ENDS, (self._model_at(math.inf).lp.floor, problem.levels.least), strict=True)
        )
        self._hull: dict[Point, Primal] = {}
        self._closed: set[Point] = set()

    @property
    def is_open(self) -> bool:
        return math.inf not in self._bounds.values() and bool(self._open())

    def lower_set(self) -> LowerSet:
        return above_lines(self._bounds, _NOISE)

    def _open(self) -> dict[Point, float]:
        """The weights that are left, each with the area that its edge spans."""
        edges = dict.fromkeys(_ENDS, math.inf)
        for (x0, y0), (x1, y1) in pairwise(self._hull):
            total = y0 - y1 + x1 - x0
            edges[(y0 - y1) / total, (x1 - x0) / total] = (y0 - y1) * (x1 - x0)
        return {weights: area for weights, area in edges.items() if weights not in self._closed}

    def _widest(self) -> Point:
        edges = self._open()
        return max(edges, key=edges.__getitem__)

    def _walk(self) -> Iterator[Point]:
        seen: set[Point] = set()
        while self.is_open and (left := [each for each in self._open() if each not in seen]):
            seen.add(left[0])
            yield left[0]

    def _begin(self, weights: Point) -> ColumnGeneration:
        nearest = sorted(self._hull, key=lambda point: _value(weights, point))[:2]
        start = [column for point in nearest for column in self._hull[point]]
        return ColumnGeneration(self._model_at(math.inf).weighted(*weights), self.run, start)

    def _record(self, weights: Point, generation: ColumnGeneration) -> None:
        bound = generation.bound
        if weights not in _ENDS and math.isfinite(bound):
            bound -= tolerances.NOISE * abs(bound)  # The weighted costs were rounded.
        self._bounds[weights] = max(bound, self._bounds.get(weights, -math.inf))
        if generation.primal is not None:
            self._extend_hull(weights, generation.primal)
        if generation.ended:
            self.proved &= generation.status is not Step.STALLED
            heights = [y for _, y in self._hull] or [0.0]
            self._look_for_plan(generation, generation.bound, math.inf, heights[0] - heights[-1])
            if generation.status is not Step.OUT_OF_TIME and not self.run.budget.spent():
                self._closed.add(weights)
            self.done = len(self._closed) / (len(self._closed) + len(self._open()) or 1)

    def _extend_hull(self, weights: Point, solution: Primal) -> None:
        cost = math.fsum(column.cost * weight for column, weight in solution.items())
        point = cost, self._problem.level_of(solution)
        best = min((_value(weights, each) for each in self._hull), default=math.inf)
        if _value(weights, point) + _NOISE * _value(weights, (abs(cost), abs(point[1]))) < best:
            known = self._hull | {point: solution}
            self._hull = {each: known[each] for each in lower_left_hull(known)}


def _value(weights: Point, point: Point) -> float:
    return weights[0] * point[0] + weights[1] * point[1]
