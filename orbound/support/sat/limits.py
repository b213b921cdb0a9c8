"""Adding a limit a·x ≤ b to a CP-SAT model, where a and the declared domains may be very large."""

from ortools.sat.python import cp_model

from orbound.support.budget import Budget
from orbound.support.errors import InputError
from orbound.support.sat import domains
from orbound.support.sat.domains import Bounds, Form
from orbound.support.sat.minimizing import LARGEST_RANGE, PARAMETERS


def add_limit(
    model: cp_model.CpModel, form: Form, most: int, budget: Budget, only_if: int | None = None
) -> None:
    """Adds the limit exactly, or refuses it. `only_if` is the index of an enforcement literal.

    If the budget is spent on return, the limit may be missing.
    """
    form, most, bounds = _narrowed(model, form, most, budget, enforced=only_if is None)
    if domains.reach(form, bounds) <= LARGEST_RANGE:
        _add_row(model, form, most, bounds, only_if)
    elif not budget.spent():
        index = max(form, key=lambda k: abs(form[k]) * domains.magnitude(bounds[k]))
        largest = domains.magnitude(bounds[index])
        raise InputError(
            f"{domains.name(model, index)} can be as large as {largest:.3g} "
            f"and counts {abs(form[index]):.3g} steps, which would overflow CP-SAT's integers; "
            "narrow its domain, or use a coarser unit"
        )


def add_rounded_limit(model: cp_model.CpModel, form: Form, most: int, budget: Budget) -> None:
    """Adds the limit, exactly if it fits, and otherwise rounded so that no solution is lost."""
    form, most, bounds = _narrowed(model, form, most, budget, enforced=True)
    unit = 1 << (max(domains.reach(form, bounds) - 1, 0) // LARGEST_RANGE).bit_length()
    remainder = domains.least({index: a % unit for index, a in form.items()}, bounds)
    rounded = {index: a // unit for index, a in form.items()}
    _add_row(model, rounded, (most - remainder) // unit, bounds, None)


def _narrowed(
    model: cp_model.CpModel, form: Form, most: int, budget: Budget, enforced: bool
) -> tuple[Form, int, Bounds]:
    """The same limit, with domains as near 0 as it needs to fit, if they can be."""
    bounds = domains.declared(model, form)
    for probing in (False, True):
        if domains.reach(form, bounds) > LARGEST_RANGE:
            if probing:
                domains.probe(model, form, PARAMETERS, budget)
            domains.propagate(model, [(form, most)] if enforced else [])
            form, constant = domains.shift(model, form)
            most, bounds = most - constant, domains.declared(model, form)
    return form, most, bounds


def _add_row(
    model: cp_model.CpModel, form: Form, most: int, bounds: Bounds, only_if: int | None
) -> None:
    reach = domains.reach(form, bounds)
    constraint = model.proto.constraints.add()
    constraint.enforcement_literal.extend([] if only_if is None else [only_if])
    terms = {index: a for index, a in form.items() if a and bounds[index] != (0, 0)}
    constraint.linear.vars.extend(list(terms))
    constraint.linear.coeffs.extend(list(terms.values()))
    constraint.linear.domain.extend([cp_model.INT_MIN, min(max(most, -reach - 1), reach)])
