"""One linear program on GLOP, which is re-solved as it grows and as its numbers change."""

import math
from itertools import repeat
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from orbound.master import scaling
from orbound.master.loading import loaded
from orbound.master.scaling import Units
from orbound.support import tolerances
from orbound.support.arrays import Floats, Ints
from orbound.support.budget import Budget
from orbound.support.errors import SolverError

# No bound relies on GLOP's accuracy, so an imprecise optimum is as welcome as any.
_ALWAYS = f"dual_feasibility_tolerance:{tolerances.SIMPLEX} change_status_to_imprecise:false "
# Presolve and scaling each throw away the last basis, which is most of what a re-solve has.
_WARM = _ALWAYS + "use_preprocessing:false use_scaling:false "
_CAREFUL = _ALWAYS + "use_preprocessing:true use_scaling:true use_dual_simplex:false"

_BRIEF_SIZE = 300_000
"""Rows times columns up to which a solve is over too soon to be worth interrupting."""

_PIVOTS = 100
"""For each row and column. GLOP can cycle on huge costs, and a brief solve hears no interrupt."""

_LARGEST = 1e25
"""GLOP refuses numbers from 1e30. A limit beyond this is taken as none, which relaxes the LP."""


class Numbers(NamedTuple):
    """All of a program but its matrix: min costs·x, with bounds on x and limits on the rows."""

    costs: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats


class Solution(NamedTuple):
    values: Floats
    duals: Floats


class NoOptimum(Exception):
    """The program is infeasible or unbounded. GLOP does not reliably say which."""


class OutOfTime(Exception):
    """The budget ran out during a solve."""


