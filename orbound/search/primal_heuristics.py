"""From a solved LP to a good plan."""

import math

import numpy as np

from orbound.core.columns import OWN, Column, Primal
from orbound.master.integer import good_solution
from orbound.master.optimum import Optimum
from orbound.search import diving
from orbound.search.loop import ColumnGeneration
from orbound.search.neighbourhoods import Neighbourhoods
from orbound.search.plans import as_plan, closing_bound, cost_of, is_within
from orbound.search.run import Run
from orbound.support.budget import Budget

_COLUMNS_UNAIDED = 500
"""The size of the integer master, where no heuristic of the model's own has found a plan."""

_CELLS, _COLUMNS = 6000, (60, 150)
"""Otherwise it has about so many rows times columns, with the columns in this range."""

_START_COLUMNS = 200

_SHORT = 8
"""The mean number of entries up to which columns count as short."""

_PATIENCE, _LONG_PATIENCE, _FAR, _LARGE = 0.15, 0.7, 0.01, 100
"""With a wide gap on a master of many rows, further dives gain more than a slow tree would."""

_NEAR = 0.005
"""A dive does not backtrack for a smaller gap than this."""


class PlanSearch:
    """The best plan that can be had cheaply near one LP, and no worse than a known one.

    Each way is tried only while a gap remains: the LP's own solution, the model's heuristic or else
    a dive, and the integer master over the columns whose reduced cost leaves them a chance.
    """

    def __init__(
        self, generation: ColumnGeneration, bound: float, known: Primal | None, run: Run
    ) -> None:
        self._generation, self._bound, self._run = generation, bound, run
        self._model = generation.model.for_plans()
        self._held = self._model.with_rows(generation.model.lp.added)
        self._best: Primal | None = None
        self._cost = math.inf
        self._offer(known)

    def best(self, effort: diving.Effort, budget: Budget) -> Primal | None:
        improve, optimum = self._model.heuristics.improve, self._generation.optimum
        self._offer(self._generation.primal)
        if improve is not None and not self._is_done():
            self._offer(improve(self._best or {}, budget.part(0.7)))
        if optimum is None or optimum.in_phase_1 or self._is_done():
            return self._best
        dives = improve is None or self._best is None
        dived = self._dive(effort, budget.part(0.8)) if dives else []
        if self._is_for_integer_master(optimum) and not self._is_done() and not budget.spent():
            self._offer(
                good_solution(
                    self._held, dived + self._candidates(optimum, self._columns()), budget
                )
            )
        if self._model.heuristics.dives_again:
            self._dive_again(optimum, budget)
        return self._best

    def among_columns(self, count: int, budget: Budget) -> Primal | None:
        """By the integer master alone, over so many columns of least reduced cost."""
        if (optimum := self._generation.optimum) is not None and not self._is_done():
            self._offer(good_solution(self._held, self._candidates(optimum, count), budget))
        return self._best

    def _dive(self, effort: diving.Effort, budget: Budget) -> list[Column]:
        """Returns the columns of the solutions in which a variable of the master is fractional."""
        generation, unfinished = self._generation, list[Column]()
        dive, step = diving.Dive(self._held, self._run, effort), self._model.rules.cost_step
        dive.cutoff = closing_bound(self._cost, step)
        for primal in dive.solutions(
            generation.promising(_START_COLUMNS), generation.bound, budget
        ):
            if as_plan(self._model, primal) is None:
                unfinished += primal
            self._offer(
                as_plan(self._model, primal) or good_solution(self._held, [*primal], budget)
            )
            is_enough = self._model.heuristics.dives_again and self._best is not None
            if is_enough or self._is_done() or is_within(_NEAR, self._bound, self._cost):
                break
            dive.cutoff = closing_bound(self._cost, step)
        return unfinished

    def _is_for_integer_master(self, optimum: Optimum) -> bool:
        """Beside further dives, it pays only for a wide gap, and if the columns are short."""
        if not self._model.heuristics.dives_again or self._best is None:
            return True
        lengths = [len(column.entries) for column in optimum.primal if column.block != OWN]
        is_short = sum(lengths) <= _SHORT * len(lengths)
        return is_short and not is_within(_NEAR, self._bound, self._cost)

    def _dive_again(self, optimum: Optimum, budget: Budget) -> None:
        """Until it has failed for a share of all the iterations so far."""
        tally, neighbourhoods = self._run.tally, Neighbourhoods(self._model, optimum, self._run)
        is_far = not is_within(_FAR, self._bound, self._cost) and len(self._model.lp.lower) > _LARGE
        patience = (_LONG_PATIENCE if is_far else _PATIENCE) * tally.iterations
        last = tally.iterations + patience
        while self._best and tally.iterations < last and not (self._is_done() or budget.spent()):
            cost = self._cost
            self._offer(neighbourhoods.search(self._best, cost, self._bound, budget))
            last = tally.iterations + patience if self._cost < cost else last - 1

    def _columns(self) -> int:
        if self._best is None or self._model.heuristics.improve is None:
            return _COLUMNS_UNAIDED
        return int(np.clip(_CELLS / max(len(self._model.lp.lower), 1), *_COLUMNS))

    def _candidates(self, optimum: Optimum, count: int) -> list[Column]:
        pool = self._run.pool.view(optimum.duals.lp)
        promising = pool.cheapest(optimum.duals, count, self._cost - optimum.value)
        return [*(self._best or ()), *(self._generation.primal or ()), *promising]

    def _offer(self, primal: Primal | None) -> None:
        plan = as_plan(self._model, primal)
        if (cost := cost_of(self._model, plan)) < self._cost:
            self._best, self._cost = plan, cost

    def _is_done(self) -> bool:
        return is_within(self._run.options.gap_limit, self._bound, self._cost)
