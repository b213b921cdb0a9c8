"""Solving a CP-SAT model whose objective is real, so that its bound is valid and tight."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Generic, TypeVar

from ortools.sat.python import cp_model, cp_model_helper

from orbound.support import tolerances
from orbound.support.budget import Budget
from orbound.support.sat import expressions, minimizing
from orbound.support.sat.domains import Form
from orbound.support.sat.process import Values

T = TypeVar("T")


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """The solutions that CP-SAT met, the best last, and a bound on the real objective."""

    solutions: list[T]
    bound: float
    proved: bool


def minimize(
    model: cp_model.CpModel,
    terms: Sequence[tuple[cp_model.IntVar, float]],
    read: Callable[[Any], T],
    cutoff: float,
    budget: Budget,
) -> Outcome[T]:
    """Minimizes the sum of variable times coefficient, and reads the solutions up to the cutoff.

    `read` gets each solution as an object with the methods `value` and `boolean_value`.
    """
    coefficients: dict[int, float | Fraction] = {}
    for variable, coefficient in terms:
        index, real = variable.index, float(coefficient)
        repeated = index in coefficients
        coefficients[index] = Fraction(coefficients[index]) + Fraction(real) if repeated else real

    def size(values: Values) -> float:
        return math.fsum(abs(float(c) * values[index]) for index, c in coefficients.items())

    form, step = expressions.exactly(coefficients)
    outcome = minimize_steps(model, form, step, Fraction(0), cutoff, size, budget)
    solutions = [read(SolutionValues(values)) for values in outcome.solutions]
    return Outcome(solutions, outcome.bound, outcome.proved)


def minimize_steps(
    model: cp_model.CpModel,
    form: Form,
    step: Fraction,
    constant: Fraction,
    cutoff: float,
    size: Callable[[Values], float],
    budget: Budget,
    parameters: str = minimizing.PARAMETERS,
) -> Outcome[Values]:
    """Minimizes constant + step × form · x, up to the cutoff.

    A proven bound is the cutoff, or is below the best solution by a tiny fraction of its `size`.
    """
    if cutoff == -math.inf:
        return Outcome([], cutoff, proved=True)

    def tolerance(values: Values) -> Fraction:
        return Fraction(tolerances.ROUNDED_OBJECTIVE * size(values)) / step

    most = None if cutoff == math.inf else math.floor((Fraction(cutoff) - constant) / step)
    minimum = minimizing.minimize(model, form, budget, most, tolerance, parameters)
    solutions = [
        values
        for values in minimum.solutions
        if most is None or minimizing.evaluate(form, values) - most <= tolerance(values)
    ]
    if minimum.bound is None:
        return Outcome(solutions, cutoff if minimum.proved else -math.inf, minimum.proved)
    exact = constant + step * minimum.bound
    bound = float(exact) if float(exact) <= exact else math.nextafter(float(exact), -math.inf)
    return Outcome(solutions, min(bound, cutoff), minimum.proved)


def integer_scale(values: Sequence[float], reach: float, target: float) -> float:
    """A power of two that takes `reach` up to about `target`; 1 where the values are whole."""
    if not reach or (reach <= target and all(float(value).is_integer() for value in values)):
        return 1.0
    return 2.0 ** min(math.floor(math.log2(target) - math.log2(reach)), 1000)


class SolutionValues:
    """Values that are read as those of a `CpSolver` are."""

    def __init__(self, values: Values) -> None:
        self._response = cp_model_helper.CpSolverResponse()
        self._response.solution.extend(values)

    def value(self, expression: cp_model.LinearExpr) -> int:
        return cp_model_helper.ResponseHelper.value(self._response, expression)

    def boolean_value(self, literal: cp_model.LinearExpr) -> bool:
        return bool(self.value(literal))
