"""Objectives counted in whole steps, so that "better" means "less by at least 1"."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from orbound.compact.solver import Form, Solver
from orbound.errors import InputError

_LARGEST_DENOMINATOR = 10**6


@dataclass(frozen=True)
class Objective:
    """The user's objective is `offset + step * form`. To maximize, the step is negative."""

    form: Form
    step: Fraction
    offset: Fraction

    @classmethod
    def read(cls, solver: Solver, expression: Any, maximize: bool) -> "Objective":
        linear = solver.read(expression)
        if not all(map(math.isfinite, [linear.offset, *linear.terms.values()])):
            raise InputError("a coefficient or the constant is not finite")
        terms = {
            index: _coefficient(solver, index, value)
            for index, value in linear.terms.items()
            if value
        }
        step = Fraction(
            math.gcd(*(term.numerator for term in terms.values())) or 1,
            math.lcm(*(term.denominator for term in terms.values())),
        )
        for index, term in terms.items():
            if abs(term) > step * solver.largest_coefficient:
                raise InputError(
                    f"the coefficient of {solver.name(index)} is over "
                    f"{solver.largest_coefficient:,} steps of {float(step):g}, so the solver "
                    "cannot tell neighbouring values apart; round to a coarser unit"
                )
        step = -step if maximize else step
        form = {index: int(term / step) for index, term in terms.items()}
        return cls(form, step, _simple_fraction(linear.offset) or Fraction(linear.offset))

    def value(self, steps: int) -> float:
        """The objective as the user wrote it, where its form has this value."""
        value = self.offset + self.step * steps
        return int(value) if value.denominator == 1 else float(value)


def _coefficient(solver: Solver, index: int, value: float) -> Fraction:
    if not solver.is_integer(index):
        raise InputError(
            f"{solver.name(index)} is continuous, so the front may have infinitely many points; "
            "make it an integer variable, in a finer unit if need be"
        )
    fraction = _simple_fraction(value)
    if fraction is None:
        raise InputError(
            f"the coefficient {value!r} of {solver.name(index)} is neither whole nor a short "
            "decimal or fraction, so no step between values is known; round it"
        )
    return fraction


def _simple_fraction(value: float) -> Fraction | None:
    """The fraction that a float stands for, if any: 3/10 for both 0.3 and 0.1 + 0.2."""
    fraction = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    return fraction if abs(fraction - value) <= 4 * math.ulp(value) else None
