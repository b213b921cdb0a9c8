"""A pricer from a user's CP-SAT model of one column."""

import math
import numbers
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import compress
from typing import Any

from ortools.sat.python import cp_model, cp_model_helper

from orbound.core.branching import on_thresholds
from orbound.core.columns import Column, Primal
from orbound.core.pricer import Duals, Priced
from orbound.core.rows import Includes, JustOne, Row
from orbound.pricing.cp_sat.column_values import ColumnValues
from orbound.pricing.cp_sat.parameters import with_defaults
from orbound.pricing.cp_sat.real_objective import minimize_steps
from orbound.support import arrays, tolerances
from orbound.support.budget import Budget
from orbound.support.errors import InputError
from orbound.support.sat import domains, expressions, limits, minimizing
from orbound.support.sat.checking import Checker
from orbound.support.sat.domains import Form
from orbound.support.sat.minimizing import PARAMETERS
from orbound.support.sat.process import Values

_MOST_STEPS = 2**31


class CpSatPricer:
    """An exact pricer. You describe one column, and it sets the objective from the duals.

    Every improving solution that CP-SAT meets becomes a column. A column's `data` maps the names
    of your variables to their values, where those are not 0. Variables that share a name are
    told apart as "x", "x (2)" and so on. `data.value(variable)` gives any, named or not.

    Args:
        model: The constraints on one column, and no objective. It is copied.
        cost: The column's cost: a number, or a linear expression with any real coefficients.
            With two objectives, a pair of them.
        entries: Its coefficient in each row of the master, likewise.
        parameters: For CP-SAT: a dict, text, or a solver's `parameters`. By default it has one
            worker and no presolve. If a limit ends a call early, only what was proven counts.
    """

    name = "cp-sat"
    counts = (Includes, JustOne)

    def __init__(
        self, model: cp_model.CpModel, cost: Any, entries: Mapping[Any, Any], parameters: Any = None
    ) -> None:
        if model.has_objective():
            raise InputError("the CP-SAT model must have no objective: pass the column's as cost")
        if fault := model.validate():
            raise InputError(f"the CP-SAT model is not valid: {fault}")
        costs = list(cost) if isinstance(cost, tuple | list) else [cost]
        if len(costs) not in (1, 2):
            raise InputError(f"a column has one cost or two, not {len(costs)}")
        self._costs = [_Expression.read(model, each) for each in costs]
        self._parameters = with_defaults(parameters)
        self._rows = list(entries)
        self._entries = [_Expression.read(model, each) for each in entries.values()]
        self._names = arrays.told_apart([variable.name for variable in model.proto.variables])
        self._checker = Checker(model)
        self._model = model.clone()
        domains.propagate(self._model)
        self._is_narrowed = False

    @property
    def has_whole_entries(self) -> bool:
        """Whether each entry is a whole number of some step, so that branching can compare it."""
        return all(entry.has_steps for entry in self._entries)

    @property
    def has_whole_second_cost(self) -> bool:
        return self._costs[-1].has_steps

    @property
    def has_whole_costs(self) -> bool:
        return self._costs[0].step.denominator == self._costs[0].constant.denominator == 1

    def branch(self, solution: Primal) -> Sequence[Row]:
        second = len(self._costs) > 1 and self.has_whole_second_cost
        found = on_thresholds(solution, with_second_cost=second) if self.has_whole_entries else []
        return next(iter(found), ())

    def price(self, duals: Duals, budget: Budget) -> Priced:
        if not self._is_narrowed:
            self._narrow(budget)
        model = self._model.clone()
        of_costs = [duals.cost_weight, duals.second_weight][: len(self._costs)]
        weights = [*of_costs, *(-duals[row] for row in self._rows)]
        parts = list(zip(weights, [*self._costs, *self._entries], strict=True))
        if duals.level < math.inf:
            self._limit_second_cost(model, duals.level, budget)
        for row, dual in duals.added:
            if isinstance(row.count, JustOne):
                a, b = (Includes(((each, 1.0),)) for each in row.count.rows)
                model.add(
                    self._includes(model, a, duals, budget)
                    == self._includes(model, b, duals, budget)
                )
            elif isinstance(row.count, Includes) and dual == -math.inf:
                model.add(self._includes(model, row.count, duals, budget) == 0)
            elif isinstance(row.count, Includes) and dual:
                counted = self._includes(model, row.count, duals, budget)
                parts.append((-dual, _Expression({counted.index: 1})))
        if budget.spent():
            return Priced()
        parts = [(weight, expression) for weight, expression in parts if weight]

        def size(values: Values) -> float:
            return math.fsum(abs(weight * expression.at(values)) for weight, expression in parts)

        total = _Expression.weighted_sum(parts)
        constant = total.constant + Fraction(duals.constant)
        outcome = minimize_steps(
            model, total.form, total.step, constant, 0.0, size, budget, self._parameters
        )
        return Priced(self._columns(outcome.solutions, duals.level), outcome.bound)

    def _narrow(self, budget: Budget) -> None:
        """Finds the true range of each wide variable in a cost or an entry.

        Where several stay wide, as in end - start, one new variable takes the place of their sum.
        """
        model, given = self._model.clone(), [*self._costs, *self._entries]
        domains.probe(model, {k for each in given for k in each.form}, PARAMETERS, budget)
        merged = [replace(each, form=domains.merge(model, each.form)) for each in given]
        sums = range(len(self._model.proto.variables), len(model.proto.variables))
        domains.probe(model, sums, PARAMETERS, budget)
        if not budget.spent():
            self._costs, self._entries = merged[: len(self._costs)], merged[len(self._costs) :]
            self._model, self._is_narrowed = model, True

    def _includes(
        self, model: cp_model.CpModel, count: Includes, duals: Duals, budget: Budget
    ) -> cp_model.IntVar:
        """A new literal that is true just for the columns that count."""
        of_costs = [None, Includes.SECOND_COST][: len(self._costs)]
        rows = [*of_costs, *map(duals.position, self._rows)]
        literals = []
        for row, least in count.least:
            in_row = compress([*self._costs, *self._entries], [each == row for each in rows])
            total = _Expression.weighted_sum([(1, each) for each in in_row])
            rounds_up = (Fraction(least) + Fraction(math.nextafter(least, -math.inf))) / 2
            steps = math.ceil((rounds_up - total.constant) / total.step)
            negated = {index: -a for index, a in total.form.items()}
            literals.append(literal := model.new_bool_var(""))
            limits.add_limit(model, negated, -steps, budget, only_if=literal.index)
            limits.add_limit(model, total.form, steps - 1, budget, only_if=~literal.index)
        every = model.new_bool_var("")
        model.add_min_equality(every, literals)
        return every

    def _limit_second_cost(self, model: cp_model.CpModel, level: float, budget: Budget) -> None:
        """Loses no column within the level. Where it must round, it may admit some just above."""
        second = self._costs[-1]
        most = Fraction(level + tolerances.RESOURCE / 4 * abs(level))
        steps = math.floor((most - second.constant) / second.step)
        limits.add_rounded_limit(model, second.form, steps, budget)

    def _columns(self, solutions: Sequence[Values], level: float) -> list[Column]:
        second, most = self._costs[-1], level + tolerances.RESOURCE * abs(level)
        if solutions and second.at(solutions[-1]) > most:
            largest = max(second.form, key=lambda index: abs(second.form[index]))
            raise InputError(
                f"CP-SAT's integers cannot tell a second cost of {second.at(solutions[-1])!r} from "
                f"{level!r} beside the term of {domains.name(self._model, largest)}; "
                "round the coefficients, or narrow the domains"
            )
        return [self._column(values) for values in solutions if second.at(values) <= most]

    def _column(self, values: Values) -> Column:
        self._checker.check(values)
        costs = [cost.at(values) for cost in self._costs]
        entries = [entry.at(values) for entry in self._entries]
        data = ColumnValues.of(self._names, values)
        return Column(
            costs if len(costs) > 1 else costs[0], dict(zip(self._rows, entries, strict=True)), data
        )


