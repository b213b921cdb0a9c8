"""Minimizing a whole objective with SCIP, which computes in floats."""

import math
from collections.abc import Sequence

from ortools.linear_solver import linear_solver_pb2, pywraplp

from orbound.compact.solver import Form, Stopped, Unbounded, evaluate
from orbound.support.budget import Budget
from orbound.support.errors import InputError, SolverError

LARGEST_EXACT_SUM = 5 * 10**6
"""A row may be violated by 1e-7 of its value. Up to here that is well under a step."""

_LARGEST_OPTIMUM = 10**10
"""Above this, the errors of SCIP's linear programs can exceed a step of the objective."""

# Over a series of related solves, restarts and long rounds of cuts cost more than they gain.
_PARAMETERS = """
misc/catchctrlc = FALSE
presolving/maxrestarts = 0
separating/maxroundsroot = 5
separating/aggregation/freq = -1
"""

_EXTRA_MILLISECONDS, _LONGEST_SECONDS = 20, 1e9


def minimize(
    model: linear_solver_pb2.MPModelProto,
    form: Form,
    limits: Sequence[tuple[Form, int]],
    budget: Budget,
) -> Sequence[float] | None:
    """`Solver.minimize` for a model with no objective. The values are not checked against it."""
    solver = _load(model, form, limits)
    # SCIP heeds an interrupt only between its steps, but its own limit inside them too. That ends
    # just after the budget does, so that the budget knows why the search stopped.
    if (seconds := budget.seconds - budget.elapsed()) < _LONGEST_SECONDS:
        solver.SetTimeLimit(math.ceil(1000 * max(seconds, 0)) + _EXTRA_MILLISECONDS)
    exact = pywraplp.MPSolverParameters()
    exact.SetDoubleParam(exact.RELATIVE_MIP_GAP, 0.0)
    status = budget.run(lambda: solver.Solve(exact), solver.InterruptSolve)
    if status == solver.OPTIMAL:
        return _optimum(model, solver, form, limits)
    if status == solver.INFEASIBLE and not _may_be_unbounded(model, form):
        return None
    if status in (solver.INFEASIBLE, solver.UNBOUNDED):  # Either may stand for the other.
        if minimize(model, {}, limits, budget) is None:
            return None
        raise Unbounded
    if budget.spent():
        raise Stopped
    raise SolverError(f"SCIP ended without a proof, with status {status}")


def _load(
    model: linear_solver_pb2.MPModelProto, form: Form, limits: Sequence[tuple[Form, int]]
) -> pywraplp.Solver:
    proto = linear_solver_pb2.MPModelProto()
    proto.CopyFrom(model)
    for index, coefficient in form.items():
        proto.variable[index].objective_coefficient = coefficient
    for limited, most in limits:
        proto.constraint.add(var_index=limited, coefficient=limited.values(), upper_bound=most)
    solver = pywraplp.Solver.CreateSolver("SCIP")
    if fault := solver.LoadModelFromProto(proto):
        raise InputError(f"SCIP refuses the model: {fault}")
    solver.SetSolverSpecificParametersAsString(_PARAMETERS)
    return solver


def _optimum(
    model: linear_solver_pb2.MPModelProto,
    solver: pywraplp.Solver,
    form: Form,
    limits: Sequence[tuple[Form, int]],
) -> Sequence[float]:
    """SCIP's solution within its bounds and rounded, if the proof still holds for that."""
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    values = []
    for value, variable in zip(response.variable_value, model.variable, strict=True):
        inside = min(max(value, variable.lower_bound), variable.upper_bound)
        values.append(round(inside) if variable.is_integer else inside)

    def terms(of: Form) -> dict[int, float]:
        return {index: abs(a * values[index]) for index, a in of.items()}

    doubtful = [limited for limited, most in limits if evaluate(limited, values) > most]
    gap = abs(evaluate(form, values) - response.best_objective_bound)
    if not gap < 1 or sum(terms(form).values()) > _LARGEST_OPTIMUM:
        doubtful.append(form)
    for sizes in map(terms, doubtful):
        index = max(sizes, key=sizes.__getitem__)
        raise InputError(
            f"SCIP cannot tell neighbouring values of an objective apart where "
            f"{model.variable[index].name} adds {sizes[index]:.3g} steps to it; use a coarser "
            "unit, or make every variable a bounded integer"
        )
    return tuple(values)


def _may_be_unbounded(model: linear_solver_pb2.MPModelProto, form: Form) -> bool:
    return any(
        math.isinf(model.variable[k].lower_bound if a > 0 else model.variable[k].upper_bound)
        for k, a in form.items()
    )
