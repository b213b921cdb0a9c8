"""The one loop: solve the master, price, add columns."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from orbound.core.columns import OWN, Batch, Column, Primal
from orbound.core.model import Model
from orbound.core.rows import Row
from orbound.master.duals import DualSolution
from orbound.master.restricted import Optimum, RestrictedMaster
from orbound.master.stabilization import STABILIZATIONS, Stabilization
from orbound.search.cascade import price_block
from orbound.search.run import Run
from orbound.support import tolerances
from orbound.support.budget import Budget
from orbound.support.errors import InputError, SolverError

_AGE = 2
"""An added row is passed on to the next model if it had a dual within so many steps."""

_FROM_POOL = 60
"""The most columns that the pool hands back in one step."""

_STARTS = 120
"""From so many of the master's columns a model looks for their neighbours."""

_COLUMNS_PER_ROW = 12
_SMALL_MASTER = 800
"""A master with more columns than these two allow is cut to half that."""

_BEFORE_BOUNDING = 0.6
"""The share of a time limit after which an unfinished run turns to its bound."""

_MARGINS, _FINE_MARGINS = (0.04, 0.015, 0.005, 0.001), (1e-3, 1e-6, 1e-9)
"""Scaled so much further down than need be, duals are quick to prove feasible."""

_CUT_ROUNDS, _TAIL_ROUNDS, _TAIL = 40, 3, 5e-4
"""Cutting ends after so many rounds, or when the last few gained less than this share."""


class Proof(NamedTuple):
    """Prices, the least reduced cost in each block at them, and the bound that follows."""

    duals: DualSolution
    leasts: list[float]
    bound: float


