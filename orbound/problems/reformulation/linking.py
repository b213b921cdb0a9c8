"""Which constraints a linear master can hold, and as what rows."""

import math
from collections.abc import Sequence

from orbound.support import program, tolerances
from orbound.support.program import Constraint, Domain, Linear


def as_rows(constraint: Constraint, domains: Sequence[Domain]) -> list[Linear] | None:
    """Rows with two limits and no enforcement literal that say the same, if there are any."""
    if not isinstance(constraint, Linear):
        return None
    if not constraint.only_if and len(constraint.domain) == 2:
        return [constraint]
    least, most = constraint.span(domains)
    domain = program.common(constraint.domain, (least, most))
    if len(domain) > 2 or (constraint.only_if and not constraint.is_whole):
        return None
    if not constraint.only_if:
        return [constraint._replace(domain=domain)] if domain else None
    if not domain:
        return [Linear.counting([~k for k in constraint.only_if], (1, math.inf))]
    if not most - least <= tolerances.MIP_RANGE:
        return None
    lower = [_big_m(constraint, (domain[0], math.inf), domain[0] - least)] * (domain[0] > least)
    return lower + [_big_m(constraint, (-math.inf, domain[1]), domain[1] - most)] * (
        domain[1] < most
    )


def _big_m(constraint: Linear, domain: Domain, lift: float) -> Linear:
    """Each false literal adds `lift` to the sum."""
    terms = [*zip(constraint.variables, constraint.coefficients, strict=True)]
    terms += [(k, -lift) if k >= 0 else (~k, lift) for k in constraint.only_if]
    return Linear.of(
        terms, program.shifted(domain, -lift * sum(k >= 0 for k in constraint.only_if))
    )