class LinearProgram:
    """A matrix that grows. Each solve states the other numbers, and GLOP is told what changed.

    All that goes in and out is in the caller's units.

    Attributes:
        units: Those in which GLOP sees the rows and the columns.
    """

    def __init__(self) -> None:
        self.units = Units(np.ones(0), np.ones(0))
        self._is_slack = np.zeros(0, np.bool_)  # for each entry
        self._response = linear_solver_pb2.MPSolutionResponse()
        self._entries: tuple[Ints, Ints, Floats] = np.arange(0), np.arange(0), np.zeros(0)
        self._ordinary = True
        self._solver: pywraplp.Solver | None = None
        self._variables: list[pywraplp.Variable] = []
        self._rows: list[pywraplp.Constraint] = []
        self._known = Numbers(*np.zeros((5, 0)))  # as GLOP has them
        self._known_entries = 0

    def extend(self, rows: Ints, columns: Ints, values: Floats) -> None:
        """Adds entries, each of which lies in a new row or in a new column."""
        self._ordinary = self._ordinary and scaling.are_ordinary(values)
        self._is_slack = np.concatenate([self._is_slack, np.zeros(len(rows), np.bool_)])
        old_rows, old_columns, old_values = self._entries
        self._entries = (
            np.concatenate([old_rows, rows]),
            np.concatenate([old_columns, columns]),
            np.concatenate([old_values, values]),
        )

    def add_slacks(self, rows: Ints, columns: Ints, signs: Floats) -> None:
        """`extend` for new columns that have one entry each, and take the unit of its row."""
        self.extend(rows, columns, signs)
        self._is_slack[len(self._is_slack) - len(rows) :] = True

    def rescale(self, limits: tuple[Floats, Floats], width: int) -> None:
        """Sets `units` for the rows and columns that there are by now."""
        old, height = self.units, len(limits[0])
        unchanged = self._known_entries == len(self._entries[0]) and self._solver is not None
        if unchanged and (height, width) == (len(old.rows), len(old.columns)):
            return
        new = Units(np.ones(height), np.ones(width))
        if not (self._ordinary and scaling.are_ordinary(np.concatenate(limits), most=math.inf)):
            rows, columns, values = self._entries
            slack = self._is_slack
            new = scaling.units_of(rows[~slack], columns[~slack], values[~slack], limits, width)
            new.columns[columns[slack]] = new.rows[rows[slack]]
        kept = Units(new.rows[: len(old.rows)], new.columns[: len(old.columns)])
        if all(map(scaling.are_alike, old, kept)):
            kept.rows[:], kept.columns[:] = old
        else:
            self._solver = None
        self.units = new

    def solve(self, numbers: Numbers, cost_unit: float, budget: Budget, feasible: bool) -> Solution:
        """After `rescale`. If the program is known to be `feasible`, GLOP gets a second try."""
        scaled = self._scaled(numbers, cost_unit)
        # New rows and limits leave the last basis dual feasible. New columns and costs do not.
        dual_feasible = np.array_equal(scaled.costs, self._known.costs)
        solver = self._update(scaled)
        warm = _WARM + f"use_dual_simplex:{str(dual_feasible).lower()}"
        limit = f" max_number_of_iterations:{_PIVOTS * (len(self._rows) + len(self._variables))}"
        for parameters in (warm, _CAREFUL):
            solver.SetSolverSpecificParametersAsString(parameters + limit)
            if len(self._rows) * len(self._variables) <= _BRIEF_SIZE:
                status = solver.Solve()
            else:
                status = budget.run(solver.Solve, solver.InterruptSolve)
            if status == solver.OPTIMAL:
                return self._solution(solver, cost_unit)
            if status in (solver.INFEASIBLE, solver.UNBOUNDED):
                if not feasible or parameters == _CAREFUL:
                    raise NoOptimum
            elif budget.spent():
                raise OutOfTime
        raise SolverError("GLOP could not solve the master: its numbers span too wide a range")

    def reduced_costs(self) -> Floats:
        """Those of the last solve, in GLOP's units."""
        return np.fromiter(self._response.reduced_cost, np.float64)

    def _scaled(self, numbers: Numbers, cost_unit: float) -> Numbers:
        rows, columns = self.units
        costs = np.clip(numbers.costs * columns / cost_unit, -_LARGEST, _LARGEST)
        scaled = Numbers(
            costs,
            numbers.lower / columns,
            numbers.upper / columns,
            numbers.row_lower / rows,
            numbers.row_upper / rows,
        )
        for lower, upper in (scaled[1:3], scaled[3:]):
            lower[lower < -_LARGEST], upper[upper > _LARGEST] = -math.inf, math.inf
        return scaled

    def _update(self, numbers: Numbers) -> pywraplp.Solver:
        """Loads the program in bulk if GLOP has less than half of it, and else edits it."""
        solver, total = self._solver, len(self._entries[0])
        if solver is None or 2 * self._known_entries < total:
            rows, columns, _ = self._entries
            entries = rows, columns, self.units.entries(*self._entries)
            limits, bounds = (numbers.row_lower, numbers.row_upper), (numbers.lower, numbers.upper)
            solver = self._solver = loaded("GLOP", entries, limits, numbers.costs, bounds)
            self._variables, self._rows = [*solver.variables()], [*solver.constraints()]
        else:
            self._edit(solver, numbers)
        self._known, self._known_entries = numbers, total
        return solver

    def _edit(self, solver: pywraplp.Solver, new: Numbers) -> None:
        old, variables, rows = self._known, self._variables, self._rows
        width, height = len(variables), len(rows)
        changed = (new.lower[:width] != old.lower) | (new.upper[:width] != old.upper)
        for index in np.flatnonzero(changed).tolist():
            variables[index].SetBounds(new.lower[index], new.upper[index])
        changed = (new.row_lower[:height] != old.row_lower) | (
            new.row_upper[:height] != old.row_upper
        )
        for index in np.flatnonzero(changed).tolist():
            rows[index].SetBounds(new.row_lower[index], new.row_upper[index])

        bounds = new.lower[width:].tolist(), new.upper[width:].tolist()
        variables += map(solver.NumVar, *bounds, repeat(""))
        limits = new.row_lower[height:].tolist(), new.row_upper[height:].tolist()
        rows += map(solver.Constraint, *limits)
        objective, old_costs = solver.Objective(), np.zeros(len(variables))
        old_costs[:width] = old.costs
        for index in np.flatnonzero(new.costs != old_costs).tolist():
            objective.SetCoefficient(variables[index], new.costs[index])
        (at_rows, at_columns, values), fresh = self._entries, slice(self._known_entries, None)
        at_rows, at_columns = at_rows[fresh], at_columns[fresh]
        values = self.units.entries(at_rows, at_columns, values[fresh])
        for row, column, value in zip(
            at_rows.tolist(), at_columns.tolist(), values.tolist(), strict=True
        ):
            rows[row].SetCoefficient(variables[column], value)

    def _solution(self, solver: pywraplp.Solver, cost_unit: float) -> Solution:
        response = self._response = linear_solver_pb2.MPSolutionResponse()
        solver.FillSolutionResponseProto(response)  # one call, not one per number
        values = np.fromiter(response.variable_value, np.float64, len(self._variables))
        duals = np.fromiter(response.dual_value, np.float64, len(self._rows))
        values[np.abs(values) <= tolerances.ZERO] = 0
        effects = np.abs(duals)
        if not self._ordinary:  # A tiny dual counts where its row has a huge entry.
            sizes = np.abs(self.units.entries(*self._entries))
            effects *= scaling.extremes(self._entries[0], sizes, len(duals))[1].clip(1)
        duals[effects <= tolerances.ZERO] = 0
        return Solution(values * self.units.columns, duals * cost_unit / self.units.rows)