class ColumnGeneration:
    """Solves a model's LP, a step at a time.

    Attributes:
        bound: Valid for the full LP after any step; +inf once that is proven infeasible. It comes
            from pricers' proofs alone, never from the value of the restricted master.
        cutoff: A bound that is good enough, so that no cuts are sought beyond it.
        proof: The best one so far.
        optimum: The restricted master's last optimum.
        proved: Whether the loop ended because nothing can improve the master.
        ended: Whether further steps are of no use, with or without that proof.
        cut_short: Whether it ended only for lack of time.
        weights: The restricted master's solution at the end, or after `settle`, if it has one.
        found: The columns that the last step added.
    """

    def __init__(
        self, model: Model, run: Run, start: Sequence[Column] = (), bound: float = -math.inf
    ) -> None:
        self.bound = float(max(bound, model.floor))
        self.cutoff = math.inf
        self.proof: Proof | None = None
        self.optimum: Optimum | None = None
        self.proved = self.ended = self.cut_short = False
        self.primal: Primal | None = None
        self.found: list[Column] = []
        self._run = run
        self._pool = run.pool.view(model)
        self._master = RestrictedMaster(model)
        self._stabilization = STABILIZATIONS[run.options.stabilization or model.stabilization]()
        self._shrunk_at = math.inf
        self._ages = np.zeros(0)
        self._cut_at: list[float] = []
        self._add([*start, *model.seeds])

    @property
    def model(self) -> Model:
        return self._master.model

    def converge(self, budget: Budget) -> None:
        """Adds columns until none improves the master, or the budget is spent. That ends it."""
        for part in (budget.part(_BEFORE_BOUNDING), budget):
            while not part.spent() and self.step(part):
                pass
            if self.ended:
                return
            self._bound_by_scaling(budget)
        self.ended = self.cut_short = True

    def step(self, budget: Budget) -> bool:
        """One iteration. Returns whether another could help."""
        optimum = self._master.solve(budget)
        if optimum is None:
            return False
        self.optimum = optimum
        if self._add_lazy_rows(optimum):
            return True
        self._ages = np.append(self._ages, np.zeros(len(self.model.added) - len(self._ages))) + 1
        self._ages[optimum.duals.rows[len(self.model.lower) :] != 0] = 0
        columns = [] if self._is_met() else self._find_columns(optimum, budget)
        self._run.count_iteration(optimum.value if optimum.feasible else None, self.bound)
        self.found = columns
        if self._is_met() or not (columns or self._leans(optimum)):
            self.proved = self._is_met() or (self.proved and optimum.feasible)
            self.primal = optimum.primal if optimum.feasible else None
            if self.proved and self.bound == -math.inf:  # Rounding error has left no bound.
                self._bound_by_scaling(budget, _FINE_MARGINS)
            if not budget.spent() and self._add_cuts():
                return True
            self.ended = self.proved or not budget.spent()
            return False
        self.proved = False
        if not columns:
            self._stabilization.after_stall(self._master, optimum.duals)
        elif not optimum.in_phase_1:
            self._delete_columns(optimum)
            self._stabilization.after_progress(self._master, optimum.duals)
        self._add(columns)
        return True

    def settle(self, budget: Budget) -> None:
        """Solves the master over the whole pool, without pricing."""
        self.look_at_pool()
        while (optimum := self._master.solve(budget)) is not None:
            self.optimum = optimum
            self.primal = optimum.primal if optimum.feasible else None
            if not self._add_lazy_rows(optimum):
                if not (columns := self._from_pool(optimum)):
                    return
                self._add(columns)

    def look_at_pool(self) -> None:
        """Takes note of the columns that others have put in the pool since."""
        self._pool = self._run.pool.view(self.model)

    def promising(self, count: int) -> list[Column]:
        """The master's columns of least reduced cost, as a start for a similar model."""
        columns = [column for column in self._master if column.block != OWN]
        if self.optimum is None or self.optimum.duals.model is not self.model:
            return columns[-count:]
        order = np.argsort(self.optimum.duals.reduced_costs(columns), kind="stable")
        return [*(self.primal or ()), *(columns[index] for index in order[:count].tolist())]

    def tight_rows(self) -> list[Row]:
        """The added rows that have had a dual of late."""
        return [row for row, age in zip(self.model.added, self._ages, strict=False) if age <= _AGE]

    def solution(self, budget: Budget) -> Primal | None:
        """The restricted master's solution over the columns so far, if it has one."""
        optimum = self._master.solve(budget)
        return optimum.primal if optimum is not None and optimum.feasible else None

    def require(self, counts: Primal) -> None:
        """Fixes lower limits on columns. `bound` stays that of the model without them."""
        self._master.require(counts)

    def _add_lazy_rows(self, optimum: Optimum) -> bool:
        lazy = self.model.lazy_rows
        return optimum.feasible and lazy is not None and self._add_rows(lazy(optimum.primal))

    def _add_cuts(self) -> bool:
        primal, earlier = self.primal, self._cut_at
        if primal is None or not self.proved or self.bound >= self.cutoff:
            return False
        gain = self.bound - (earlier[-_TAIL_ROUNDS] if len(earlier) >= _TAIL_ROUNDS else -math.inf)
        if len(earlier) >= _CUT_ROUNDS or gain <= _TAIL * abs(self.bound):
            return False
        earlier.append(self.bound)
        found = [row for separate in self.model.cuts for row in separate(primal) or ()]
        if not all(isinstance(row, Row) for row in found):
            raise InputError("a function that finds cuts must return Rows")
        return self._add_rows(row for row in found if row.is_violated_by(primal))

    def _add_rows(self, found: Iterable[Row]) -> bool:
        known = set(self.model.added)
        rows = [row for row in dict.fromkeys(found) if row not in known]
        if rows:
            self._master.add_rows(rows)
            self._stabilization = type(self._stabilization)()
            self._pool.add_rows(rows, self.model)
            self.proved, self.primal, self._shrunk_at = False, None, math.inf
        return bool(rows)

    def _is_met(self) -> bool:
        """Whether the bound has met the restricted master's value."""
        if self.optimum is None or not self.optimum.feasible:
            return self.bound == math.inf
        return self.bound >= self.optimum.value - self.optimum.tolerance

    @staticmethod
    def _leans(optimum: Optimum) -> bool:
        return not optimum.feasible and not optimum.in_phase_1

    def _find_columns(self, optimum: Optimum, budget: Budget) -> list[Column]:
        known = self._from_pool(optimum)
        return known or self._nearby(optimum, budget) or self._price(optimum, budget)

    def _nearby(self, optimum: Optimum, budget: Budget) -> list[Column]:
        if self.model.neighbours is None or optimum.in_phase_1:
            return []
        self._run.tally.pricing_calls["local search"] += 1
        starts, duals = self._master.cheapest(_STARTS), optimum.duals.for_block(0)
        found = [c for c in self.model.neighbours(starts, duals, budget) if c not in self._master]
        return found if optimum.duals.improving(found) else []

    def _from_pool(self, optimum: Optimum) -> list[Column]:
        cheapest = self._pool.cheapest(optimum.duals, _FROM_POOL, -optimum.duals.tolerance)
        return optimum.duals.improving([each for each in cheapest if each not in self._master])

    def _price(self, optimum: Optimum, budget: Budget) -> list[Column]:
        """New columns, at least one of which improves the master."""
        stabilization = Stabilization() if optimum.in_phase_1 else self._stabilization
        for duals in stabilization.trial_duals(optimum.duals):
            final = duals is optimum.duals and not self._leans(optimum)
            columns = self._price_at(duals, budget, final)
            if duals is optimum.duals or optimum.duals.improving(columns):
                break
        return columns

    def _price_at(self, duals: DualSolution, budget: Budget, final: bool = True) -> list[Column]:
        """Prices every block, and raises the bound by what the pricers proved."""
        outcomes = [
            price_block(duals, k, self._master, self._run, budget, final)
            for k in range(len(self.model.blocks))
        ]
        leasts = [each.least for each in outcomes]
        self.proved = all(each.exhausted and not each.columns for each in outcomes)
        bound = duals.lagrangian_bound(leasts)
        if duals.cost_weight:
            self._refuse_if_contradicted(duals, leasts, bound)
            self.bound = max(self.bound, bound)
            if self.proof is None or bound >= self.proof.bound:
                self.proof = Proof(duals, leasts, bound)
        elif bound > tolerances.FEASIBILITY / 2:
            self.bound = math.inf
        return [column for each in outcomes for column in each.columns]

    def _refuse_if_contradicted(
        self, duals: DualSolution, leasts: list[float], bound: float
    ) -> None:
        """A bound above the master's value is its inaccuracy, or else a pricer's fault."""
        if (
            (optimum := self.optimum)
            and optimum.feasible
            and bound > optimum.value + optimum.tolerance
        ):
            used = Batch(column for column in optimum.primal if column.block != OWN)
            reduced, margins = duals.judge(used)
            if (np.take(leasts, used.blocks) > reduced + tolerances.LP_ERROR * margins).any():
                raise SolverError(
                    "a pricer's bound is wrong: it rules out columns that the master already uses"
                )

    def _bound_by_scaling(self, budget: Budget, margins: Sequence[float] = _MARGINS) -> None:
        """Makes the most of unfinished duals.

        Their own Lagrangian bound is poor while a very negative column is left. Scaled down until
        no column is negative, they prove as large a share of the master's value (Farley, 1990).
        Each negative column that turns up says how far down that is at least.
        """
        if self.optimum is None or self.optimum.in_phase_1:
            return
        duals, value, most, proved = self.optimum.duals, self.optimum.value, 1.0, self.proved
        for margin in margins:
            while (share := most * (1 - margin)) * value > self.bound and not budget.spent():
                columns = self._price_at(duals.scaled(share), budget)
                self._add(columns)
                costs = duals.model.matrix(columns).costs
                if not columns or costs.min() <= 0:
                    break
                most = float((costs / (costs - duals.reduced_costs(columns))).min())
        self.proved = proved and self.bound > -math.inf

    def _delete_columns(self, optimum: Optimum) -> None:
        """Only after the value has fallen, so that deleting and finding again cannot cycle."""
        most = max(_SMALL_MASTER, _COLUMNS_PER_ROW * len(self.model.lower))
        fell = optimum.value < self._shrunk_at - optimum.tolerance
        if self._run.options.delete_columns and len(self._master) > most and fell:
            self._shrunk_at = optimum.value
            self._run.keep(self._master.shrink(optimum, most // 2))
            self.look_at_pool()

    def _add(self, columns: Sequence[Column]) -> None:
        self._master.add(columns)
        self._run.keep(columns)
