"""The integer master: the best solution that a given set of columns allows."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from orbound.core.columns import OWN, Batch, Column, Primal
from orbound.core.model import Model
from orbound.master import scaling
from orbound.master.loading import loaded
from orbound.support import tolerances
from orbound.support.arrays import Floats
from orbound.support.budget import Budget

_SETTINGS = """
misc/catchctrlc = FALSE
presolving/maxrestarts = 0
propagating/probing/maxprerounds = 0
separating/maxrounds = 0
separating/maxroundsroot = 0
"""
# A node limit, unlike a time limit, gives the same answer on every run.
_FEW_NODES = 50

_DEAREST, _LARGEST = 1e12, 1e15
"""SCIP sees no cost beyond the first, and takes a limit beyond the second as none."""


def good_solution(model: Model, columns: Sequence[Column], budget: Budget) -> Primal | None:
    """The best that SCIP finds in a few nodes."""
    return _solve(model, columns, {}, _FEW_NODES, budget)[0]


def best_solution(
    model: Model, columns: Sequence[Column], known: Primal, budget: Budget, nodes: int = -1
) -> tuple[Primal | None, bool]:
    """From a known solution or none. Also says whether it is proven best, or that there is none.

    SCIP takes at most so many `nodes`, or any number for -1.
    Its word is a proof only if the program's numbers lie within `tolerances.MIP_RANGE`.
    """
    return _solve(model, [*known, *columns], known, nodes, budget)


def _solve(
    model: Model, columns: Sequence[Column], known: Primal, nodes: int, budget: Budget
) -> tuple[Primal | None, bool]:
    if budget.spent():
        return None, False
    columns = list(dict.fromkeys([*model.lp.variables, *columns]))
    columns = Batch(compress(columns, np.isfinite(model.lp.matrix(columns).costs)))
    solver, is_well_scaled = _program(model, columns)
    if known:
        solver.SetHint(solver.variables(), [float(known.get(column, 0)) for column in columns])
    solver.SetSolverSpecificParametersAsString(f"{_SETTINGS}limits/totalnodes = {nodes}")
    # SCIP does not hear an interrupt while it solves an LP, but it does pass on its time limit.
    if (left := budget.seconds - budget.elapsed()) < 1e9:
        solver.SetTimeLimit(max(math.ceil(1000 * left), 1))
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.PRIMAL_TOLERANCE, tolerances.FEASIBILITY / 10)
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    status = budget.run(lambda: solver.Solve(parameters), solver.InterruptSolve)
    proved = is_well_scaled and status in (solver.OPTIMAL, solver.INFEASIBLE)
    if status not in (solver.OPTIMAL, solver.FEASIBLE):
        return None, proved
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    used = zip(columns, response.variable_value, strict=True)
    return {column: value for column, value in used if value}, proved


def _program(model: Model, columns: Batch) -> tuple[pywraplp.Solver, bool]:
    """The scaled program, and whether its numbers lie close enough together to trust SCIP."""
    matrix, generated = model.lp.matrix(columns).sparse(), np.flatnonzero(columns.blocks != OWN)
    rows = np.append(matrix.rows, len(model.lp.limits[0]) + columns.blocks[generated])
    places = np.append(matrix.columns, generated)
    values = np.append(matrix.values, np.ones(len(generated)))
    lower = np.append(model.lp.limits[0], model.lp.block_limits[0])
    upper = np.append(model.lp.limits[1], model.lp.block_limits[1])
    units = scaling.units_of(rows, places, values, (lower, upper), len(columns)).rows
    values, lower, upper = values / units[rows], lower / units, upper / units

    domains = (model.lp.variables.get(column, (0, model.rules.copies, True)) for column in columns)
    least, most, integer = np.array(list(domains), np.float64).reshape(-1, 3).T
    # SCIP's tolerances are absolute below 1, so it sees the costs that matter as large numbers.
    costs = np.where(least < most, matrix.costs, 0)
    unit = model.rules.cost_step or scaling.cost_unit(costs) / 64 or 1.0
    finest = unit if (costs % 1).any() else min(unit, 1.0)  # the difference that a proof must see
    solver = loaded(
        "SCIP",
        (rows, places, values),
        _without_huge(lower, upper),
        (costs / unit).clip(-_DEAREST, _DEAREST),
        _without_huge(least, most),
        integer != 0,
    )
    smallest, largest = scaling.extremes(rows, np.abs(values), len(lower))
    is_well_scaled = (largest / tolerances.MIP_RANGE <= smallest).all()
    is_well_scaled &= (np.abs(costs) / finest <= 64 * tolerances.MIP_RANGE).all()
    return solver, bool(is_well_scaled)


def _without_huge(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """A relaxation, in which no finite limit passes for SCIP's infinity."""
    return (
        np.where(lower < -_LARGEST, -math.inf, np.minimum(lower, _LARGEST)),
        np.where(upper > _LARGEST, math.inf, np.maximum(upper, -_LARGEST)),
    )
