"""A first pass over the front that solves no master: bounds from estimated duals, and plans."""

import math
from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from orbound.core.model import Model
from orbound.core.problem import Problem
from orbound.search.estimates import ROUGH, estimated
from orbound.search.incumbents import Incumbents
from orbound.search.plans import as_plan, is_within, rounded_up
from orbound.search.run import Run
from orbound.search.steps import Steps
from orbound.support.budget import Budget

_FINEST = 0.005
"""An interval is left to the LPs once the bounds at its ends differ by this share."""

_GAPS = (0.0, 0.055, 0.07, 0.08)
"""A plan is searched for once for each of these that the gap at its level exceeds."""

_WIDE = 0.07

_DEARER = 0.012
"""A plan costs less time than a bound. So one is also sought where it should be so much dearer."""

_FOR_A_LEVEL = 0.1
"""The most of a time limit for a bound, and as much for a plan."""


class Survey:
    """Takes both ends of a band of levels, and then bisects the interval with the widest gap."""

    def __init__(
        self, problem: Problem, run: Run, incumbents: Incumbents, bounds: Steps, ends: list[float]
    ) -> None:
        self._problem, self._run, self._incumbents, self._bounds = problem, run, incumbents, bounds
        self._ends = ends
        self._done: list[float] = []  # ascending

    @property
    def urgency(self) -> float:
        """0 once it is over."""
        return self._next()[0]

    def skip(self, levels: Iterable[float]) -> None:
        """Those that an earlier search has bounded."""
        self._done = sorted({each for each in levels if min(self._ends) <= each <= max(self._ends)})

    def step(self) -> None:
        """A bound and a plan at one level, and a second plan a little below it."""
        run, level = self._run, self._next()[1]
        seconds, has_a_plan = _FOR_A_LEVEL * run.budget.seconds, self._has_a_plan_at(level)
        self._bound(self._model(level), self._ceiling(level), run.budget.at_most(seconds))
        insort(self._done, level)
        if not run.options.lower_only:
            self._look_for_plan(level, _GAPS, run.budget.at_most(seconds))
            low = max((each for each in self._done if each < level), default=level)
            has_time = run.budget.elapsed() + seconds < run.budget.seconds or seconds == math.inf
            if has_time and not has_a_plan and (step := self._step_in_bound(low, level)):
                lower = level - (level - low) * min(_DEARER / step, 0.5)
                lower = self._problem.levels.at_least(lower)
                self._look_for_plan(lower, _GAPS[:1], run.budget.at_most(seconds))

    def _next(self) -> tuple[float, float]:
        """How much is unknown around a level, and that level."""
        for end in self._ends:
            if end not in self._done:
                return math.inf, end
        intervals = (self._middle(low, high) for low, high in pairwise(self._done))
        return max([(0.0, 0.0), *intervals, *self._plans_without_a_bound()])

    def _middle(self, low: float, high: float) -> tuple[float, float]:
        """The step in the bound counts for more than that in the level, as gaps are in cost."""
        levels, best = self._problem.levels, self._incumbents.best_at(high)
        if best is None and not self._run.options.lower_only:
            return 0.0, low
        top = high if best is None else best.level
        middle = min(levels.at_least((low + top) / 2), levels.below(top))
        if middle <= low or (step := self._step_in_bound(low, high)) < _FINEST:
            return 0.0, low
        return step * math.sqrt(1 - low / top), middle

    def _plans_without_a_bound(self) -> Iterator[tuple[float, float]]:
        """Those that are much dearer than the plan at the level where their bound was proven.

        Where the gap is wide anyway, a little dearer is too much.
        """
        for cost, level, _ in self._incumbents:
            if self._done[0] <= level < self._done[-1] and cost > 0:
                above = self._done[bisect_left(self._done, level)]
                dearer = 1 - self._incumbents.cost_at(above) / cost
                is_wide = not is_within(_WIDE, self._bounds.under(self._ceiling(level)), cost)
                if dearer > (_FINEST if is_wide else 2 * _DEARER):
                    yield dearer, level

    def _has_a_plan_at(self, level: float) -> bool:
        return any(each.level == level for each in self._incumbents)

    def _step_in_bound(self, low: float, high: float) -> float:
        dear, cheap = (self._bounds.under(self._ceiling(each)) for each in (low, high))
        return 1 - cheap / dear if 0 < dear < math.inf else 0.0

    def _model(self, level: float) -> Model:
        model = self._run.model(self._problem, level)
        return model.integer or model

    def _ceiling(self, level: float) -> float:
        return self._problem.levels.at_least(math.nextafter(level, math.inf))

    def _bound(self, model: Model, ceiling: float, budget: Budget) -> None:
        assert model.heuristics.ascent is not None
        run, ascent = self._run, model.heuristics.ascent()
        start = run.starts.near(ceiling)
        bound, start = estimated(model, ascent, ROUGH, start, run, budget)
        self._bounds.raise_to(ceiling, rounded_up(bound, model.rules.cost_step))
        run.starts.add(start)

    def _look_for_plan(self, level: float, gaps: Sequence[float], budget: Budget) -> None:
        """From the nearest plan, and again while the gap is wide."""
        incumbents, model = self._incumbents, self._model(level)
        bound, improve = self._bounds.under(self._ceiling(level)), model.heuristics.improve
        near = min(incumbents, key=lambda each: abs(each.level - level), default=None)
        plan = None if near is None else near.plan
        for gap in gaps:
            if improve and not (budget.spent() or is_within(gap, bound, incumbents.cost_at(level))):
                plan = improve(plan or {}, budget)
                incumbents.offer(as_plan(model, plan))
                self._run.keep(plan or ())
