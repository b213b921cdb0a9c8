"""The `Solver` for a CP-SAT model."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model_helper import FlatFloatExpr, FlatIntExpr

from orbound.compact.solver import Form, Linear, Stopped
from orbound.support.budget import Budget
from orbound.support.errors import InputError, SolverError
from orbound.support.sat import domains, minimizing
from orbound.support.sat.checking import Checker
from orbound.support.sat.limits import add_limit


class CpSat:
    largest_coefficient = 2**53

    def __init__(self, model: cp_model.CpModel) -> None:
        self._original = model
        self._model = model.clone()
        self._model.clear_objective()
        if fault := self._model.validate():
            raise InputError(f"CP-SAT refuses the model: {fault}")
        self._checker = Checker(self._model)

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
        return domains.name(self._model, index)

    def minimize(
        self, form: Form, limits: Sequence[tuple[Form, int]], budget: Budget
    ) -> Sequence[float] | None:
        model = self._model.clone()
        for limited, most in limits:
            add_limit(model, limited, most, budget)
        minimum = minimizing.minimize(model, form, budget)
        if not minimum.proved:
            raise Stopped if budget.spent() else SolverError("CP-SAT ended without a proof")
        if not minimum.solutions:
            return None
        values = minimum.solutions[-1][: len(self._model.proto.variables)]
        self._checker.check(values)
        return values
