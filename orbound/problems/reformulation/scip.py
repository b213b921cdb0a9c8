"""Minimizing a real objective over a linear program with SCIP."""

import math
import statistics
from collections.abc import Mapping
from typing import Any

from ortools.linear_solver import linear_solver_pb2, pywraplp

from orbound.pricing.cp_sat.real_objective import Outcome
from orbound.support import tolerances
from orbound.support.budget import Budget
from orbound.support.errors import InputError, SolverError
from orbound.support.linear.checking import violation
from orbound.support.linear.programs import model_for
from orbound.support.linear.scaled_model import INFINITY, with_margins
from orbound.support.program import Program, Values

_PARAMETERS = "misc/catchctrlc = FALSE\n"

_TYPICAL, _LARGEST, _INVISIBLE = 2.0**10, 2.0**46, 1e-6
"""Costs are scaled so that their median is typical. SCIP may take an invisible one for 0."""

_EXACT = 1e12
"""Up to this sum of scaled terms, SCIP's optimum is taken as it stands."""

_EXTRA_MILLISECONDS, _LONGEST_SECONDS = 20, 1e9


def minimize(
    program: Program,
    costs: Mapping[int, float],
    budget: Budget,
    hint: Mapping[int, float] | None = None,
    most_nodes: int = -1,
) -> Outcome[Values]:
    """Its solution has been checked. The bound is +inf if there is proven to be none."""
    costs = {k: cost for k, cost in costs.items() if cost}
    sizes = [abs(cost) for cost in costs.values()] or [1.0]
    unit = max(statistics.median_low(sizes) / _TYPICAL, max(sizes) / _LARGEST)
    unit = 2.0 ** math.floor(math.log2(unit))
    exact = model_for(program)
    model = with_margins(exact)
    for k, cost in costs.items():
        model.variable[k].objective_coefficient = cost / unit
    model.solution_hint.var_index[:] = list(hint or ())
    model.solution_hint.var_value[:] = list((hint or {}).values())
    status, response = _solve(model, budget, most_nodes)
    if status in (pywraplp.Solver.INFEASIBLE, pywraplp.Solver.UNBOUNDED):
        return _without_optimum(program, costs, budget)
    if status not in (pywraplp.Solver.OPTIMAL, pywraplp.Solver.FEASIBLE):
        return Outcome([], -math.inf, proved=False)

    values = [
        round(inside) if integer else float(inside)
        for value, domain, integer in zip(
            response.variable_value, program.domains, program.integer, strict=True
        )
        for inside in [min(max(value, domain[0]), domain[-1])]
    ]
    terms = [cost * values[k] for k, cost in costs.items()]
    size, value = math.fsum(map(abs, terms)), math.fsum(terms)
    bound = response.best_objective_bound
    bound = unit * bound if bound > -INFINITY else -math.inf
    solutions: list[Values] = [] if violation(exact, values) else [values]
    proved = status == pywraplp.Solver.OPTIMAL and bool(solutions)
    if proved and abs(value - bound) <= tolerances.REDUCED_COST * max(size, unit):
        bound = value
    for k in (k for k, cost in costs.items() if abs(cost) < _INVISIBLE * unit):
        width = program.domains[k][-1] - program.domains[k][0]
        bound -= abs(costs[k]) * (width if width < math.inf else abs(values[k]))
    if size > _EXACT * unit:
        bound -= tolerances.REDUCED_COST * size
    return Outcome(solutions, min(bound, value) if solutions else bound, proved)


def _without_optimum(
    program: Program, costs: Mapping[int, float], budget: Budget
) -> Outcome[Values]:
    """SCIP may call an unbounded model infeasible, and the other way round."""
    if all(math.isfinite(program.domains[k][0 if a > 0 else -1]) for k, a in costs.items()):
        return Outcome([], math.inf, proved=True)
    found = minimize(program, {}, budget)
    if found.solutions:
        raise InputError("the model is unbounded: its objective improves without end")
    return found if found.bound == math.inf else Outcome([], -math.inf, proved=False)


def _solve(model: Any, budget: Budget, most_nodes: int) -> tuple[int, Any]:
    solver = pywraplp.Solver.CreateSolver("SCIP")
    if fault := solver.LoadModelFromProto(model):
        raise SolverError(f"SCIP refuses the model: {fault}")
    solver.SetSolverSpecificParametersAsString(f"{_PARAMETERS}limits/totalnodes = {most_nodes}")
    # SCIP heeds an interrupt only between its steps, but its own limit inside them too.
    if (seconds := budget.seconds - budget.elapsed()) < _LONGEST_SECONDS:
        solver.SetTimeLimit(math.ceil(1000 * max(seconds, 0)) + _EXTRA_MILLISECONDS)
    no_gap = pywraplp.MPSolverParameters()
    no_gap.SetDoubleParam(no_gap.RELATIVE_MIP_GAP, 0.0)
    status = budget.run(lambda: solver.Solve(no_gap), solver.InterruptSolve)
    response = linear_solver_pb2.MPSolutionResponse()
    if status in (solver.OPTIMAL, solver.FEASIBLE):
        solver.FillSolutionResponseProto(response)
    return status, response
