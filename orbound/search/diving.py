"""Diving with limited discrepancy search (Sadykov, Vanderbeck, Pessoa, Tahiri and Uchoa, 2019).

A dive rounds up one column, solves the LP of what is left by column generation, and goes on. To
backtrack, it returns to an earlier LP and makes the column that it chose there tabu.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from orbound.core.columns import OWN, Column, Primal
from orbound.core.model import Model
from orbound.core.ng_routes import repeats_a_stop
from orbound.search.loop import ColumnGeneration, Step
from orbound.search.run import Run
from orbound.support import tolerances
from orbound.support.budget import Budget
from orbound.support.errors import SolverError


class Effort(NamedTuple):
    """How hard a dive tries.

    Attributes:
        iterations: After each rounding. More are taken only to regain feasibility.
        discrepancies: The most tabu columns.
        descents: The most times that it comes to a bottom or a dead end.
    """

    iterations: int
    discrepancies: int
    descents: int


QUICK, THOROUGH, UTMOST = Effort(3, 1, 4), Effort(20, 2, 12), Effort(100, 5, 200)

_SHALLOW = 3
"""Once a solution is known, only so many of the first roundings are taken back."""


class _Choice(NamedTuple):
    """A solved LP, from which a dive goes down."""

    primal: Primal
    bound: float
    tabu: frozenset[Column]
    depth: int


class Dive:
    """Gives LP solutions in which no generated column is fractional.

    Whether or not it finds one, the pool gains columns that fit together, as a MIP needs them.

    Attributes:
        cutoff: It leaves an LP whose bound reaches this. The caller lowers it between solutions.
        has_begun: Whether its first LP was below the cutoff.
    """

    def __init__(self, model: Model, run: Run, effort: Effort) -> None:
        self.cutoff, self.has_begun = math.inf, False
        self._model, self._effort = model.with_cuts(()), effort
        self._model = replace(self._model, heuristics=replace(model.heuristics, guess=None))
        self._run = replace(run, options=replace(run.options, stabilization=None))
        self._last: ColumnGeneration | None = None

    def solutions(
        self, start: list[Column], bound: float, budget: Budget, kept: Primal | None = None
    ) -> Iterator[Primal]:
        """From some columns and the LP's bound. While a rounding keeps that, nothing is priced.

        Every solution has the `kept` columns.
        """
        above = _Choice(dict.fromkeys(start, 0), bound, frozenset(), -1)
        top = self._solved(kept or {}, above, budget)
        self.has_begun = top is not None
        stack = [] if top is None else [top]
        for _ in range(self._effort.descents):
            while stack and not self._is_worth_a_return(stack[-1]):
                stack.pop()
            choice = stack.pop() if stack else None
            while choice is not None and (fractions := _fractions(choice.primal)):
                allowed = [column for column in fractions if column not in choice.tabu]
                allowed = [column for column in allowed if not repeats_a_stop(column)]
                if not allowed:
                    break
                column = max(allowed, key=fractions.__getitem__)
                if len(choice.tabu) < self._effort.discrepancies:
                    stack.append(choice._replace(tabu=choice.tabu | {column}))
                choice = self._solved(_rounded(choice.primal, column), choice, budget)
            if choice is not None and not fractions:
                yield choice.primal

    def _is_worth_a_return(self, choice: _Choice) -> bool:
        return choice.bound < self.cutoff and (self.cutoff == math.inf or choice.depth < _SHALLOW)

    def _solved(self, fixed: Primal, parent: _Choice, budget: Budget) -> _Choice | None:
        """None at a dead end. That may be near infeasibility, where GLOP can give up."""
        if budget.spent():
            return None
        model, start = self._model.fixing(fixed), list(parent.primal)
        generation = self._last = ColumnGeneration(
            model, self._run, start, parent.bound, self._last
        )
        iterations = 0
        with suppress(SolverError):
            while generation.step(budget) is Step.CONTINUE and generation.bound < self.cutoff:
                iterations += 1
                if iterations > self._effort.iterations and generation.primal is not None:
                    break
            if generation.primal is not None and generation.bound < self.cutoff:
                return _Choice(generation.primal, generation.bound, parent.tabu, parent.depth + 1)
        return None


def _fractions(primal: Primal) -> dict[Column, float]:
    """The fractional parts of the generated columns that have one."""
    parts = {c: value - _floor(value) for c, value in primal.items() if c.block != OWN}
    return {column: part for column, part in parts.items() if part > tolerances.INTEGRALITY}


def _rounded(primal: Primal, up: Column) -> Primal:
    """The generated columns rounded down, and one rounded up."""
    counts = {c: _floor(value) + (c == up) for c, value in primal.items() if c.block != OWN}
    return {column: count for column, count in counts.items() if count}


def _floor(value: float) -> int:
    return math.floor(value + tolerances.INTEGRALITY)
