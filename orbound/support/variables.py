"""The variables and linear expressions of OR-Tools' modelling interfaces, read in one way."""

import sys
from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

from orbound.support.errors import InputError


class Term(NamedTuple):
    """A variable times a coefficient. Its number is its index, or in MathOpt its id."""

    variable: Any
    number: int
    name: str
    coefficient: float


def terms_of(expression: Any) -> tuple[list[Term], float]:
    """The terms and the constant of a variable, a negated literal or a linear expression."""
    if isinstance(expression, Real):
        return [], float(expression)
    # An interface that is not imported yet cannot have made the expression.
    sat = sys.modules.get("ortools.sat.python.cp_model_helper")
    if sat and isinstance(expression, sat.LinearExpr):
        flat = (sat.FlatIntExpr if expression.is_integer() else sat.FlatFloatExpr)(expression)
        pairs = zip(flat.vars, flat.coeffs, strict=True)
        return [Term(x, x.index, x.name, a) for x, a in pairs], flat.offset
    lp = sys.modules.get("ortools.linear_solver.pywraplp")
    if lp and isinstance(expression, lp.Variable | lp.LinearExpr):
        coefficients = expression.GetCoeffs()
        offset = coefficients.pop(lp.OFFSET_KEY, 0)
        return [Term(x, x.index(), x.name(), a) for x, a in coefficients.items()], offset
    opt = sys.modules.get("ortools.math_opt.python.variables")
    if opt and isinstance(expression, opt.LinearBase):
        flat = opt.as_flat_linear_expression(expression)
        return [Term(x, x.id, x.name, a) for x, a in flat.terms.items()], flat.offset
    raise InputError(f"{expression!r:.80} is not a variable or a linear expression of OR-Tools")


def numbered(name: str, number: int) -> str:
    """What a variable is called where its name is empty, or is not its alone."""
    return f"{name}#{number}"


def value_of(expression: Any, values: Mapping[str, float]) -> float:
    """The value of an expression, or of the variable of this name, given the values by name."""

    def named(*names: str) -> float:
        for name in (name for name in names if name in values):
            return values[name]
        raise InputError(f"the solution has no variable {names[-1] or names[0]!r}")

    if isinstance(expression, str):
        return named(expression)
    terms, offset = terms_of(expression)
    return offset + sum(t.coefficient * named(numbered(t.name, t.number), t.name) for t in terms)
