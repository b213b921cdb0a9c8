"""The `Solver` for a CP-SAT model."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model_helper import FlatFloatExpr, FlatIntExpr

from orbound.budget import Budget
from orbound.compact.solver import Form, Linear, Stopped
from orbound.errors import InputError, SolverError
from orbound.sat.minimizing import PARAMETERS

_TOO_LARGE = "the objectives overflow CP-SAT's integers; narrow the domains, or use a coarser unit"


class CpSat:
    largest_coefficient = 2**53

    def __init__(self, model: cp_model.CpModel) -> None:
        self._original = model
        self._model = model.clone()
        self._model.clear_objective()
        if fault := self._model.validate():
            raise InputError(f"CP-SAT refuses the model: {fault}")

    def read(self, expression: Any) -> Linear:
        if isinstance(expression, Real):
            return Linear({}, float(expression))
        if not isinstance(expression, cp_model.LinearExpr):
            raise InputError(f"{expression!r} is not a linear expression of CP-SAT")
        flat = FlatIntExpr(expression) if expression.is_integer() else FlatFloatExpr(expression)
        size = len(self._model.proto.variables)
        for variable in flat.vars:
            if variable.model_proto is not self._original.proto or variable.index >= size:
                raise InputError(f"{variable} is not a variable of the model as it was given")
        indices = [variable.index for variable in flat.vars]
        return Linear(dict(zip(indices, flat.coeffs, strict=True)), flat.offset)

    def is_integer(self, index: int) -> bool:
        return True

    def name(self, index: int) -> str:
        return self._model.proto.variables[index].name or f"variable {index}"

    def minimize(
        self, form: Form, limits: Sequence[tuple[Form, int]], budget: Budget
    ) -> Sequence[float] | None:
        if any(abs(coefficient) > cp_model.INT_MAX for coefficient in form.values()):
            raise InputError(_TOO_LARGE)
        model = self._model.clone()
        model.proto.objective.vars.extend(list(form))
        model.proto.objective.coeffs.extend(list(form.values()))
        for limited, most in limits:
            row = model.proto.constraints.add().linear
            row.vars.extend(list(limited))
            row.coeffs.extend(list(limited.values()))
            row.domain.extend([cp_model.INT_MIN, most])

        solver = cp_model.CpSolver()
        solver.parameters.merge_text_format(PARAMETERS + "catch_sigint_signal: false")
        status = budget.run(lambda: solver.solve(model), solver.stop_search)
        if status == cp_model.OPTIMAL:
            return tuple(solver.response_proto.solution)
        if status == cp_model.INFEASIBLE:
            return None
        if status == cp_model.MODEL_INVALID:  # The user's part is valid.
            raise InputError(_TOO_LARGE)
        if budget.spent():
            raise Stopped
        raise SolverError(f"CP-SAT ended without a proof, as {solver.status_name(status)}")
