"""The integer master: the best solution that a given set of columns allows."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from ortools.linear_solver import pywraplp

from orbound import tolerances
from orbound.budget import Budget
from orbound.columns import OWN, Column, Weights
from orbound.master.restricted import typical_cost
from orbound.model import Model

# A node limit, unlike a time limit, gives the same answer on every run.
_SETTINGS = """
limits/totalnodes = {nodes}
misc/catchctrlc = FALSE
presolving/maxrestarts = 0
propagating/probing/maxprerounds = 0
separating/maxrounds = 0
separating/maxroundsroot = 0
"""


def solve_integer(
    model: Model, columns: Sequence[Column], budget: Budget, nodes: int
) -> Weights | None:
    """The best solution that SCIP finds within so many nodes."""
    solver = pywraplp.Solver.CreateSolver("SCIP")
    limits = zip(*(each.tolist() for each in model.limits), strict=True)
    rows = [solver.Constraint(lower, upper) for lower, upper in limits]
    blocks = [solver.Constraint(block.at_least, block.at_most) for block in model.blocks]
    columns = list(dict.fromkeys([*model.variables, *columns]))
    columns = list(compress(columns, np.isfinite(model.tabulate(columns).costs)))
    table = model.tabulate(columns)
    unit = typical_cost(table.costs) or 1.0
    variables = [solver.Var(*model.variables.get(c, (0, model.copies, True)), "") for c in columns]
    for column, variable, (cost, touched, values) in zip(columns, variables, table, strict=True):
        solver.Objective().SetCoefficient(variable, cost / unit)
        if column.block != OWN:
            blocks[column.block].SetCoefficient(variable, 1)
        for row, value in zip(touched, values, strict=True):
            rows[row].SetCoefficient(variable, value)

    solver.SetSolverSpecificParametersAsString(_SETTINGS.format(nodes=nodes))
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.PRIMAL_TOLERANCE, tolerances.FEASIBILITY / 10)
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    status = budget.run(lambda: solver.Solve(parameters), solver.InterruptSolve)
    if status not in (solver.OPTIMAL, solver.FEASIBLE):
        return None
    return {column: each.solution_value() for column, each in zip(columns, variables, strict=True)}
