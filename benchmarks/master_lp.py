"""What the restricted master rests on: loading in bulk, and the dual simplex after a new row.

Each master has the columns that the pricers returned at the root. The simplex methods get the same
rows: each keeps apart the two items that are nearest to half together.
"""

import math
import time
from collections.abc import Callable
from statistics import median

import numpy as np
from ortools.linear_solver import pywraplp

import orbound
from benchmarks.own_pricers import assignment, packing
from orbound.master.glop import _WARM
from orbound.master.loading import loaded

ROWS, REPEATS = 20, 7


class Master:
    """Its rows are the items', each = 1, and then the blocks' convexity rows."""

    def __init__(self, problem: orbound.Decomposition) -> None:
        found: list[tuple[int, orbound.Column]] = []

        def noting(index: int, price: Callable) -> Callable:
            def noted(duals: orbound.Duals) -> list[orbound.Column]:
                columns = price(duals)
                found.extend((index, column) for column in columns)
                return columns

            return noted

        for index, block in enumerate(problem.blocks):
            block.pricers = [noting(index, block.pricers[0])]
        orbound.solve(problem, lower_only=True)
        self.items = items = problem.solver.NumConstraints()
        matrix = np.zeros((1 + items + len(problem.blocks), len(found)))
        for place, (index, column) in enumerate(found):
            matrix[[*(row.index() for row in column.entries), items + index], place] = 1
            matrix[-1, place] = column.cost
        matrix = np.unique(matrix, axis=1)
        self.matrix, self.costs = matrix[:-1], matrix[-1]
        self.lower = np.append(np.ones(items), np.zeros(len(problem.blocks)))
        self.upper = np.append(np.ones(items), [block.at_most for block in problem.blocks])
        self.entries = *np.nonzero(self.matrix), self.matrix[self.matrix != 0]

    def in_bulk(self) -> pywraplp.Solver:
        bounds = np.zeros(len(self.costs)), np.full(len(self.costs), math.inf)
        return loaded("GLOP", self.entries, (self.lower, self.upper), self.costs, bounds)

    def one_by_one(self) -> pywraplp.Solver:
        solver = pywraplp.Solver.CreateSolver("GLOP")
        rows, objective = list(map(solver.Constraint, self.lower, self.upper)), solver.Objective()
        variables = [solver.NumVar(0, math.inf, "") for _ in self.costs]
        for variable, cost in zip(variables, self.costs.tolist(), strict=True):
            objective.SetCoefficient(variable, cost)
        for row, column, value in zip(*(each.tolist() for each in self.entries), strict=True):
            rows[row].SetCoefficient(variables[column], value)
        return solver

    def re_solves(self, parameters: str, rows: list[np.ndarray]) -> float:
        """The mean seconds of one. The first caller fills `rows`, each with a row's columns."""
        solver, items, seconds = self.in_bulk(), self.matrix[: self.items], 0.0
        variables = solver.variables()
        slacks = [solver.NumVar(0, math.inf, "") for _ in range(ROWS)]
        for slack in slacks:  # No pricer is there to restore feasibility.
            solver.Objective().SetCoefficient(slack, self.costs.max())
        solver.SetSolverSpecificParametersAsString(parameters)
        solver.Solve()
        for depth, slack in enumerate(slacks):
            if depth == len(rows):
                values = np.array([variable.solution_value() for variable in variables])
                shares = np.triu((items * values) @ items.T, 1)
                pair = divmod(int(np.abs(shares - 0.5).argmin()), self.items)
                rows.append(np.flatnonzero(items[list(pair)].all(axis=0)))
            row = solver.Constraint(-math.inf, 0)
            for column in rows[depth].tolist():
                row.SetCoefficient(variables[column], 1)
            row.SetCoefficient(slack, -1)
            seconds += timed(solver.Solve)
        return seconds / ROWS


def timed(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> None:
    methods = {
        "dual": _WARM + "use_dual_simplex:true",
        "primal": _WARM + "use_dual_simplex:false",
        "GLOP's defaults": "",
    }
    cases = {"c10100": assignment, "e20100": assignment, "Falkenauer_u250_00.txt": packing}
    for name, build in cases.items():
        master, rows = Master(build(name)), list[np.ndarray]()
        seconds = {
            load.__name__: median(timed(load) for _ in range(REPEATS))
            for load in (master.in_bulk, master.one_by_one)
        }
        seconds |= {key: master.re_solves(each, rows) for key, each in methods.items()}
        print(name, master.matrix.shape, *(f"{k} {1000 * s:.1f} ms," for k, s in seconds.items()))


if __name__ == "__main__":
    main()
