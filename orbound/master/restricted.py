"""The restricted master: the LP over the columns found so far."""

import math
from collections.abc import Iterator, Sequence
from itertools import compress, islice

import numpy as np

from orbound.core.columns import OWN, Batch, Column
from orbound.core.master_problem import MasterProblem
from orbound.master import scaling
from orbound.master.duals import DualSolution
from orbound.master.glop import NoOptimum, Numbers, OutOfTime, Solution
from orbound.master.layout import Layout
from orbound.master.optimum import Optimum, Phase
from orbound.master.slacks import Box, Penalty
from orbound.support import tolerances
from orbound.support.arrays import Floats
from orbound.support.budget import Budget
from orbound.support.errors import InputError, SolverError

_DEAR, _CAP = 2.0**20, 2.0**10
"""An idle column that costs `_DEAR` times the solution is given a cost of `_CAP` times it."""

_STARTS = 120
"""A local search is offered at most so many columns to start from."""


class RestrictedMaster:
    """Solves a master problem over the columns that it was given, and moves from node to node.

    Generated columns have no upper bound: one would take dual value away from the rows, and the
    pricers would find the same column again.
    """

    def __init__(self, lp: MasterProblem) -> None:
        self._layout = Layout(lp)
        self._box: Box | None = None
        self.penalty = Penalty()
        self._in_phase_1 = False
        self._unit, self._cap = 0.0, math.inf

    @property
    def lp(self) -> MasterProblem:
        return self._layout.lp

    def __contains__(self, column: object) -> bool:
        return column in self._layout.positions

    def __iter__(self) -> Iterator[Column]:
        return iter(self._layout.positions)

    def __len__(self) -> int:
        return len(self._layout.positions)

    def add(self, columns: Sequence[Column]) -> None:
        """Adds those that are new, and that the master problem allows."""
        self._layout.add(columns)

    def move_to(self, lp: MasterProblem) -> None:
        """Goes on with other added rows or fixed columns, from the last basis.

        `lp` must have the columns of the present one. The duals are no longer confined.
        """
        self._layout = self._layout.moved_to(lp)
        self._box, self._in_phase_1 = None, False
        if self.penalty.value == math.inf:
            self.penalty = Penalty()

    def shrink(self, optimum: Optimum, size: int) -> list[Column]:
        """Keeps the `size` columns of least reduced cost, and all that may be basic.

        Returns the others. pywraplp cannot delete a variable, so the LP is loaded anew.
        """
        columns = Batch(column for column in self if column.block != OWN)
        reduced, margins = optimum.duals.judge(columns)
        keep = reduced <= np.maximum(np.sort(reduced)[:size].max(), tolerances.LP_ERROR * margins)
        self._layout = Layout(self.lp, [*compress(columns, keep), *optimum.primal])
        return list(compress(columns, ~keep))

    def confine(self, box: Box | None) -> None:
        """Stabilizes the duals. The box has an interval for each row of the master problem."""
        self._box = box

    def solve(self, budget: Budget) -> Optimum | None:
        """Minimizes cost, with penalties if the rows cannot be met; failing that, infeasibility.

        Returns None if the budget ran out first.
        """
        try:
            if not self._in_phase_1 and (optimum := self._least_cost(budget, feasible=False)):
                return optimum
            self._box = None
            if self.penalty.start(self._layout.costs):
                self._in_phase_1 = False
                if optimum := self._least_cost(budget, feasible=False):
                    return optimum
            if self.penalty.value < math.inf:  # It is too low to keep the LP bounded.
                self.penalty.give_up()
            return self._through_phase_1(budget)
        except OutOfTime:
            return None

    def _through_phase_1(self, budget: Budget) -> Optimum:
        layout = self._layout
        optimum = self._least_infeasibility(budget)
        if self._in_phase_1:
            return optimum
        for _ in range(2):
            if found := self._least_cost(budget, feasible=True):
                return found
            # GLOP's two phases disagree on the very edge of feasibility, so the edge is moved.
            positions, rows, _ = layout.slacks
            layout.upper[positions] += tolerances.FEASIBILITY * layout.program.units.rows[rows]
        if np.isinf(
            np.where(layout.costs < 0, layout.upper, layout.lower)[layout.costs != 0]
        ).any():
            raise InputError(
                "the master is unbounded: some columns or variables improve the objective "
                "without end, so a row, a bound or a block's at_most is missing"
            )
        raise SolverError("GLOP could not solve the master: its numbers span too wide a range")

    def _least_infeasibility(self, budget: Budget) -> Optimum:
        """Phase 1. Each row's violation counts in the row's own unit."""
        layout = self._layout
        positions, rows, _ = layout.add_slacks()
        layout.rescale()
        costs, upper = np.zeros(len(layout.costs)), layout.upper.copy()
        costs[positions], upper[positions] = 1 / layout.program.units.rows[rows], math.inf
        numbers = Numbers(costs, layout.lower, upper, *layout.limits)
        try:
            solution = layout.program.solve(numbers, 1, budget, feasible=True)
        except NoOptimum:
            raise SolverError("GLOP found no optimum of a master that has one") from None
        optimum = self._optimum(solution, costs, 1.0, Phase.ONE)
        self._in_phase_1 = optimum.value > tolerances.FEASIBILITY
        # What is left is within tolerance. Allowing it keeps GLOP from disagreeing.
        layout.upper[positions] = 0 if self._in_phase_1 else solution.values[positions].clip(0)
        return optimum

    def _least_cost(self, budget: Budget, feasible: bool) -> Optimum | None:
        """None if there is no optimum.

        A huge cost in the basis, even at λ = 0, makes the duals huge and leaves pricing no digits
        for the costs that matter. So idle columns are capped, until the LP uses one.
        """
        layout, relaxed = self._layout, self._box is not None or self.penalty.value < math.inf
        if relaxed:
            layout.add_slacks()
        layout.rescale()
        units, may_lower_cap, may_change_unit = layout.program.units.columns, True, True
        scaled = layout.costs * units
        self._unit = self._unit or scaling.cost_unit(scaled)
        while True:
            capped = (scaled > self._cap) & (layout.lower >= 0)
            numbers = self._numbers(np.where(capped, self._cap / units, layout.costs))
            try:
                solution = layout.program.solve(numbers, self._unit or 1.0, budget, feasible)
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
        phase = Phase.FEASIBLE
        if relaxed and used[layout.slacks.positions].any():
            phase = Phase.PENALIZED if self._box is None else Phase.STABILIZED
        elif self.penalty.value > _CAP * (size or unit) and self.penalty.value < math.inf:
            self.penalty = Penalty()  # It came from a huge cost, and would make the duals huge.
            return self._least_cost(budget, feasible)
        unit = scaling.cost_unit(layout.costs[used]) or self._unit or 1.0
        return self._optimum(solution, numbers.costs, unit, phase)

    def _numbers(self, costs: Floats) -> Numbers:
        layout = self._layout
        upper, (positions, rows, signs) = layout.upper.copy(), layout.slacks
        if (box := self._box) is not None:
            least, most = layout.spread(box.least), layout.spread(box.most)
            positions, rows, signs = (each[rows >= len(self.lp.blocks)] for each in layout.slacks)
            floor = 0 if box.weight == math.inf else -math.inf  # Else the LP could be unbounded.
            costs[positions] = np.where(signs > 0, most[rows], -least[rows]).clip(floor)
            upper[positions] = np.maximum(upper[positions], box.weight)
        elif self.penalty.value < math.inf:
            costs[positions] = self.penalty.value / layout.program.units.rows[rows]
            upper[positions] = math.inf
        return Numbers(costs, layout.lower, upper, *layout.limits)

    def _optimum(self, solution: Solution, costs: Floats, unit: float, phase: Phase) -> Optimum:
        layout, lp, cost_weight = self._layout, self.lp, float(phase is not Phase.ONE)
        limits = np.where(solution.duals > 0, *layout.limits)
        # Rounding may give a dual a sign that its row does not allow.
        duals = np.where(np.isinf(limits), 0.0, solution.duals)
        used = np.flatnonzero(solution.values)
        values, primal = solution.values[used], dict(lp.fixed)
        for position, value in zip(used.tolist(), values.tolist(), strict=True):
            if (column := layout.columns[position]) is not None:
                primal[column] = primal.get(column, 0.0) + value
        terms = np.append(costs[used] * values, cost_weight * lp.fixed_cost)
        size = np.abs(terms).sum() + np.abs(duals[duals != 0] * limits[duals != 0]).sum()
        tolerance = tolerances.REDUCED_COST * unit * max(len(used), 1) + tolerances.NOISE * size
        if cost_weight:
            # A full row's dual can be as low as we like, and stay optimal. A very low one makes any
            # pricer avoid the row, as if it knew the branching decision or the dive.
            duals -= 2 * (size + unit) * layout.full_rows() / layout.program.units.rows
        blocks = duals[: len(lp.blocks)]
        dual = DualSolution(lp, layout.gather(duals), blocks, cost_weight, unit, self._cheapest)
        return Optimum(math.fsum(terms.tolist()), float(tolerance), primal, dual, phase)

    def _cheapest(self, block: int) -> Batch:
        """A block's columns of least reduced cost in the last solve."""
        layout = self._layout
        order = layout.program.reduced_costs().argsort(kind="stable")
        columns = (layout.columns[k] for k in order[layout.upper[order] > 0].tolist())
        return Batch(islice((c for c in columns if c is not None and c.block == block), _STARTS))
