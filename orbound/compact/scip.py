"""The `Solver` for a pywraplp model. Whatever its backend, SCIP solves the copy."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

from ortools.linear_solver import linear_solver_pb2, pywraplp

from orbound.budget import Budget
from orbound.compact.solver import Form, Linear, Stopped, Unbounded, evaluate
from orbound.errors import InputError, SolverError

# Over a series of related solves, restarts and long rounds of cuts cost more than they gain.
_PARAMETERS = """
misc/catchctrlc = FALSE
presolving/maxrestarts = 0
separating/maxroundsroot = 5
separating/aggregation/freq = -1
"""


class Scip:
    # A variable may be 1e-7 from a whole number, which must move no objective by a step.
    largest_coefficient = 10**6

    def __init__(self, model: pywraplp.Solver) -> None:
        self._original = model
        self._proto = linear_solver_pb2.MPModelProto()
        model.ExportModelToProto(self._proto)
        self._proto.ClearField("maximize")
        self._proto.ClearField("objective_offset")
        for variable in self._proto.variable:
            variable.ClearField("objective_coefficient")
        self._integer = [variable.is_integer for variable in self._proto.variable]

    def read(self, expression: Any) -> Linear:
        if isinstance(expression, Real):
            return Linear({}, float(expression))
        if not isinstance(expression, pywraplp.Variable | pywraplp.LinearExpr):
            raise InputError(f"{expression!r} is not a linear expression of pywraplp")
        coefficients = expression.GetCoeffs()
        offset = coefficients.pop(pywraplp.OFFSET_KEY, 0.0)
        terms: dict[int, float] = {}
        for variable, coefficient in coefficients.items():
            index = variable.index()
            if index >= len(self._integer) or variable.this != self._original.variable(index).this:
                raise InputError(f"{variable} is not a variable of the model as it was given")
            terms[index] = terms.get(index, 0.0) + coefficient  # One variable has many proxies.
        return Linear(terms, offset)

    def is_integer(self, index: int) -> bool:
        return self._integer[index]

    def name(self, index: int) -> str:
        return self._proto.variable[index].name

    def minimize(
        self, form: Form, limits: Sequence[tuple[Form, int]], budget: Budget
    ) -> Sequence[float] | None:
        solver = self._load(form, limits)
        exact = pywraplp.MPSolverParameters()
        exact.SetDoubleParam(exact.RELATIVE_MIP_GAP, 0.0)
        status = budget.run(lambda: solver.Solve(exact), solver.InterruptSolve)
        if status == solver.OPTIMAL:
            return self._values(solver, form)
        if status == solver.INFEASIBLE and not self._may_be_unbounded(form):
            return None
        if status in (solver.INFEASIBLE, solver.UNBOUNDED):  # Either may stand for the other.
            if self.minimize({}, limits, budget) is None:
                return None
            raise Unbounded
        if budget.spent():
            raise Stopped
        raise SolverError(f"SCIP ended without a proof, with status {status}")

    def _load(self, form: Form, limits: Sequence[tuple[Form, int]]) -> pywraplp.Solver:
        proto = linear_solver_pb2.MPModelProto()
        proto.CopyFrom(self._proto)
        for index, coefficient in form.items():
            proto.variable[index].objective_coefficient = coefficient
        for limited, most in limits:
            proto.constraint.add(var_index=limited, coefficient=limited.values(), upper_bound=most)
        solver = pywraplp.Solver.CreateSolver("SCIP")
        if fault := solver.LoadModelFromProto(proto):
            raise InputError(f"SCIP refuses the model: {fault}")
        solver.SetSolverSpecificParametersAsString(_PARAMETERS)
        return solver

    def _values(self, solver: pywraplp.Solver, form: Form) -> Sequence[float]:
        response = linear_solver_pb2.MPSolutionResponse()
        solver.FillSolutionResponseProto(response)
        values = tuple(
            round(value) if integer else value
            for value, integer in zip(response.variable_value, self._integer, strict=True)
        )
        if not abs(evaluate(form, values) - response.best_objective_bound) < 1:
            raise SolverError(
                "SCIP's bound does not prove its solution once that is rounded; "
                "the objectives may be too large for its tolerances, so use a coarser unit"
            )
        return values

    def _may_be_unbounded(self, form: Form) -> bool:
        variables = self._proto.variable
        return any(
            math.isinf(variables[index].lower_bound if value > 0 else variables[index].upper_bound)
            for index, value in form.items()
        )
