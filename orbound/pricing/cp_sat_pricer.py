"""A pricer from a user's CP-SAT model of one column."""

import math
import numbers
from collections.abc import Mapping
from itertools import compress
from typing import Any

import numpy as np
from ortools.sat.python import cp_model, cp_model_helper

from orbound import arrays, tolerances
from orbound.budget import Budget
from orbound.columns import Column
from orbound.errors import InputError
from orbound.pricer import Duals, Priced
from orbound.pricing.cp_sat import minimize
from orbound.rows import Includes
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
    counts = (Includes,)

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

    @property
    def has_whole_entries(self) -> bool:
        """Whether CP-SAT can tell exactly if an entry is at least some amount, for branching."""
        return all(map(_is_whole, list(self._expressions)[len(self._costs) :]))

    @property
    def has_whole_second_cost(self) -> bool:
        return _is_whole(list(self._expressions)[len(self._costs) - 1])

    def price(self, duals: Duals, budget: Budget) -> Priced:
        table = self._expressions
        of_costs = [duals.cost_weight, duals.second_weight][: len(self._costs)]
        weights = np.array([*of_costs, *(-duals[row] for row in self._rows)])
        objective = np.bincount(table.rows, table.values * weights[table.columns]).tolist()
        terms = [(self._variables[k], value) for k, value in enumerate(objective) if value]
        constant = duals.constant + float(weights @ table.costs)
        model = self._model.clone() if duals.level < math.inf or duals.added else self._model
        if duals.level < math.inf:
            self._limit_second_cost(model, duals.level)
        for row, dual in duals.added:
            if isinstance(row.count, Includes) and dual == -math.inf:
                model.add(self._includes(model, row.count, duals) == 0)
            elif isinstance(row.count, Includes) and dual:
                terms.append((self._includes(model, row.count, duals), -dual))
        outcome = minimize(model, terms, self._column, -constant, budget)
        return Priced(outcome.solutions, outcome.bound + constant)

    def _includes(self, model: cp_model.CpModel, count: Includes, duals: Duals) -> cp_model.IntVar:
        """A new literal that is true just for the columns that count."""
        of_costs = [None, Includes.SECOND_COST][: len(self._costs)]
        rows = [*of_costs, *map(duals.position, self._rows)]
        literals = []
        for row, least in count.least:
            total = cp_model.LinearExpr.constant(0)
            for constant, indices, values in compress(self._expressions, [r == row for r in rows]):
                variables = [self._variables[index] for index in indices]
                total += cp_model.LinearExpr.weighted_sum(variables, [*map(round, values)])
                total += round(constant)
            literals.append(model.new_bool_var(""))
            model.add(total >= math.ceil(least)).only_enforce_if(literals[-1])
            model.add(total < math.ceil(least)).only_enforce_if(~literals[-1])
        every = model.new_bool_var("")
        model.add_min_equality(every, literals)
        return every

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


def _is_whole(expression: tuple[float, list[int], list[float]]) -> bool:
    constant, _, coefficients = expression
    return all(each.is_integer() for each in (constant, *coefficients))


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
