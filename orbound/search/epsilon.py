"""The ε-constraint method (Sarpong, 2013, sections 3.2 and 3.3.2)."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbound.bounds import LowerSet
from orbound.bounds.box import nondominated
from orbound.core.model import Model
from orbound.core.problem import Problem
from orbound.core.result import LpSolution
from orbound.core.rows import Row
from orbound.master.optimum import Optimum
from orbound.search.dual_bound import Proof
from orbound.search.estimates import PRECISE, estimated
from orbound.search.incumbents import Incumbents
from orbound.search.loop import ColumnGeneration, Step
from orbound.search.models import below
from orbound.search.plans import closing_bound, is_closed, rounded_up, whole_optimum
from orbound.search.run import Run
from orbound.search.scalarization import Scalarization
from orbound.search.steps import Steps, Stretches, stride
from orbound.search.survey import Survey
from orbound.support import tolerances

_FIRST_TIME_SHARE = 0.1
_SKETCHED_LEVELS = 5
_FOR_A_SKETCH, _FOR_THE_FLOOR = 0.02, 0.3
"""Shares of the time that is left."""

_COARSE, _COARSE_IN_A_HURRY = 0.2, 0.002
"""An ε-interval is bisected while its gap has this share of the area between the extreme points.
Bisecting costs extra LPs, so it goes further only under a time limit."""


class Scope(NamedTuple):
    """A band of levels: the solutions whose second objective is from `low` to under `ceiling`."""

    low: float = -math.inf
    ceiling: float = math.inf


class EpsilonConstraint(Scalarization[float]):
    """Minimizes the first objective with the second below a *ceiling*, which is the parameter.

    A bound under one ceiling holds under all lower ones, and a solution holds from its own level
    upward. So a level needs no work while the LP solution and the plan from above are still
    feasible at it, and both sets are valid over the whole range after every step.
    """

    def __init__(self, problem: Problem, run: Run, incumbents: Incumbents, scope: Scope) -> None:
        super().__init__(problem, run, incumbents)
        self._scope, self._levels = scope, problem.levels
        self._low = max(scope.low, self._levels.least)
        self._top = self._levels.below(scope.ceiling)  # where the front ends, as far as is known
        self._bounds = Steps()
        self._open = Stretches(self._levels, [(self._low, scope.ceiling)])
        self._put_off: list[tuple[float, float]] = []
        if self._levels.below(math.inf) > self._levels.least:
            self.time_share = _FIRST_TIME_SHARE
        if problem.additive:
            self._find_least_level()
        self._sketch()
        if run.options.strategy == "auto" and self.is_open and not run.budget.spent():
            top = self._levels.below(scope.ceiling)
            if self._model(top).heuristics.ascent is not None:
                ends = [top, self._levels.at_least(self._low)]
                self.survey = Survey(problem, run, incumbents, self._bounds, ends)

    @property
    def is_open(self) -> bool:
        return bool(self._open)

    @property
    def urgency(self) -> float:
        return max((self._gap_area(*stretch) for stretch in self._open), default=0.0)

    @property
    def unfinished(self) -> list[tuple[float, float]]:
        """The stretches of levels whose LPs are not solved."""
        return sorted([*self._open, *self._put_off], reverse=True)

    def resume(self, lower: LowerSet, unfinished: list[tuple[float, float]]) -> None:
        """From a staircase that an earlier search proved, and what that search left."""
        ceilings = [math.inf, *(y for _, y in nondominated(lower.chain))]
        for ceiling in ceilings:
            self._bounds.raise_to(ceiling, lower.below(ceiling))
        parts = [(max(low, self._low), min(high, self._scope.ceiling)) for low, high in unfinished]
        self._open = Stretches(self._levels, parts)
        if self.survey is not None:
            self.survey.skip(self._levels.below(each) for each in ceilings if lower.below(each) > 0)

    def lower_set(self) -> LowerSet:
        """The staircase of bounds, without the steps and gaps that are rounding error."""
        top = self._scope.ceiling
        ceilings = {*self._bounds.ceilings, *(each.level for each in self._incumbents), top}
        descending = sorted((each for each in ceilings if self._low < each <= top), reverse=True)
        points, step = [], -math.inf
        for ceiling, corner in zip(descending, [*descending[1:], self._low], strict=False):
            bound, cost = self._bounds.under(ceiling), self._incumbents.cost_at(corner)
            is_same = math.isclose(step, bound, rel_tol=tolerances.OBJECTIVE) and bound - step < 0.5
            step = step if is_same else bound
            if step < math.inf:
                point = (cost if is_closed(bound, cost) else step, corner)
                points.append(point[: len(self._problem.objectives)])
        return LowerSet.staircase(points)

    def cutoff(self) -> float:
        """With one objective, the bound that brings the best plan within the gap limit."""
        cost, gap = self._incumbents.cost_at(math.inf), self.run.options.gap_limit
        single = len(self._problem.objectives) == 1
        return cost - gap * abs(cost) if single and gap and cost < math.inf else math.inf

    def _model(self, level: float) -> Model:
        return below(self._model_at(level), self._problem, level)

    def _find_least_level(self) -> None:
        generation = ColumnGeneration(self._model(math.inf).weighted(0.0, 1.0), self.run)
        generation.converge(self.run.budget.part(_FOR_THE_FLOOR))
        self._low = max(self._low, self._levels.at_least(generation.bound))
        self._open.close(-math.inf, self._low)
        self._look_for_plan(generation, generation.bound, math.inf, 0.0)

    def _sketch(self) -> None:
        """Spreads a few quick plans over the range, so that even an early stop has some."""
        self._construct(self._top, self._scope.ceiling)
        top = min([self._top, *(each.level for each in self._incumbents)])
        if math.isfinite(top - self._low) and not self.run.options.lower_only:
            count = _SKETCHED_LEVELS if self._scope == Scope() else 2
            spread = np.linspace(self._low, top, count)[:-1].tolist()
            for level in dict.fromkeys(map(self._levels.at_least, spread)):
                if level < top:
                    self._construct(level, level)

    def _construct(self, level: float, ceiling: float) -> None:
        if ceiling < math.inf and self.run.budget.overdue():
            return
        model = self._model(level)
        self._bounds.raise_to(ceiling, model.lp.floor)
        if model.heuristics.construct is not None and not self.run.options.lower_only:
            plan = model.heuristics.construct({}, self.run.budget.part(_FOR_A_SKETCH))
            self._incumbents.offer(plan)
            self.run.keep(plan or ())

    def _widest(self) -> float:
        """The top first, as its bound holds everywhere; then where the gap is largest."""
        low, high = max(self._open, key=lambda stretch: self._gap_area(*stretch))
        middle = self._levels.at_least((low + high) / 2)
        share = _COARSE if self.run.budget.seconds == math.inf else _COARSE_IN_A_HURRY
        least, most = self._cost_range()
        halve = share * (most - least) * self._span < self._gap_area(low, high) < math.inf
        return middle if halve and middle < high and self._levels.below(middle) >= low else high

    def _gap_area(self, low: float, high: float) -> float:
        """Where a stretch of levels may hold unknown points."""
        if high == self._scope.ceiling:
            return math.inf
        least, most = self._cost_range()
        if least == most or not 0 < self._span < math.inf:
            return 0.0
        dearest = self._bounds.under(low) if low > self._low else self._incumbents.cost_at(low)
        return (min(dearest, most) - max(self._bounds.under(high), least)) * (high - low)

    def _cost_range(self) -> tuple[float, float]:
        values = [*self._bounds.extremes(), *(each.cost for each in self._incumbents)]
        known = [value for value in values if math.isfinite(value)] or [0.0]
        return min(known), max(known)

    @property
    def _span(self) -> float:
        return self._top - self._low

    def _walk(self) -> Iterator[float]:
        ceiling = self._open.ceiling_under(math.inf)
        while ceiling is not None:
            yield ceiling
            unfinished = self._active.get(ceiling)
            if unfinished is not None and unfinished.primal is None:
                return  # Lower levels are no more feasible with the columns so far.
            reach = ceiling if unfinished is None else self._reach(ceiling, unfinished)
            ceiling = self._open.ceiling_under(reach)

    def _begin(self, ceiling: float) -> ColumnGeneration:
        level, start = self._levels.below(ceiling), self.run.starts.near(ceiling)
        model, bound = self._model(level), self._bounds.under(ceiling)
        start = start._replace(columns=[*start.columns, *self._incumbents.columns_near(level)])
        ascent, is_front = model.heuristics.precise_ascent, len(self._problem.objectives) > 1
        if ascent is not None and is_front and self.run.options.strategy == "auto":
            model, whole = model.integer or model, self.run.budget
            budget = whole.at_most(self.time_share * whole.seconds)
            proven, start = estimated(model, ascent(), PRECISE, start, self.run, budget)
            bound = max(bound, proven)
            model = replace(model, heuristics=replace(model.heuristics, seeds=()))
        generation = ColumnGeneration(model.with_rows(start.cuts), self.run, start.columns, bound)
        generation.cut_until = closing_bound(self._incumbents.cost_at(level), model.rules.cost_step)
        return generation

    def _record(self, ceiling: float, generation: ColumnGeneration) -> None:
        model = generation.model
        self._bounds.raise_to(ceiling, rounded_up(generation.bound, model.rules.cost_step))
        if generation.bound == math.inf:
            self._put_off = [(low, high) for low, high in self._put_off if high > ceiling]
            return self._close(-math.inf, ceiling, generation)
        reach = self._reach(ceiling, generation)
        if ceiling == self._scope.ceiling and generation.primal is not None:
            self._top = reach
        if not generation.ended:
            return
        self.run.starts.add(generation.start_for(ceiling))
        if len(self._problem.objectives) == 1 and generation.before_cuts is not None:
            self.root_lp = self.root_lp or _in_users_terms(self._problem, *generation.before_cuts)
        if not self.run.options.lower_only:
            plan, bound = whole_optimum(model.for_plans(), generation.optimum, generation.bound)
            self._incumbents.offer(plan)
            self._bounds.raise_to(ceiling, bound)
        level = self._levels.below(ceiling)
        self._look_for_plan(generation, self._bounds.under(ceiling), level, self._span)
        best = self._incumbents.best_at(level)
        if best is not None and not self._problem.additive:
            proven = is_closed(self._bounds.under(ceiling), best.cost)
            reach = best.level if proven else max(reach, best.level)
        if not self.run.budget.spent():
            self._close(reach, ceiling, generation)
        if 0 < self._span < math.inf:
            self.done = max(1 - self._open.length() / self._span, 0.0)

    def _close(self, low: float, ceiling: float, generation: ColumnGeneration) -> None:
        """An LP that ran out of its time waits until the others are done, and then gets more."""
        self._open.close(low, ceiling)
        if generation.status is Step.OUT_OF_TIME:
            self._put_off.append((low, ceiling))
        else:
            self.proved &= generation.status is Step.CONVERGED and generation.bound > -math.inf
        if not self._open:
            self._open = Stretches(self._levels, sorted(self._put_off, reverse=True))
            self._put_off, self.time_share = [], min(3 * self.time_share, 1.0)

    def _reach(self, ceiling: float, generation: ColumnGeneration) -> float:
        """The lowest level that needs no LP of its own, given this one's solution."""
        if generation.primal is None:
            # An LP that ends with neither a solution nor a proof would end so at each lower level.
            stalled = generation.status is Step.STALLED
            return self._low if stalled or self._top == math.inf else self._levels.below(ceiling)
        level_of = generation.model.reach or self._problem.level_of
        reach = self._levels.at_least(level_of(generation.primal))
        if self._problem.additive and math.isfinite(ceiling - self._span):
            reach = min(reach, self._levels.at_least(ceiling - stride(self._levels, self._span)))
        return min(reach, self._levels.below(ceiling))


def _in_users_terms(problem: Problem, optimum: Optimum, proof: Proof) -> LpSolution:
    duals, sign = proof.duals, -1.0 if problem.maximizes else 1.0
    rows: list[int | Row] = [*range(len(duals.lp.lower)), *duals.lp.added]
    by_row = dict(zip(rows, (sign * duals.rows + 0.0).tolist(), strict=True))
    # The proof's duals are feasible once each convexity dual takes in its least reduced cost.
    blocks = duals.blocks + proof.leasts
    blocks = np.where((blocks < 0) | (duals.lp.block_limits[0] > 0), sign * blocks, 0.0)
    solution = problem.lp_solution(optimum.primal, by_row)
    return replace(solution, value=sign * optimum.value + 0.0, block_duals=tuple(blocks.tolist()))
