"""A pricer from a user's CP-SAT model of one column."""

import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
from ortools.sat.python import cp_model, cp_model_helper

from orbound import arrays, tolerances
from orbound.budget import Budget
from orbound.columns import Column
from orbound.errors import InputError
from orbound.pricer import Duals, Priced
from orbound.pricing.cp_sat import minimize
from orbound.table import Table


class CpSatPricer:
    """An exact pricer. You describe one column, and it sets the objective from the duals.

    Every improving solution that CP-SAT meets becomes a column. A column's `data` maps the names
    of your variables to their values, where those are not 0.

    Args:
        model: The constraints on one column, and no objective. It is copied.
        cost: The column's cost: a number, or a linear expression with any real coefficients.
            With two objectives, a pair of them.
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
        self._costs = list(cost) if isinstance(cost, tuple | list) else [cost]
        if len(self._costs) not in (1, 2):
            raise InputError(f"a column has one cost or two, not {len(self._costs)}")
        flat = [_flat(model, expression) for expression in (*self._costs, *entries.values())]
        self._expressions = Table.from_entries([c for c, _ in flat], [terms for _, terms in flat])

    def price(self, duals: Duals, budget: Budget) -> Priced:
        table = self._expressions
        of_costs = [duals.cost_weight, duals.second_weight][: len(self._costs)]
        weights = np.array([*of_costs, *(-duals[row] for row in self._rows)])
        objective = np.bincount(table.rows, table.values * weights[table.columns]).tolist()
        terms = [(self._variables[k], value) for k, value in enumerate(objective) if value]
        constant = duals.constant + float(weights @ table.costs)
        model = self._model
        if duals.level < math.inf:
            model = model.clone()
            self._limit_second_cost(model, duals.level)
        outcome = minimize(model, terms, self._column, -constant, budget)
        return Priced(outcome.solutions, outcome.bound + constant)

    def _limit_second_cost(self, model: cp_model.CpModel, level: float) -> None:
        constant, variables, coefficients = list(self._expressions)[len(self._costs) - 1]
        step = arrays.common_step(np.array(coefficients))
        if not step:
            raise InputError(
                "CP-SAT needs a second cost whose coefficients have at most 2 decimals"
            )
        whole = [round(coefficient / step) for coefficient in coefficients]
        total = cp_model.LinearExpr.weighted_sum([self._variables[k] for k in variables], whole)
        most = (level - constant) / step
        model.add(total <= math.floor(most + tolerances.RESOURCE * max(abs(most), 1)))

    def _column(self, solution: cp_model.CpSolverSolutionCallback) -> Column:
        values = [solution.value(variable) for variable in self._variables]
        table = self._expressions
        numbers = (table.costs + table.prices(np.array(values, np.float64))).tolist()
        costs, entries = numbers[: len(self._costs)], numbers[len(self._costs) :]
        data = {
            v.name: value
            for v, value in zip(self._variables, values, strict=True)
            if value and v.name
        }
        return Column(
            costs if len(costs) > 1 else costs[0], dict(zip(self._rows, entries, strict=True)), data
        )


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
