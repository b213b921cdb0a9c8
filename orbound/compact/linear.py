"""The `Solver` for a pywraplp model, whatever its backend."""

from collections.abc import Sequence
from functools import cached_property
from numbers import Real
from typing import Any

from ortools.linear_solver import linear_solver_pb2, pywraplp

from orbound.compact import scip
from orbound.compact.cp_sat import CpSat
from orbound.compact.solver import Form, Linear
from orbound.support.budget import Budget
from orbound.support.errors import InputError
from orbound.support.linear.checking import violation
from orbound.support.linear.scaled_model import LARGEST_COEFFICIENT, ScaledModel, with_margins


class LinearModel:
    """SCIP solves a copy. Where numbers are too large for its tolerances, CP-SAT does if it can."""

    def __init__(self, model: pywraplp.Solver) -> None:
        self._original = model
        self._proto = linear_solver_pb2.MPModelProto()
        model.ExportModelToProto(self._proto)
        self._integer = [variable.is_integer for variable in self._proto.variable]
        self._scaled = ScaledModel(self._proto)
        self._for_scip = with_margins(self._scaled.proto)
        self._rows_suit_scip = all(map(self._suits_scip, self._scaled.whole_rows))

    @property
    def largest_coefficient(self) -> int:
        return CpSat.largest_coefficient if self._cp_sat else LARGEST_COEFFICIENT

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
        if self._scaled.has_empty_range:
            return None
        forms = [form, *(limited for limited, _ in limits)]
        if self._cp_sat and not (self._rows_suit_scip and all(map(self._suits_scip, forms))):
            values = self._cp_sat.minimize(form, limits, budget)
        else:
            values = scip.minimize(self._for_scip, form, limits, budget)
        if values is not None and (violated := violation(self._proto, values)):
            raise InputError(
                f"the solver's tolerances admit a solution that violates {violated}; bring its "
                "coefficients closer in size, or make every variable a bounded integer"
            )
        return values

    @cached_property
    def _cp_sat(self) -> CpSat | None:
        model = self._scaled.for_cp_sat()
        return None if model is None else CpSat(model)

    def _suits_scip(self, form: Form) -> bool:
        return self._scaled.reach(form) <= scip.LARGEST_EXACT_SUM
