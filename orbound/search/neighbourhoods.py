"""Large neighbourhood search: keep a part of a plan, and dive for the rest.

One kind of neighbourhood frees some columns. The other frees all columns in a window of rows, such
as a fortnight of a roster, and keeps what they do elsewhere.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from orbound.core.columns import OWN, Column, Primal
from orbound.core.model import Model
from orbound.core.rows import Row, SecondCost
from orbound.master.optimum import Optimum
from orbound.search import diving
from orbound.search.plans import as_plan, closing_bound
from orbound.search.run import Run
from orbound.support.budget import Budget

_EFFORT = diving.Effort(iterations=10, discrepancies=1, descents=2)

_FIRST_COLUMNS, _FIRST_ROWS, _WIDER, _NARROWER = 8, 42, 1.25, 0.95
"""So many are freed at first. More are while the LP alone rules out a better plan."""

_SUSPECT = 4.0
"""A column that the LP would not use is so many times as likely to be freed."""


@runtime_checkable
class Confining(Protocol):
    """A pricer whose columns can be held to a given one in most of the rows."""

    def confined(self, column: Column, window: range) -> Row | None:
        """A row that forbids the columns that differ from this one outside these rows."""


class _Part(NamedTuple):
    """The columns that are kept whole, and rows that confine the others."""

    kept: Primal
    rows: list[Row]


@dataclass
class _Kind:
    part: Callable[[Primal, int], _Part]
    size: float


class Neighbourhoods:
    """Those of the plans near one LP's optimum. They keep only its limit on a second objective."""

    def __init__(self, model: Model, optimum: Optimum, run: Run) -> None:
        added = optimum.duals.lp.added
        self._model = model.with_rows(row for row in added if isinstance(row.count, SecondCost))
        self._optimum, self._run = optimum, run
        self._random = np.random.default_rng(run.tally.iterations)
        self._confining = {
            k: pricer
            for k, block in enumerate(model.lp.blocks)
            if block.at_most == 1 and isinstance(pricer := block.pricers[0], Confining)
        }
        self._kinds = deque([_Kind(self._without_some_columns, _FIRST_COLUMNS)])
        if self._confining and len(model.lp.lower) > 2 * _FIRST_ROWS:
            self._kinds.extendleft([_Kind(self._outside_a_window, _FIRST_ROWS)] * 3)

    def search(self, plan: Primal, cost: float, bound: float, budget: Budget) -> Primal | None:
        """A better plan from one neighbourhood, if the dive finds one."""
        kind = self._kinds[0]
        kept, rows = kind.part(plan, round(kind.size))
        start = [column for column in plan if column.block != OWN and column not in kept]
        blocks = {column.block for column in start}
        start += [column for column in self._optimum.primal if column.block in blocks]
        dive = diving.Dive(self._model.with_rows(rows), self._run, _EFFORT)
        dive.cutoff = closing_bound(cost, self._model.rules.cost_step)
        plans = (as_plan(self._model, each) for each in dive.solutions(start, bound, budget, kept))
        if (better := next(filter(None, plans), None)) is None:
            kind.size = min(kind.size * (_NARROWER if dive.has_begun else _WIDER), 1e6)
            self._kinds.rotate(-1)
        return better

    def _without_some_columns(self, plan: Primal, size: int) -> _Part:
        columns = [column for column in plan if column.block != OWN]
        if size >= len(columns):
            return _Part({}, [])
        reduced, margins = self._optimum.duals.judge(columns)
        weights = np.where(reduced > margins, _SUSPECT, 1.0)
        freed = self._random.choice(len(columns), size, replace=False, p=weights / weights.sum())
        return _Part({c: plan[c] for k, c in enumerate(columns) if k not in freed}, [])

    def _outside_a_window(self, plan: Primal, size: int) -> _Part:
        """It is likely to hold a row whose own variables cost the plan more than the LP."""
        count, excess = len(self._model.lp.lower), np.zeros(len(self._model.lp.lower))
        for column in (each for each in plan if each.block == OWN):
            more = column.cost * (plan[column] - self._optimum.primal.get(column, 0))
            excess[list(column.entries)] += max(more, 0)
        weights = excess + (excess.mean() / 2 or 1)
        centre = self._random.choice(count, p=weights / weights.sum())
        first = max(min(centre - int(size * self._random.uniform(0.25, 0.75)), count - size), 0)
        window = range(first, first + size)
        held = (column for column in plan if column.block in self._confining)
        rows = (self._confining[column.block].confined(column, window) for column in held)
        return _Part({}, list(filter(None, rows)))
