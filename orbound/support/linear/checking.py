"""Whether values satisfy a linear model as the user wrote it, with no solver."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ortools.linear_solver import linear_solver_pb2

from orbound.support import tolerances


def violation(model: linear_solver_pb2.MPModelProto, values: Sequence[float]) -> str | None:
    """The first bound or constraint that these values violate, if any."""
    for variable, value in zip(model.variable, values, strict=True):
        allowed = tolerances.STEP if variable.is_integer else 0
        inside = value - variable.upper_bound <= allowed >= variable.lower_bound - value
        if not inside or (variable.is_integer and value % 1):
            return f"the domain of {variable.name}"
    rows = list(model.constraint)
    for indicator in (each.indicator_constraint for each in model.general_constraint):
        if values[indicator.var_index] == indicator.var_value:
            rows.append(indicator.constraint)
    return next((f"constraint {row.name}" for row in rows if not _holds(model, row, values)), None)


def _holds(model: linear_solver_pb2.MPModelProto, row: Any, values: Sequence[float]) -> bool:
    """The tolerance comes from the row's own numbers, and a large whole term adds nothing to it."""
    terms = [(k, a) for k, a in zip(row.var_index[:], row.coefficient[:], strict=True) if a]
    total = sum(_exact(a) * _exact(values[k]) for k, a in terms if values[k])
    if row.lower_bound <= total <= row.upper_bound:
        return True
    size = math.fsum(abs(a * values[k]) for k, a in terms)
    smallest = min((abs(a) for _, a in terms), default=1.0)
    real = [abs(a * values[k]) for k, a in terms if not model.variable[k].is_integer]
    whole = all(a.is_integer() and abs(a) <= tolerances.WHOLE for _, a in terms)
    if real:
        allowed = tolerances.INTEGRALITY * (math.fsum(real) + smallest)
    else:
        step = math.gcd(*(int(a) for _, a in terms)) if whole and terms else smallest
        near = 2 * (tolerances.RESOURCE * size + tolerances.OBJECTIVE * step)
        allowed = min(near, tolerances.STEP * step)
    if real or not whole:
        allowed += 8 * tolerances.ROUNDING * size  # The coefficients themselves are rounded.
    return (
        row.lower_bound <= total + Fraction(allowed)
        and total - Fraction(allowed) <= row.upper_bound
    )


def _exact(value: float) -> int | Fraction:
    return Fraction(value) if value % 1 else int(value)
