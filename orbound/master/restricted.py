"""The restricted master: the LP over the columns found so far."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from orbound import tolerances
from orbound.arrays import Floats
from orbound.budget import Budget
from orbound.columns import OWN, Batch, Column, Weights
from orbound.errors import InputError, SolverError
from orbound.master import glop
from orbound.master.prices import Prices, rightly_signed
from orbound.model import Model
from orbound.rows import Row

_COARSEST_UNIT = 64


@dataclass(frozen=True)
class Optimum:
    """The restricted master's optimum.

    Attributes:
        value: Its cost; in phase 1 its total infeasibility.
        prices: Its duals.
        feasible: Whether its solution keeps to the model's rows, so that `value` is at least the
            full LP's. It may not in phase 1, or while the duals are confined.
    """

    value: float
    prices: Prices
    feasible: bool

    @property
    def in_phase_1(self) -> bool:
        return self.prices.cost_weight == 0


class Master:
    """A model's LP on GLOP. It has a row for each block, and after them the model's rows.

    Columns have no upper bound: one would take dual value away from the rows, and the pricers
    would find the same column again. Each limit of a row can have an artificial variable, which
    serves both phase 1 and the confinement of duals.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self._unit = 0.0  # GLOP's tolerances are absolute, so it sees costs in a typical unit.
        self._box: tuple[Floats, Floats, float] | None = None
        self._build()

    def __contains__(self, column: object) -> bool:
        return column in self._variables

    def __iter__(self) -> Iterator[Column]:
        return iter(self._variables)

    def __len__(self) -> int:
        return len(self._variables)

    def add(self, columns: Sequence[Column]) -> None:
        """Adds those that are new, and that the model allows."""
        new = [column for column in dict.fromkeys(columns) if column not in self._variables]
        table = self.model.tabulate(new)
        unit = self._unit
        self._unit = unit or typical_cost(table.costs[[column.block != OWN for column in new]])
        for column, (cost, rows, values) in zip(new, table, strict=True):
            if cost < math.inf:
                self._add_variable(column, cost, rows, values)
        if self._unit != unit and not self._in_phase_1:
            self._set_costs()

    def add_rows(self, rows: Sequence[Row]) -> None:
        """Extends the model. The duals are no longer confined."""
        self.model = self.model.with_rows(rows)
        columns, variables = Batch(self._variables), list(self._variables.values())
        for row in rows:
            self._rows.append(self._solver.Constraint(float(row.lower), float(row.upper)))
            for variable, value in zip(variables, row.coefficients(columns).tolist(), strict=True):
                if value:
                    self._rows[-1].SetCoefficient(variable, value)
        if self._box is not None:
            self.confine(*self._box[:2], weight=0.0)
            self._box = None

    def require(self, counts: Weights) -> None:
        """Makes every solution use these columns at least so often."""
        for column, count in counts.items():
            self._variables[column].SetLb(count)

    def shrink(self, prices: Prices, size: int) -> list[Column]:
        """Keeps the `size` columns of least reduced cost, and all that may be basic.

        Returns the others. pywraplp cannot delete a variable, so the LP is built anew.
        """
        columns = [column for column in self._variables if column.block != OWN]
        reduced = prices.reduced_costs(columns)
        keep = reduced <= max(np.sort(reduced)[:size].max(), tolerances.LP_ERROR * prices.tolerance)
        self._build()
        self.add(list(compress(columns, keep)))
        if self._box is not None:
            self.confine(*self._box)
        return list(compress(columns, ~keep))

    def confine(self, least: Floats, most: Floats, weight: float) -> None:
        """Charges each row's dual `weight` for each unit by which it leaves its interval."""
        self._box = least, most, weight
        for row, sign, variable in self._artificials():
            if 0 <= row < len(least):
                edge = max(most[row], 0) if sign > 0 else min(least[row], 0)
                self._objective.SetCoefficient(variable, sign * edge / (self._unit or 1.0))
                variable.SetUb(weight)

    def solve(self, budget: Budget) -> Optimum | None:
        """Minimizes cost if the columns allow a solution, and otherwise infeasibility.

        Returns None if the budget ran out first.
        """
        if not self._in_phase_1:
            status = glop.solve(self._solver, budget)
            if status is None:
                return None
            if status == glop.OPTIMAL:
                found = self._optimum()
                return self._solve_feasible(budget) if self._refine_unit(found) else found
            self._enter_phase_1()
        optimum = self._solve_feasible(budget)
        if optimum is None or optimum.value > tolerances.FEASIBILITY:
            return optimum
        self._leave_phase_1()
        optimum = self._solve_feasible(budget)
        return self._solve_feasible(budget) if optimum and self._refine_unit(optimum) else optimum

    def weights(self) -> Weights:
        """The columns in use. Call it before adding any: a change invalidates the solution."""
        values = np.array(self._response.variable_value)[self._places]
        used = np.flatnonzero(np.abs(values) > tolerances.ZERO).tolist()
        columns = list(self._variables)
        return {columns[index]: float(values[index]) for index in used}

    def cheapest(self, count: int) -> Batch:
        """The generated columns of least reduced cost. Call it before adding any, as `weights`."""
        order = np.array(self._response.reduced_cost)[self._places].argsort(kind="stable")
        columns = list(self._variables)
        return Batch(columns[k] for k in order[:count].tolist() if columns[k].block != OWN)

    def _build(self) -> None:
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._objective = self._solver.Objective()
        self._blocks = [self._solver.Constraint(b.at_least, b.at_most) for b in self.model.blocks]
        limits = zip(*(each.tolist() for each in self.model.limits), strict=True)
        self._rows = [self._solver.Constraint(lower, upper) for lower, upper in limits]
        self._variables: dict[Column, pywraplp.Variable] = {}
        self._places: list[int] = []  # of those variables in the LP
        self._block_of: list[int] = []
        self._response = linear_solver_pb2.MPSolutionResponse()
        self._costs: list[tuple[pywraplp.Variable, float]] = []
        self._slacks: list[tuple[int, int, pywraplp.Variable]] = []
        self._with_slacks = 0
        self._in_phase_1 = False
        self.add(list(self.model.variables))

    def _add_variable(
        self, column: Column, cost: float, rows: list[int], values: list[float]
    ) -> None:
        domain = self.model.domain(column)
        variable = self._variables[column] = self._solver.NumVar(domain.lower, domain.upper, "")
        self._costs.append((variable, cost))
        self._places.append(len(self._places) + len(self._slacks))
        self._block_of.append(column.block)
        if not self._in_phase_1:
            self._objective.SetCoefficient(variable, cost / (self._unit or 1.0))
        for row, value in zip(rows, values, strict=True):
            self._rows[row].SetCoefficient(variable, value)
        if column.block != OWN:
            self._blocks[column.block].SetCoefficient(variable, 1)

    def _refine_unit(self, optimum: Optimum) -> bool:
        """Huge costs on the first columns must not hide the differences among those now in use."""
        if abs(optimum.value) * _COARSEST_UNIT >= self._unit:
            return False
        unit = typical_cost(self.model.tabulate(list(self.weights())).costs)
        if not 0 < unit * _COARSEST_UNIT < self._unit:
            return False
        self._unit = unit
        self._set_costs()
        if self._box is not None:
            self.confine(*self._box)
        return True

    def _set_costs(self) -> None:
        for variable, cost in self._costs:
            self._objective.SetCoefficient(variable, cost / (self._unit or 1.0))

    def _artificials(self) -> list[tuple[int, int, pywraplp.Variable]]:
        """The row (negative for a block), sign and variable of each. They are made on demand."""
        rows = list(enumerate(self._blocks + self._rows, start=-len(self._blocks)))
        for index, row in rows[self._with_slacks :]:
            for sign, limit in ((1, row.lb()), (-1, row.ub())):
                if math.isfinite(limit):
                    self._slacks.append((index, sign, self._solver.NumVar(0, 0, "")))
                    row.SetCoefficient(self._slacks[-1][2], sign)
        self._with_slacks = len(rows)
        return self._slacks

    def _solve_feasible(self, budget: Budget) -> Optimum | None:
        status = glop.solve(self._solver, budget, verdicts=[glop.OPTIMAL])
        if status not in (glop.OPTIMAL, None):
            if not self._in_phase_1 and self._may_fall_forever():
                raise InputError(
                    "the master is unbounded: some columns or variables improve the objective "
                    "without end, so a row, a bound or a block's at_most is missing"
                )
            raise SolverError("GLOP found no optimum of a master that has one")
        return None if status is None else self._optimum()

    def _may_fall_forever(self) -> bool:
        return any(math.isinf(v.ub() if cost < 0 else v.lb()) for v, cost in self._costs if cost)

    def _optimum(self) -> Optimum:
        unit = 1.0 if self._in_phase_1 else self._unit or 1.0
        self._response.Clear()
        self._solver.FillSolutionResponseProto(self._response)  # one call, not one per number
        value = self._response.objective_value * unit
        duals = np.array(self._response.dual_value) * unit
        split = len(self._blocks)
        counts = [0.0] * split
        if any(block.at_most == math.inf for block in self.model.blocks):
            values = np.array(self._response.variable_value)[self._places]
            counts = np.bincount(np.array(self._block_of, int) - OWN, values, split + 1)[
                1:
            ].tolist()
        prices = Prices(
            self.model,
            rows=rightly_signed(self.model, duals[split:]),
            blocks=duals[:split],
            cost_weight=0.0 if self._in_phase_1 else 1.0,
            tolerance=tolerances.REDUCED_COST * max(unit, np.abs(duals).max(initial=0)),
            counts=tuple(counts),
        )
        leans = self._box is not None and any(
            variable.solution_value() > tolerances.ZERO for _, _, variable in self._slacks
        )
        return Optimum(value, prices, feasible=not (self._in_phase_1 or leans))

    def _enter_phase_1(self) -> None:
        self._in_phase_1, self._box = True, None
        self._objective.Clear()
        for _, _, variable in self._artificials():
            variable.SetUb(math.inf)
            self._objective.SetCoefficient(variable, 1)

    def _leave_phase_1(self) -> None:
        self._in_phase_1 = False
        # What is left is within tolerance. Allowing it keeps GLOP from disagreeing.
        residues = [(each, max(each.solution_value(), 0)) for _, _, each in self._slacks]
        for variable, residue in residues:
            variable.SetUb(residue)
        self._objective.Clear()
        self._set_costs()


def typical_cost(costs: Floats) -> float:
    """A power of two near the median cost, so that dividing by it is exact. 0 if there is none."""
    sizes = np.abs(costs[(costs != 0) & np.isfinite(costs)])
    return float(2.0 ** np.round(np.log2(np.median(sizes)))) if len(sizes) else 0.0
