"""Bound sets for a min-max second objective (Sarpong, 2013, section 3.3.2)."""

import math
from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from orbound import tolerances
from orbound.bounds import LowerSet
from orbound.columns import Column
from orbound.model import Model, Weights
from orbound.problem import Problem
from orbound.result import Solution
from orbound.search.loop import ColumnGeneration
from orbound.search.plans import cost_of, find_plan, is_closed
from orbound.search.run import Run

_SKETCHED_LEVELS = 5
_FOR_A_SKETCH, _FOR_THE_BOUND = 0.1, 0.9
"""Shares of the time that is left."""

_COARSE = 0.03
"""A stretch of levels is halved, not walked, while it holds this share of the frame's area."""


class LevelSearch:
    """Solves the LP, and looks for a plan, at each level where either can change.

    A bound at one level holds at all lower ones, and a solution holds from its own level upward.
    So a level needs no work while the LP solution and the plan from above are still feasible at
    it, and both sets are valid over the whole range after every step.
    """

    def __init__(self, problem: Problem, run: Run) -> None:
        self._problem = problem
        self._run = run
        self._levels = list(problem.levels)
        size = len(self._levels)
        self._bounds = np.full(size, -math.inf)
        self._costs = np.full(size, math.inf)  # of the best plan that is feasible at each level
        self._plans: dict[int, Weights] = {}  # each at the lowest level where it is feasible
        self._relaxed: dict[int, Weights] = {}  # LP solutions, by the level that was solved
        self._open = np.ones(size, dtype=np.bool_)
        self._proved = True

    def search(self) -> None:
        self._sketch()
        while self._open.any() and not self._run.budget.spent():
            self._solve(self._next_level())
            self._run.done = 1 - float(self._open.mean())

    @property
    def finished(self) -> bool:
        """Whether every level's LP is solved to proof."""
        return self._proved and not self._open.any()

    def lower_set(self) -> LowerSet:
        """The staircase of bounds, without the steps and gaps that are rounding error."""
        points, step = [], -math.inf
        for index in reversed(range(len(self._levels))):
            bound, cost = float(self._bounds[index]), float(self._costs[index])
            step = step if is_closed(step, bound) else bound
            if step < math.inf:
                point = (cost if is_closed(bound, cost) else step, self._levels[index])
                points.append(point[: len(self._problem.objectives)])
        return LowerSet.staircase(points)

    def solutions(self) -> list[Solution]:
        return [self._problem.solution(plan) for _, plan in sorted(self._plans.items())[::-1]]

    def _sketch(self) -> None:
        """Spreads a few quick plans over the range, so that even an early stop has some."""
        spread = np.linspace(0, len(self._levels) - 1, _SKETCHED_LEVELS).astype(int)
        for index in [-1] if self._run.options.lower_only else dict.fromkeys(spread.tolist()):
            model = self._problem.model(self._levels[index], self._run.options)
            self._raise_bound(index % len(self._levels), model.floor)
            if model.construct is not None and not self._run.options.lower_only:
                self._offer(model, model.construct({}, self._run.budget.part(_FOR_A_SKETCH)))

    def _solve(self, index: int) -> None:
        model = self._problem.model(self._levels[index], self._run.options)
        known = self._plan_at(index)
        generation = ColumnGeneration(model, self._run, self._start(index), self._bounds[index])
        generation.converge(self._run.budget.part(_FOR_THE_BOUND))
        self._proved &= generation.proved
        self._raise_bound(index, self._rounded_up(model, generation.bound))
        if generation.bound == math.inf:
            self._open[: index + 1] = False
            return
        reach = index if generation.weights is None else self._index_of(generation.weights)
        self._relaxed[index] = generation.weights or {}
        if not self._run.options.lower_only:
            self._offer(model, find_plan(generation, self._bounds[index], known, self._run))
            reach = max([reach, *(level for level in self._plans if level <= index)])
        if not self._run.budget.spent():
            self._open[min(reach, index) : index + 1] = False

    def _next_level(self) -> int:
        """The top level first, as its bound holds everywhere; then where the gap is largest."""
        if self._open[-1]:
            return len(self._levels) - 1
        low, high = max(self._open_stretches(), key=lambda stretch: self._gap_share(*stretch))
        if self._gap_share(low, high) < _COARSE:
            return high
        return min(bisect_left(self._levels, (self._levels[low] + self._levels[high]) / 2), high)

    def _open_stretches(self) -> Iterator[tuple[int, int]]:
        edges = np.flatnonzero(np.diff(self._open, prepend=False, append=False)).tolist()
        return ((low, end - 1) for low, end in zip(edges[-2::-2], edges[::-2], strict=True))

    def _gap_share(self, low: int, high: int) -> float:
        """The part of the frame in which a stretch of levels may hold unknown points."""
        known = np.concatenate([self._bounds, self._costs])
        known = known[np.isfinite(known)]
        if not len(known) or known.min() == known.max():
            return 0.0
        ceiling = self._bounds[low - 1] if low else self._costs[0]
        width = (min(ceiling, known.max()) - max(self._bounds[high], known.min())) / np.ptp(known)
        height = (self._levels[high] - self._levels[low]) / (self._levels[-1] - self._levels[0])
        return float(width * height)

    def _start(self, index: int) -> list[Column]:
        """The columns of the nearest solutions above and below."""
        columns: list[Column] = []
        for solutions in (self._relaxed, self._plans):
            above = min((level for level in solutions if level > index), default=-1)
            below = max((level for level in solutions if level <= index), default=-1)
            columns += [*solutions.get(above, ()), *solutions.get(below, ())]
        return columns

    def _plan_at(self, index: int) -> Weights | None:
        return self._plans.get(max((level for level in self._plans if level <= index), default=-1))

    def _offer(self, model: Model, plan: Weights | None) -> None:
        """Keeps a plan unless a known one is as good, and drops those that it beats."""
        if plan is None:
            return
        index, cost = self._index_of(plan), cost_of(model, plan)
        if is_closed(cost, self._costs[index]):
            return
        beaten = [k for k in self._plans if k >= index and is_closed(self._costs[k], cost)]
        for level in beaten:
            del self._plans[level]
        self._plans[index] = plan
        end = min((level for level in self._plans if level > index), default=len(self._levels))
        self._costs[index:end] = cost
        self._run.pool.add(plan)

    def _index_of(self, weights: Weights) -> int:
        return bisect_left(self._levels, self._problem.level_of(weights))

    def _raise_bound(self, index: int, bound: float) -> None:
        self._bounds[: index + 1] = np.maximum(self._bounds[: index + 1], bound)

    def _rounded_up(self, model: Model, bound: float) -> float:
        if self._run.options.plain_lp or not model.cost_step or not math.isfinite(bound):
            return bound
        steps = (bound - tolerances.OBJECTIVE * abs(bound)) / model.cost_step
        return max(bound, round(math.ceil(steps - tolerances.INTEGRALITY) * model.cost_step, 9))