@dataclass(frozen=True)
class _Expression:
    """constant + step × form · x, held exactly, so that large terms cancel without error."""

    form: Form
    step: Fraction = Fraction(1)
    constant: Fraction = Fraction(0)

    @classmethod
    def read(cls, model: cp_model.CpModel, expression: Any) -> "_Expression":
        if isinstance(expression, numbers.Real):
            constant, terms = float(expression), {}
        elif isinstance(expression, cp_model.LinearExpr):
            whole = expression.is_integer()
            flat = (cp_model_helper.FlatIntExpr if whole else cp_model_helper.FlatFloatExpr)(
                expression
            )
            if any(variable.model_proto is not model.proto for variable in flat.vars):
                raise InputError(f"{expression} has a variable of another CP-SAT model")
            constant = flat.offset
            terms = {v.index: c for v, c in zip(flat.vars, flat.coeffs, strict=True)}
        else:
            raise InputError(
                f"a cost or an entry is a number or a linear expression: {expression!r}"
            )
        if not all(map(math.isfinite, (constant, *terms.values()))):
            raise InputError(f"{expression} has a coefficient that is not a finite number")
        form, step = expressions.in_steps(terms) or expressions.exactly(terms)
        simple = expressions.simple_fraction(constant) if terms else None
        return cls(form, step, simple or Fraction(constant))

    @classmethod
    def weighted_sum(cls, parts: Sequence[tuple[float, "_Expression"]]) -> "_Expression":
        steps = {k: Fraction(weight) * part.step for k, (weight, part) in enumerate(parts)}
        factors, step = expressions.exactly(steps)
        form: Counter[int] = Counter()
        for k, factor in factors.items():
            form.update({index: factor * a for index, a in parts[k][1].form.items()})
        constants = (Fraction(weight) * part.constant for weight, part in parts if part.constant)
        return cls(form, step, sum(constants, Fraction(0)))

    @property
    def has_steps(self) -> bool:
        return self.step.denominator == 1 or all(abs(a) <= _MOST_STEPS for a in self.form.values())

    def at(self, values: Values) -> float:
        steps = minimizing.evaluate(self.form, values)
        return float(self.constant + self.step * steps if steps else self.constant)
