"""Objectives counted in whole steps, so that "better" means "less by at least 1"."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from orbound.compact.solver import Form, Solver
from orbound.support.errors import InputError
from orbound.support.sat.expressions import in_steps, simple_fraction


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
        terms = {index: value for index, value in linear.terms.items() if value}
        for index in (index for index in terms if not solver.is_integer(index)):
            raise InputError(
                f"{solver.name(index)} is continuous, so the front may have infinitely many "
                "points; make it an integer variable, in a finer unit if need be"
            )
        if (reading := in_steps(terms)) is None:
            index = next(index for index in terms if simple_fraction(terms[index]) is None)
            raise InputError(
                f"the coefficient {terms[index]!r} of {solver.name(index)} is neither whole nor a "
                "short decimal or fraction, so no step between values is known; round it"
            )
        form, step = reading
        for index in (index for index in form if abs(form[index]) > solver.largest_coefficient):
            raise InputError(
                f"the coefficient of {solver.name(index)} is over "
                f"{solver.largest_coefficient:,} steps of {float(step):g}, so the solver "
                "cannot tell neighbouring values apart; round to a coarser unit"
            )
        if maximize:
            form, step = {index: -a for index, a in form.items()}, -step
        return cls(form, step, simple_fraction(linear.offset) or Fraction(linear.offset))

    def value(self, steps: int) -> float:
        """The objective as the user wrote it, where its form has this value."""
        value = self.offset + self.step * steps
        return int(value) if value.denominator == 1 else float(value)
