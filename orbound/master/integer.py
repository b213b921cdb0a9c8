"""The integer master: the best solution that a given set of columns allows."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np
from ortools.linear_solver import pywraplp

from orbound import tolerances
from orbound.budget import Budget
from orbound.columns import OWN, Column, Weights
from orbound.master.restricted import typical_cost
from orbound.model import Model

_SETTINGS = """
misc/catchctrlc = FALSE
presolving/maxrestarts = 0
propagating/probing/maxprerounds = 0
separating/maxrounds = 0
separating/maxroundsroot = 0
"""
# A node limit, unlike a time limit, gives the same answer on every run.
_BRIEFLY = "limits/totalnodes = 50"
_TO_PROOF = ""


def good_solution(model: Model, columns: Sequence[Column], budget: Budget) -> Weights | None:
    """The best that SCIP finds in a few nodes."""
    return _solve(model, columns, {}, _BRIEFLY, budget)[0]


def best_solution(
    model: Model, columns: Sequence[Column], known: Weights, budget: Budget
) -> tuple[Weights | None, bool]:
    """From a known solution or none. Also says whether it is proven best, or that there is none."""
    return _solve(model, [*known, *columns], known, _TO_PROOF, budget)


def _solve(
    model: Model, columns: Sequence[Column], known: Weights, settings: str, budget: Budget
) -> tuple[Weights | None, bool]:
    solver = pywraplp.Solver.CreateSolver("SCIP")
    limits = zip(*(each.tolist() for each in model.limits), strict=True)
    rows = [solver.Constraint(lower, upper) for lower, upper in limits]
    blocks = [solver.Constraint(block.at_least, block.at_most) for block in model.blocks]
    columns = list(dict.fromkeys([*model.variables, *columns]))
    columns = list(compress(columns, np.isfinite(model.tabulate(columns).costs)))
    table = model.tabulate(columns)
    # SCIP's tolerances are absolute below 1, so it sees the costs that matter as large numbers.
    typical = typical_cost(table.costs[[column in known for column in columns]])
    smallest = typical_cost(
        np.abs(table.costs[table.costs != 0]).min(initial=math.inf, keepdims=True)
    )
    unit = model.cost_step or (typical / 1024 or smallest or 1.0)
    variables = [solver.Var(*model.variables.get(c, (0, model.copies, True)), "") for c in columns]
    for column, variable, (cost, touched, values) in zip(columns, variables, table, strict=True):
        solver.Objective().SetCoefficient(variable, cost / unit)
        if column.block != OWN:
            blocks[column.block].SetCoefficient(variable, 1)
        for row, value in zip(touched, values, strict=True):
            rows[row].SetCoefficient(variable, value)

    if known:
        solver.SetHint(variables, [float(known.get(column, 0)) for column in columns])
    solver.SetSolverSpecificParametersAsString(_SETTINGS + settings)
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.PRIMAL_TOLERANCE, tolerances.FEASIBILITY / 10)
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    status = budget.run(lambda: solver.Solve(parameters), solver.InterruptSolve)
    if status not in (solver.OPTIMAL, solver.FEASIBLE):
        return None, status == solver.INFEASIBLE
    used = zip(columns, (each.solution_value() for each in variables), strict=True)
    return {column: value for column, value in used if value}, status == solver.OPTIMAL
