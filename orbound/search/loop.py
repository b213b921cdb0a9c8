"""The one loop: solve the master, price, add columns."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from orbound.core.columns import OWN, Column, Primal
from orbound.core.model import Model
from orbound.core.rows import Row, SecondCost
from orbound.master.duals import Centre, DualSolution
from orbound.master.optimum import Optimum, Phase
from orbound.master.restricted import RestrictedMaster
from orbound.master.stabilization import STABILIZATIONS, Centred, Stabilization
from orbound.search.cascade import Cascade, Pricing
from orbound.search.cutting import Cutting
from orbound.search.dual_bound import DualBound, Proof
from orbound.search.run import Run
from orbound.search.starts import Start
from orbound.support.budget import Budget

_START_COLUMNS = 100

_LONG_COLUMNS = 13
"""With more rows than these for each column in use, a box around the last duals pays."""

_COLUMNS_PER_ROW = 12
_SMALL_MASTER = 800
"""A master with more columns than these two allow is cut to half that."""

_CELLS_PER_SECOND = 1e7
"""The work of an iteration is about in proportion to the rows times the columns of its master."""

_BEFORE_BOUNDING = 0.6
"""The share of a time limit after which an unfinished LP makes sure of a bound."""

_MARGINS, _FINE_MARGINS = (0.04, 0.015, 0.005, 0.001), (1e-3, 1e-6, 1e-9)
"""Scaled so much further down than need be, duals are quick to prove feasible."""


class Step(Enum):
    """How an iteration ended. The bound is valid in every case."""

    CONTINUE = auto()
    """Columns or rows were added, or a slack became dearer. Another iteration can help."""

    CONVERGED = auto()
    """The LP is solved, or proven infeasible."""

    CUT_OFF = auto()
    """The bound is as high as the caller needs it."""

    STALLED = auto()
    """No pricer found a column, and one gave no proof that there is none."""

    OUT_OF_TIME = auto()


class ColumnGeneration:
    """Solves a model's LP relaxation, an iteration at a time.

    Args:
        start: Columns for the restricted master.
        bound: One that is known already.
        earlier: A column generation that is no longer needed. If its master has the same columns,
            this one takes it over, with its basis.
        centre: The duals of a similar LP, for a model that has a `guess`.

    Attributes:
        model: With the rows that were added so far.
        status: How the last iteration ended.
        cut_until: No cuts are sought once the bound has reached this.
        optimum: The restricted master's last one.
        primal: Its solution, if that meets all the rows.
        before_cuts: The LP's optimum without the cuts that were separated here, and its proof.
        found: The columns that the last iteration added.
    """

    def __init__(
        self,
        model: Model,
        run: Run,
        start: Sequence[Column] = (),
        bound: float = -math.inf,
        earlier: "ColumnGeneration | None" = None,
        centre: Centre | None = None,
    ) -> None:
        self.model, self._run = model, run
        self.status, self.cut_until = Step.CONTINUE, math.inf
        self.optimum: Optimum | None = None
        self.primal: Primal | None = None
        self.before_cuts: tuple[Optimum, Proof] | None = None
        self.found: list[Column] = []
        self._master: RestrictedMaster
        if earlier is not None and model.lp.has_the_columns_of(earlier.model.lp):
            self._master = earlier._master
            self._master.move_to(model.lp)
        else:
            self._master, start = RestrictedMaster(model.lp), [*start, *model.heuristics.seeds]
        self._bound = DualBound(max(bound, model.lp.floor))
        self._cascade = Cascade(self._master, run)
        self._cutting = Cutting(model.rules.cuts)
        self._stabilize(centre)
        self._shrunk_at = math.inf
        self._add_columns(start)

    @property
    def bound(self) -> float:
        return self._bound.value

    @property
    def proof(self) -> Proof | None:
        return self._bound.proof

    @property
    def ended(self) -> bool:
        return self.status is not Step.CONTINUE

    def converge(self, budget: Budget, cutoff: float = math.inf) -> Step:
        """Iterates until the LP is solved, its bound reaches the cutoff, or the budget is spent."""
        for part in (budget.part(_BEFORE_BOUNDING), budget):
            while self.step(part) is Step.CONTINUE:
                if self.bound >= cutoff:
                    self.status = Step.CUT_OFF
                    break
            if self.status is not Step.OUT_OF_TIME:
                break
            self._bound_by_scaling(budget, _MARGINS)
        return self.status

    def step(self, budget: Budget) -> Step:
        self.found = []
        self.status = self._iterate(budget)
        return self.status

    def _iterate(self, budget: Budget) -> Step:
        optimum = None if budget.spent() else self._solve_master(budget)
        if optimum is None:
            return Step.OUT_OF_TIME
        if self._add_rows(self._lazy_rows(optimum)):
            return Step.CONTINUE
        if self._guess is not None and optimum.feasible:
            self._stabilize(Centre(self._guess(optimum.primal), 0 * optimum.duals.blocks, {}))
            return Step.CONTINUE

        pricing = self._price(optimum, budget)
        self._report(optimum)
        if self._bound.meets(optimum) or (pricing.proves_optimality and optimum.feasible):
            return Step.CONTINUE if self._add_rows(self._cuts(optimum, budget)) else Step.CONVERGED
        if pricing.columns:
            self._grow_master(optimum, pricing.columns)
        elif budget.spent():
            return Step.OUT_OF_TIME
        elif optimum.phase is Phase.PENALIZED:
            self._master.penalty.increase()
        elif optimum.phase is Phase.STABILIZED:
            self._stabilization.after_stall(self._master, optimum.duals)
        else:
            return Step.STALLED
        return Step.CONTINUE

    def settle(self, budget: Budget) -> None:
        """Solves the master over the whole pool, without calling a pricer."""
        self.look_at_pool()
        while (optimum := self._solve_master(budget)) is not None:
            if not self._add_rows(self._lazy_rows(optimum)):
                if not (columns := self._cascade.from_pool(optimum.duals).columns):
                    return
                self._add_columns(columns)

    def estimate(self, iterations: int, budget: Budget) -> float:
        """The master's value after some iterations without the exact pricers. It is no bound."""
        while (optimum := self._solve_master(budget)) is not None:
            columns = iterations and self._cascade.from_pricers(optimum.duals, budget, 1).columns
            if not columns:
                return math.inf if optimum.in_phase_1 else optimum.value
            self._add_columns(columns)
            iterations -= 1
        return self.bound

    def look_at_pool(self) -> None:
        """Takes note of the columns that others have put in the pool since."""
        self._cascade.look_at_pool()

    def promising(self, count: int) -> list[Column]:
        """The master's columns of least reduced cost, as a start for a similar LP."""
        columns = [column for column in self._master if column.block != OWN]
        if self.optimum is None or self.optimum.duals.lp is not self.model.lp:
            return columns[-count:]
        order = np.argsort(self.optimum.duals.reduced_costs(columns), kind="stable")
        return [*(self.primal or ()), *(columns[index] for index in order[:count].tolist())]

    def start_for(self, ceiling: float, without: Collection[Row] = ()) -> Start:
        """For LPs under this ceiling: the best columns, and the cuts that had a dual of late."""
        rows = (row for row in self._cutting.active(self.model.lp.added) if row not in without)
        cuts = [row for row in rows if not isinstance(row.count, SecondCost)]
        return Start(ceiling, self.promising(_START_COLUMNS), cuts, self._centre())

    def _centre(self) -> Centre | None:
        if self.model.heuristics.guess is None or self.optimum is None or self.optimum.in_phase_1:
            return None
        long = len(self.model.lp.lower) > _LONG_COLUMNS * sum(self.optimum.primal.values())
        return (self.proof or self.optimum).duals.as_centre(is_close=long)

    def _stabilize(self, centre: Centre | None) -> None:
        """Around a centre, unless the user has chosen. Without one, the first optimum gives it."""
        chosen, guess = self._run.options.stabilization, self.model.heuristics.guess
        self._guess = guess if chosen is None and centre is None else None
        if chosen is None and centre is not None and guess is not None:
            self._stabilization: Stabilization = Centred(self._master, centre)
        else:
            self._stabilization = STABILIZATIONS[chosen or self.model.lp.stabilization]()

    def _solve_master(self, budget: Budget) -> Optimum | None:
        budget.charge(len(self._master) * len(self.model.lp.limits[0]) / _CELLS_PER_SECOND)
        if (optimum := self._master.solve(budget)) is not None:
            self.optimum, self.primal = optimum, optimum.primal if optimum.feasible else None
        return optimum

    def _price(self, optimum: Optimum, budget: Budget) -> Pricing:
        """After a misprice at stabilized duals, it prices again nearer to the master's own."""
        if self._bound.meets(optimum):
            return Pricing([], np.full(len(optimum.duals.blocks), -math.inf))
        if (pricing := self._cascade.from_pool(optimum.duals)).columns:
            return pricing
        stabilization = Stabilization() if optimum.in_phase_1 else self._stabilization
        for duals in stabilization.trial_duals(optimum.duals):
            final = duals is optimum.duals and optimum.phase is not Phase.STABILIZED
            pricing = self._price_at(
                duals, optimum, budget, None if final else stabilization.STAGES
            )
            stabilization.after_pricing(duals, optimum.primal, pricing.columns)
            if duals is optimum.duals or optimum.duals.improving(pricing.columns):
                break
        return pricing

    def _price_at(
        self, duals: DualSolution, optimum: Optimum, budget: Budget, stages: int | None = None
    ) -> Pricing:
        pricing = self._cascade.from_pricers(duals, budget, stages)
        self._bound.improve(duals, pricing.leasts, optimum)
        return pricing

    def _report(self, optimum: Optimum) -> None:
        self._cutting.observe(optimum.duals)
        has_value = optimum.phase in (Phase.FEASIBLE, Phase.PENALIZED)
        self._run.count_iteration(optimum.value if has_value else None, self.bound)

    def _lazy_rows(self, optimum: Optimum) -> Iterable[Row]:
        separate = self.model.lp.lazy_rows
        return separate(optimum.primal) if separate is not None and optimum.feasible else ()

    def _cuts(self, optimum: Optimum, budget: Budget) -> Iterable[Row]:
        """For an LP that is solved."""
        if self.bound == -math.inf:  # Rounding error has left no bound.
            self._bound_by_scaling(budget, _FINE_MARGINS)
        if not optimum.feasible:
            return ()
        if self.before_cuts is None and (proof := self._bound.proof_of(optimum)) is not None:
            self.before_cuts = optimum, proof
        if budget.spent() or self.bound >= self.cut_until:
            return ()
        return self._cutting.violated(optimum.primal, self.bound)

    def _add_rows(self, rows: Iterable[Row]) -> bool:
        """Whether any was new."""
        lp = self.model.lp.with_rows(rows) if rows else self.model.lp
        if len(lp.added) == len(self.model.lp.added):
            return False
        self.model, self.primal, self._shrunk_at = replace(self.model, lp=lp), None, math.inf
        self._master.move_to(lp)
        self._cascade.follow_master()
        self._stabilize(self._centre())
        return True

    def _grow_master(self, optimum: Optimum, columns: list[Column]) -> None:
        """Idle columns go only after the value has fallen, so that the loop cannot cycle."""
        if not optimum.in_phase_1:
            most = max(_SMALL_MASTER, _COLUMNS_PER_ROW * len(self.model.lp.lower))
            fell = optimum.value < self._shrunk_at - optimum.tolerance
            if self._run.options.delete_columns and len(self._master) > most and fell:
                self._shrunk_at = optimum.value
                self._run.keep(self._master.shrink(optimum, most // 2))
                self.look_at_pool()
        if optimum.phase in (Phase.FEASIBLE, Phase.STABILIZED):
            self._stabilization.after_progress(self._master, optimum.duals)
        self.found = columns
        self._add_columns(columns)

    def _add_columns(self, columns: Sequence[Column]) -> None:
        self._master.add(columns)
        self._run.keep(columns)

    def _bound_by_scaling(self, budget: Budget, margins: Sequence[float]) -> None:
        """Farley's bound (1990), which makes the most of duals that are not yet optimal.

        Their own Lagrangian bound is poor while a very negative column is left. Scaled down until
        no column is negative, they prove as large a share of the master's value. Each negative
        column that turns up says how far down that is at least.
        """
        optimum = self.optimum
        if optimum is None or optimum.in_phase_1:
            return
        duals, most = optimum.duals, 1.0
        for margin in margins:
            while (
                share := most * (1 - margin)
            ) * optimum.value > self.bound and not budget.spent():
                columns = self._price_at(duals.scaled(share), optimum, budget).columns
                self._add_columns(columns)
                costs = duals.lp.matrix(columns).costs
                if not columns or costs.min() <= 0:
                    break
                most = float((costs / (costs - duals.reduced_costs(columns))).min())
