"""A pricer from a user's CP-SAT model of one column."""

import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
from ortools.sat.python import cp_model, cp_model_helper

from orbound.budget import Budget
from orbound.columns import Column, Duals, Priced
from orbound.errors import InputError
from orbound.pricing.cp_sat import minimize
from orbound.table import Table


class CpSatPricer:
    """An exact pricer. You describe one column, and it sets the objective from the duals.

    Every improving solution that CP-SAT meets becomes a column. A column's `data` maps the names
    of your variables to their values, where those are not 0.

    Args:
        model: The constraints on one column, and no objective. It is copied.
        cost: The column's cost: a number, or a linear expression with any real coefficients.
        entries: Its coefficient in each row of the master, likewise.
    """

    name = "cp-sat"

    def __init__(self, model: cp_model.CpModel, cost: Any, entries: Mapping[Any, Any]) -> None:
        if model.has_objective():
            raise InputError("the CP-SAT model must have no objective: pass the column's as cost")
        if fault := model.validate():
            raise InputError(f"the CP-SAT model is not valid: {fault}")
        self._model = model.clone()
        count = len(model.proto.variables)
        self._variables = [self._model.get_int_var_from_proto_index(k) for k in range(count)]
        self._rows = list(entries)
        # In this table a column is an expression, a row a variable, and the cost the constant.
        flat = [_flat(model, expression) for expression in (cost, *entries.values())]
        self._expressions = Table.from_entries([c for c, _ in flat], [terms for _, terms in flat])

    def price(self, duals: Duals, budget: Budget) -> Priced:
        table = self._expressions
        weights = np.array([duals.cost_weight, *(-duals[row] for row in self._rows)])
        objective = np.bincount(table.rows, table.values * weights[table.columns]).tolist()
        terms = [(self._variables[k], value) for k, value in enumerate(objective) if value]
        constant = duals.constant + float(weights @ table.costs)
        outcome = minimize(self._model, terms, self._column, -constant, budget)
        return Priced(outcome.solutions, outcome.bound + constant)

    def _column(self, solution: cp_model.CpSolverSolutionCallback) -> Column:
        values = [solution.value(variable) for variable in self._variables]
        table = self._expressions
        cost, *entries = (table.costs + table.prices(np.array(values, np.float64))).tolist()
        data = {
            v.name: value
            for v, value in zip(self._variables, values, strict=True)
            if value and v.name
        }
        return Column(cost, dict(zip(self._rows, entries, strict=True)), data)


def _flat(model: cp_model.CpModel, expression: Any) -> tuple[float, dict[int, float]]:
    """The constant, and the coefficient of each variable by its index."""
    if isinstance(expression, numbers.Real):
        return float(expression), {}
    if not isinstance(expression, cp_model.LinearExpr):
        raise InputError(f"a cost or an entry is a number or a linear expression: {expression!r}")
    flat = cp_model_helper.FlatFloatExpr(expression)
    if any(variable.model_proto is not model.proto for variable in flat.vars):
        raise InputError(f"{expression} has a variable of another CP-SAT model")
    if not all(map(math.isfinite, (flat.offset, *flat.coeffs))):
        raise InputError(f"{expression} has a coefficient that is not a finite number")
    return flat.offset, {v.index: c for v, c in zip(flat.vars, flat.coeffs, strict=True)}
