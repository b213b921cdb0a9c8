"""From an `MPModelProto` to a `Program`, and back."""

import math
from collections.abc import Iterable
from typing import Any

from ortools.linear_solver import linear_solver_pb2

from orbound.support import tolerances
from orbound.support.errors import InputError
from orbound.support.linear.scaled_model import ScaledModel
from orbound.support.program import Constraint, Domain, Linear, Program


def rows_of(model: linear_solver_pb2.MPModelProto) -> list[Any]:
    """Its rows, and then those of its indicator constraints."""
    implied = (each.indicator_constraint.constraint for each in model.general_constraint)
    return [*model.constraint, *implied]


def program_of(model: linear_solver_pb2.MPModelProto) -> Program:
    """With a constraint for each of `rows_of`, in the units that `ScaledModel` gives it."""
    if model.quadratic_objective.coefficient:
        raise InputError("the objective is quadratic, and only a linear one can be decomposed")
    conditions: list[tuple[int, ...]] = [()] * len(model.constraint)
    for each in model.general_constraint:
        if (kind := each.WhichOneof("general_constraint")) != "indicator_constraint":
            raise InputError(f"the model has a {kind.replace('_', ' ')}, which is not linear")
        index = each.indicator_constraint.var_index
        switch = model.variable[index]
        if not (switch.is_integer and switch.lower_bound > -1 and switch.upper_bound < 2):
            raise InputError(f"the indicator {switch.name or index} is not a Boolean variable")
        conditions.append((index if each.indicator_constraint.var_value else ~index,))
    plain = linear_solver_pb2.MPModelProto(variable=model.variable, constraint=rows_of(model))
    scaled = ScaledModel(plain).proto
    integer = tuple([each.is_integer for each in scaled.variable])
    constraints = []
    for row, only_if in zip(scaled.constraint, conditions, strict=True):
        variables, coefficients = row.var_index[:], row.coefficient[:]
        whole = all(integer[k] for k in variables) and all(map(_is_whole, coefficients))
        terms = zip(variables, map(int, coefficients) if whole else coefficients, strict=True)
        constraints.append(Linear.of(terms, _domain(row, whole), only_if))
    domains = tuple([_domain(each, each.is_integer) for each in scaled.variable])
    return Program(domains, integer, tuple(constraints))


def model_for(program: Program) -> linear_solver_pb2.MPModelProto:
    """For a program that is linear, and whose domains have no holes."""
    model = linear_solver_pb2.MPModelProto()
    for (lower, upper), integer in zip(program.domains, program.integer, strict=True):
        model.variable.add(lower_bound=lower, upper_bound=upper, is_integer=integer)
    add(model, program.constraints)
    return model


def add(model: linear_solver_pb2.MPModelProto, constraints: Iterable[Constraint]) -> None:
    for each in constraints:
        assert isinstance(each, Linear)
        if each.only_if:
            (literal,) = each.only_if
            indicator = model.general_constraint.add().indicator_constraint
            indicator.var_index, indicator.var_value = max(literal, ~literal), int(literal >= 0)
        row = indicator.constraint if each.only_if else model.constraint.add()
        row.lower_bound, row.upper_bound = each.domain or (1, 1)
        if each.domain:
            row.var_index[:], row.coefficient[:] = each.variables, each.coefficients


def _is_whole(value: float) -> bool:
    return value.is_integer() and abs(value) <= tolerances.WHOLE


def _domain(bounded: Any, whole: bool) -> Domain:
    lower, upper = bounded.lower_bound, bounded.upper_bound
    if whole:
        lower = lower if math.isinf(lower) else math.ceil(lower)
        upper = upper if math.isinf(upper) else math.floor(upper)
    return (lower, upper) if lower <= upper else ()
