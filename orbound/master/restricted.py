"""The restricted master: the LP over the columns found so far."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from orbound.core.columns import OWN, Batch, Column, Primal
from orbound.core.model import Model
from orbound.core.rows import Row, Rows
from orbound.master import scaling
from orbound.master.glop import LinearProgram, NoOptimum, Numbers, OutOfTime, Solution
from orbound.master.duals import DualSolution
from orbound.support import tolerances
from orbound.support.arrays import Bools, Floats, Ints
from orbound.support.budget import Budget
from orbound.support.errors import InputError, SolverError

_DEAR, _CAP = 2.0**20, 2.0**10
"""An idle column that costs `_DEAR` times the solution is given a cost of `_CAP` times it."""


@dataclass(frozen=True)
class Optimum:
    """The restricted master's optimum.

    Attributes:
        value: Its cost; in phase 1 its total infeasibility.
        tolerance: A bound that is this near the value meets it.
        weights: Its solution.
        prices: Its duals.
        feasible: Whether the solution keeps to the model's rows, so that `value` is at least the
            full LP's. It does not in phase 1, or while a stabilization slack is positive.
    """

    value: float
    tolerance: float
    primal: Primal
    duals: DualSolution
    feasible: bool

    @property
    def in_phase_1(self) -> bool:
        return self.duals.cost_weight == 0


class _Box(NamedTuple):
    least: Floats
    most: Floats
    weight: float


class RestrictedMaster:
    """A model's LP. It has a convexity row for each block, and after them the model's rows.

    Columns have no upper bound: one would take dual value away from the rows, and the pricers
    would find the same column again. Each limit of a row can have a slack variable, which serves
    both phase 1 and stabilization.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self._box: _Box | None = None
        self._unit = 0.0
        self._cap = math.inf
        self._clear()

    def __contains__(self, column: object) -> bool:
        return column in self._positions

    def __iter__(self) -> Iterator[Column]:
        return iter(self._positions)

    def __len__(self) -> int:
        return len(self._positions)

    def add(self, columns: Sequence[Column]) -> None:
        """Adds those that are new, and that the model allows."""
        new = Batch(column for column in dict.fromkeys(columns) if column not in self._positions)
        if not new:
            return
        matrix = self.model.matrix(new).sparse()
        blocks, allowed = new.blocks, matrix.costs < math.inf
        if not allowed.all():
            new, matrix = Batch(compress(new, allowed)), matrix.select(np.flatnonzero(allowed))
            blocks = blocks[allowed]
        counted = np.flatnonzero(self._is_limited[blocks])
        first = len(self._costs)
        self._lp.extend(
            np.concatenate([blocks[counted], matrix.rows + len(self.model.blocks)]),
            np.concatenate([counted, matrix.columns]) + first,
            np.concatenate([np.ones(len(counted)), matrix.values]),
        )
        self._positions.update(zip(new, range(first, first + len(new)), strict=True))
        self._append(new, matrix.costs, np.full(len(new), math.inf))

    def add_rows(self, rows: Sequence[Row]) -> None:
        """Extends the model. The duals are no longer confined."""
        first = len(self._limits()[0])
        self.model, self._box = self.model.with_rows(rows), None
        values = Rows(rows).coefficients(Batch(self._positions))
        lines, places = np.nonzero(values)
        positions = np.fromiter(self._positions.values(), np.int64, len(self))
        self._lp.extend(lines + first, positions[places], values[lines, places])

    def require(self, counts: Primal) -> None:
        """Makes every solution use these columns at least so often."""
        for column, count in counts.items():
            self._lower[self._positions[column]] = count

    def shrink(self, optimum: Optimum, size: int) -> list[Column]:
        """Keeps the `size` columns of least reduced cost, and all that may be basic.

        Returns the others. pywraplp cannot delete a variable, so the LP is loaded anew.
        """
        columns = Batch(column for column in self if column.block != OWN)
        reduced, margins = optimum.duals.judge(columns)
        keep = reduced <= np.maximum(np.sort(reduced)[:size].max(), tolerances.LP_ERROR * margins)
        self._clear()
        self.add([*compress(columns, keep), *optimum.primal])
        return list(compress(columns, ~keep))

    def confine(self, least: Floats, most: Floats, weight: float) -> None:
        """Charges each row's dual `weight` for each unit by which it leaves its interval."""
        self._box = _Box(least, most, weight)

    def cheapest(self, count: int) -> Batch:
        """The generated columns of least reduced cost in the last solve."""
        order = self._lp.reduced_costs().argsort(kind="stable")[:count].tolist()
        columns = (self._columns[position] for position in order)
        return Batch(each for each in columns if each is not None and each.block != OWN)

    def solve(self, budget: Budget) -> Optimum | None:
        """Minimizes cost if the columns allow a solution, and otherwise infeasibility.

        Returns None if the budget ran out first.
        """
        try:
            if not self._in_phase_1 and (optimum := self._least_cost(budget, feasible=False)):
                return optimum
            optimum = self._least_infeasibility(budget)
            if self._in_phase_1 or (optimum := self._least_cost(budget, feasible=True)):
                return optimum
            # GLOP's two phases disagree on the very edge of feasibility, so the edge is moved.
            positions, rows, _ = self._slacks
            self._upper[positions] += tolerances.FEASIBILITY * self._lp.units.rows[rows]
            if optimum := self._least_cost(budget, feasible=True):
                return optimum
        except OutOfTime:
            return None
        if np.isinf(np.where(self._costs < 0, self._upper, self._lower)[self._costs != 0]).any():
            raise InputError(
                "the master is unbounded: some columns or variables improve the objective "
                "without end, so a row, a bound or a block's at_most is missing"
            )
        raise SolverError("GLOP could not solve the master: its numbers span too wide a range")

    def _clear(self) -> None:
        self._lp = LinearProgram()
        self._in_phase_1 = False
        # An entry for each variable of the LP, slacks included.
        self._columns: list[Column | None] = []
        self._costs, self._lower, self._upper = np.zeros((3, 0))
        self._positions: dict[Column, int] = {}
        self._slacks = np.zeros((3, 0), np.int64)  # the position, row and sign of each
        self._rows_with_slacks = 0
        blocks = self.model.blocks
        limited = [block.at_least > 0 or block.at_most < math.inf for block in blocks]
        self._is_limited: Bools = np.array([*limited, False])  # The last is for `OWN`.
        self._block_limits = np.array([(b.at_least, b.at_most) for b in blocks]).reshape(-1, 2).T
        self.add(list(self.model.variables))
        self._lower[:], self._upper[:] = self.model.variable_bounds

    def _append(self, columns: Sequence[Column | None], costs: Floats, upper: Floats) -> None:
        self._columns += columns
        self._costs = np.concatenate([self._costs, costs])
        self._lower = np.concatenate([self._lower, np.zeros(len(costs))])
        self._upper = np.concatenate([self._upper, upper])

    def _limits(self) -> tuple[Floats, Floats]:
        (least, most), (lower, upper) = self._block_limits, self.model.limits
        return np.concatenate([least, lower]), np.concatenate([most, upper])

    def _add_slacks(self) -> Ints:
        """Gives one, fixed at 0, to each limit that has none. Returns them all."""
        first, (lower, upper) = self._rows_with_slacks, self._limits()
        if first < len(lower):
            sides, rows = np.nonzero(np.isfinite([lower[first:], upper[first:]]))
            new = np.array([len(self._costs) + np.arange(len(rows)), rows + first, 1 - 2 * sides])
            self._lp.add_slacks(new[1], new[0], new[2].astype(np.float64))
            self._append([None] * len(rows), np.zeros(len(rows)), np.zeros(len(rows)))
            self._slacks, self._rows_with_slacks = np.hstack([self._slacks, new]), len(lower)
        return self._slacks

    def _least_infeasibility(self, budget: Budget) -> Optimum:
        """Phase 1. Each row's violation counts in the row's own unit."""
        positions, rows, _ = self._add_slacks()
        limits, self._box = self._limits(), None
        self._lp.rescale(limits, len(self._costs))
        costs, upper = np.zeros(len(self._costs)), self._upper.copy()
        costs[positions], upper[positions] = 1 / self._lp.units.rows[rows], math.inf
        try:
            solution = self._lp.solve(Numbers(costs, self._lower, upper, *limits), 1, budget, True)
        except NoOptimum:
            raise SolverError("GLOP found no optimum of a master that has one") from None
        optimum = self._optimum(solution, costs, cost_weight=0.0, unit=1.0, feasible=False)
        self._in_phase_1 = optimum.value > tolerances.FEASIBILITY
        # What is left is within tolerance. Allowing it keeps GLOP from disagreeing.
        self._upper[positions] = 0 if self._in_phase_1 else solution.values[positions].clip(0)
        return optimum

    def _least_cost(self, budget: Budget, feasible: bool) -> Optimum | None:
        """None if there is no optimum.

        A huge cost in the basis, even at weight 0, makes the duals huge and leaves pricing no
        digits for the costs that matter. So idle columns are capped, until the LP uses one.
        """
        if self._box is not None:
            self._add_slacks()
        self._lp.rescale(self._limits(), len(self._costs))
        units, may_lower_cap, may_change_unit = self._lp.units.columns, True, True
        scaled = self._costs * units
        self._unit = self._unit or scaling.cost_unit(scaled)
        while True:
            capped = (scaled > self._cap) & (self._lower >= 0)
            numbers = self._numbers(np.where(capped, self._cap / units, self._costs))
            try:
                solution = self._lp.solve(numbers, self._unit or 1.0, budget, feasible)
            except NoOptimum:
                return None
            used = solution.values != 0
            size = float(np.abs(scaled[used]) @ np.abs(solution.values / units)[used].clip(1))
            unit = scaling.cost_unit(scaled[used]) or self._unit
            dearest = min(scaled.max(initial=0), self._cap)
            if capped[used].any():
                self._cap, may_lower_cap = self._cap * _CAP, False
            elif may_lower_cap and dearest > _DEAR * (size or unit):
                self._cap = _CAP * (size or unit)
            elif may_change_unit and not scaling.are_alike(unit, self._unit):
                self._unit, may_change_unit = unit, False
            else:
                break
        slack_is_positive = self._box is not None and used[self._slacks[0]].any()
        unit = scaling.cost_unit(self._costs[used]) or self._unit or 1.0
        return self._optimum(solution, numbers.costs, 1.0, unit, feasible=not slack_is_positive)

    def _numbers(self, costs: Floats) -> Numbers:
        upper = self._upper
        if (box := self._box) is not None:
            positions, rows, signs = self._slacks[:, self._slacks[1] >= len(self.model.blocks)]
            rows, upper = rows - len(self.model.blocks), upper.copy()
            costs[positions] = np.where(signs > 0, box.most[rows], -box.least[rows]).clip(0)
            upper[positions] = np.maximum(upper[positions], box.weight)
        return Numbers(costs, self._lower, upper, *self._limits())

    def _optimum(
        self, solution: Solution, costs: Floats, cost_weight: float, unit: float, feasible: bool
    ) -> Optimum:
        (lower, upper), split = self._limits(), len(self.model.blocks)
        limits = np.where(solution.duals > 0, lower, upper)
        # Rounding may give a dual a sign that its row does not allow.
        row_duals = np.where(np.isinf(limits), 0.0, solution.duals)
        duals = DualSolution(self.model, row_duals[split:], row_duals[:split], cost_weight, unit)
        used = np.flatnonzero(solution.values)
        values = solution.values[used]
        columns = (self._columns[position] for position in used.tolist())
        primal = {c: w for c, w in zip(columns, values.tolist(), strict=True) if c is not None}
        terms = costs[used] * values
        size = (
            np.abs(terms).sum() + np.abs(row_duals[row_duals != 0] * limits[row_duals != 0]).sum()
        )
        tolerance = tolerances.REDUCED_COST * unit * max(len(used), 1) + tolerances.NOISE * size
        return Optimum(math.fsum(terms.tolist()), float(tolerance), primal, duals, feasible)
