"""The bounds that a CP-SAT model implies for its variables, which may be declared far wider."""

import math
from collections.abc import Iterable, Mapping, Sequence

from ortools.sat.python import cp_model

from orbound.support.budget import Budget
from orbound.support.sat import process

Form = Mapping[int, int]
"""Whole coefficients, of any size, by the variables' indices."""

Bounds = dict[int, tuple[int, int]]
"""The least and the greatest value of variables, by their indices."""

WIDE = 2**20
"""A variable that can be larger than this has a wide domain."""

_PASSES = 10
"""Rows that form a cycle can move a bound by 1 in each pass."""


def declared(model: cp_model.CpModel, indices: Iterable[int]) -> Bounds:
    variables = model.proto.variables
    domains = {index: variables[index].domain for index in indices}
    # These arrays take no negative index, and are slow to copy.
    return {index: (domain[0], domain[len(domain) - 1]) for index, domain in domains.items()}


def least(form: Form, bounds: Bounds) -> int:
    """min a·x over l ≤ x ≤ u."""
    return sum(a * bounds[index][a < 0] for index, a in form.items())


def magnitude(bounds: tuple[int, int]) -> int:
    return max(-bounds[0], bounds[1])


def reach(form: Form, bounds: Bounds) -> int:
    """max Σ |a x| over l ≤ x ≤ u. CP-SAT refuses a sum for which this is near 2⁶²."""
    return sum(abs(a) * magnitude(bounds[index]) for index, a in form.items())


def name(model: cp_model.CpModel, index: int) -> str:
    return model.proto.variables[index].name or f"variable {index}"


def restrict(model: cp_model.CpModel, index: int, lower: int, upper: int) -> None:
    """Narrows a domain. CP-SAT refuses an empty one, so a false clause stands for that."""
    domain = model.proto.variables[index].domain
    left = cp_model.Domain.from_flat_intervals(list(domain))
    ends = left.intersection_with(cp_model.Domain(lower, upper)).flattened_intervals()
    if ends:
        domain.clear()
        domain.extend(ends)
    else:
        model.add_bool_or([])


def propagate(model: cp_model.CpModel, limits: Sequence[tuple[Form, int]] = ()) -> None:
    """Narrows the domains by the linear constraints, and by these limits a·x ≤ b."""
    rows = list(limits)
    for constraint in model.proto.constraints:
        if constraint.has_linear() and not len(constraint.enforcement_literal):
            form: dict[int, int] = {}
            for index, a in zip(constraint.linear.vars, constraint.linear.coeffs, strict=True):
                form[index] = form.get(index, 0) + a
            if (domain := list(constraint.linear.domain)) and min(form, default=0) >= 0:
                rows += [(form, domain[-1]), ({k: -a for k, a in form.items()}, -domain[0])]
    narrow(model, rows)


def narrow(model: cp_model.CpModel, limits: Sequence[tuple[Form, int]]) -> None:
    """Narrows the domains by these limits a·x ≤ b alone."""
    before = declared(model, {index for form, _ in limits for index in form})
    bounds = dict(before)
    for _ in range(_PASSES):
        previous = dict(bounds)
        for form, most in limits:
            # Where the limit cannot hold, this fixes its variables, and CP-SAT finds that out.
            slack = max(most - least(form, bounds), 0)
            for index, a in form.items():
                lower, upper = bounds[index]
                if abs(a) * (upper - lower) > slack:
                    width = slack // abs(a)
                    bounds[index] = (lower, lower + width) if a > 0 else (upper - width, upper)
        if bounds == previous:
            break
    for index in (index for index in bounds if bounds[index] != before[index]):
        restrict(model, index, *bounds[index])


def probe(model: cp_model.CpModel, indices: Iterable[int], parameters: str, budget: Budget) -> None:
    """Narrows the wide ones by every constraint: CP-SAT minimizes and maximizes each variable."""
    for index in [k for k, bounds in declared(model, indices).items() if magnitude(bounds) > WIDE]:
        for sign in (1, -1):
            trial = model.clone()
            trial.clear_objective()
            trial.proto.objective.vars.append(index)
            trial.proto.objective.coeffs.append(sign)
            response = process.solve(trial, parameters, budget)
            lower, upper = declared(model, [index])[index]
            if response.status == cp_model.OPTIMAL:
                end = response.solutions[-1][index]
                restrict(model, index, *((end, upper) if sign > 0 else (lower, end)))
            elif response.status == cp_model.INFEASIBLE:  # Then any domain is implied.
                restrict(model, index, lower, lower)


def shift(model: cp_model.CpModel, form: Form) -> tuple[Form, int]:
    """The same sum as a form and a constant, with no variable that is fixed or far from 0."""
    shifted, constant = dict(form), 0
    for index, (lower, upper) in declared(model, form).items():
        if lower == upper or lower > WIDE or upper < -WIDE:
            a, origin = shifted.pop(index), min(lower, upper, key=abs)
            constant += a * origin
            if lower < upper:
                new = new_variable(model, {index: 1}, origin, (lower - origin, upper - origin))
                model.proto.variables[new].name = name(model, index)
                shifted[new] = a
    return shifted, constant


def merge(model: cp_model.CpModel, form: Form) -> Form:
    """The same sum, with one new variable for the terms of its wide variables, if that fits."""
    bounds = declared(model, form)
    wide = {k: a for k, a in form.items() if bounds[k][1] - bounds[k][0] > WIDE}
    common = math.gcd(*wide.values())
    part = {index: a // common for index, a in wide.items()}
    every = declared(model, range(len(model.proto.variables))) if len(part) > 1 else {}
    if not every or 2 * reach(part, bounds) + sum(map(magnitude, every.values())) > 2**61:
        return form
    negated = {index: -a for index, a in part.items()}
    new = new_variable(model, part, 0, (least(part, bounds), -least(negated, bounds)))
    model.proto.variables[new].name = "the sum of " + " and ".join(name(model, k) for k in part)
    return {index: a for index, a in form.items() if index not in part} | {new: common}


def new_variable(model: cp_model.CpModel, form: Form, origin: int, bounds: tuple[int, int]) -> int:
    """The index of a new variable that equals form · x - origin."""
    index = model.new_int_var(*bounds, "").index
    row = model.proto.constraints.add().linear
    row.vars.extend([*form, index])
    row.coeffs.extend([*form.values(), -1])
    row.domain.extend([origin, origin])
    return index
