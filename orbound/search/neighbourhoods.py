"""Large neighbourhood search: keep most columns of a plan, and dive for the rest."""

import numpy as np

from orbound.core.columns import OWN, Column, Primal
from orbound.core.model import Model
from orbound.core.rows import SecondCost
from orbound.master.optimum import Optimum
from orbound.search import diving
from orbound.search.plans import as_plan, closing_bound
from orbound.search.run import Run
from orbound.support.budget import Budget

_EFFORT = diving.Effort(iterations=10, discrepancies=1, descents=2)

_FIRST_SIZE, _WIDER, _NARROWER = 8.0, 1.25, 0.93
"""So many columns are freed at first. More are while the LP alone rules out a better plan."""

_SUSPECT = 4.0
"""A column that the LP would not use is so many times as likely to be freed."""


class Neighbourhoods:
    """Those of the plans near one LP's optimum. They keep only its limit on a second objective."""

    def __init__(self, model: Model, optimum: Optimum, run: Run) -> None:
        added = optimum.duals.lp.added
        self._model = model.with_rows(row for row in added if isinstance(row.count, SecondCost))
        self._optimum, self._run, self._size = optimum, run, _FIRST_SIZE
        self._random = np.random.default_rng(run.tally.iterations)

    def search(self, plan: Primal, cost: float, bound: float, budget: Budget) -> Primal | None:
        """A better plan from one neighbourhood, if the dive finds one."""
        columns = [column for column in plan if column.block != OWN]
        if not columns:
            return None
        freed = self._freed(columns)
        blocks = {column.block for column in freed}
        start = [*freed, *(each for each in self._optimum.primal if each.block in blocks)]
        kept = {column: plan[column] for column in columns if column not in freed}
        dive = diving.Dive(self._model, self._run, _EFFORT)
        dive.cutoff = closing_bound(cost, self._model.rules.cost_step)
        plans = (as_plan(self._model, each) for each in dive.solutions(start, bound, budget, kept))
        if (better := next(filter(None, plans), None)) is None:
            self._size = min(self._size * (_NARROWER if dive.has_begun else _WIDER), len(columns))
        return better

    def _freed(self, columns: list[Column]) -> list[Column]:
        reduced, margins = self._optimum.duals.judge(columns)
        weights = np.where(reduced > margins, _SUSPECT, 1.0)
        count = min(max(round(self._size), 2), len(columns))
        chosen = self._random.choice(len(columns), count, replace=False, p=weights / weights.sum())
        return [columns[index] for index in chosen.tolist()]
