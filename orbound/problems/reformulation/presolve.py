"""A program with the same solutions, in which the structure shows.

Domains are narrowed, fixed variables leave the linear constraints, and constraints that always hold
are dropped. CP-SAT shares one variable among all uses of a constant, which would tie all blocks.
"""

import math
from collections.abc import Hashable
from typing import NamedTuple

from orbound.support import program, tolerances
from orbound.support.program import Constraint, Domain, Linear, Program

_PASSES = 10
"""Constraints that form a cycle can move a bound by 1 in each pass."""


class Contradiction(Exception):
    """There is no solution. The arguments are a constraint and a variable; one is None."""


class Presolved(NamedTuple):
    """`kept` has the position that each constraint had."""

    program: Program
    kept: list[int]


def presolved(original: Program) -> Presolved:
    domains, integer = list(original.domains), original.integer
    if () in domains:
        raise Contradiction(None, domains.index(()))
    constraints: dict[int, Constraint] = dict(enumerate(original.constraints))
    changed: set[int] | None = None
    idle: set[Hashable] = set()  # Most constraints are like many others, and imply nothing.
    for number in range(_PASSES + 1):
        fixed = {k: each[0] for k, each in enumerate(domains) if each[0] == each[-1]}
        narrowed: set[int] = set()
        for position, each in list(constraints.items()):
            if not isinstance(each, Linear) or (changed and changed.isdisjoint(each.scope)):
                continue
            ranges = tuple([domains[k] for k in each.variables])
            form = each.coefficients, each.domain, each.is_whole, ranges
            if form in idle and not each.only_if and fixed.keys().isdisjoint(each.variables):
                continue
            linear = _simplified(each, fixed, domains)
            if linear is not None and not linear.only_if and number < _PASSES:
                if not (implied := _implied(linear, domains, integer)) and linear is each:
                    idle.add(form)
                for variable, domain in implied:
                    if not domain:
                        raise Contradiction(position, None)
                    domains[variable] = domain
                    narrowed.add(variable)
                if not linear.variables:
                    raise Contradiction(position, None)
            if linear is None:
                del constraints[position]
            else:
                constraints[position] = linear
        if not (changed := narrowed):
            break
    return Presolved(Program(tuple(domains), integer, tuple(constraints.values())), [*constraints])


def _simplified(linear: Linear, fixed: dict[int, float], domains: list[Domain]) -> Linear | None:
    """Without its fixed variables. None if it always holds."""
    if not fixed.keys().isdisjoint(linear.scope):
        if any(fixed.get(max(k, ~k)) == (k < 0) for k in linear.only_if):
            return None
        only_if = tuple(k for k in linear.only_if if max(k, ~k) not in fixed)
        pairs = list(zip(linear.variables, linear.coefficients, strict=True))
        # A real row keeps its fixed variables, as its limits would take on rounding error.
        gone = {k for k, _ in pairs if k in fixed and (linear.is_whole or not fixed[k])}
        domain = program.shifted(linear.domain, -sum(a * fixed[k] for k, a in pairs if k in gone))
        linear = Linear.of([pair for pair in pairs if pair[0] not in gone], domain, only_if)
    return None if program.contains(linear.domain, *linear.span(domains)) else linear


def _implied(
    linear: Linear, domains: list[Domain], integer: tuple[bool, ...]
) -> list[tuple[int, Domain]]:
    """The narrower domains that a constraint gives its variables."""
    if not linear.domain:
        return [(variable, ()) for variable in linear.variables]
    if len(linear.variables) == 1 and (linear.is_whole or not integer[linear.variables[0]]):
        (variable,), (a,) = linear.variables, linear.coefficients
        if linear.is_whole or abs(a) == 1:
            domain = program.common(domains[variable], _divided(linear.domain, a))
            is_sure = domain or linear.is_whole  # Real limits may cross by rounding error alone.
            return [(variable, domain)] if is_sure and domain != domains[variable] else []
    found: dict[int, Domain] = {}
    for sign, limit in ((1, linear.domain[-1]), (-1, -linear.domain[0])):
        if limit < math.inf:
            for variable, domain in _under(linear, sign, limit, domains):
                found[variable] = program.common(found.get(variable, domains[variable]), domain)
    return [(k, domain) for k, domain in found.items() if domain != domains[k]]


def _under(
    linear: Linear, sign: int, limit: float, domains: list[Domain]
) -> list[tuple[int, Domain]]:
    """From sign × sum ≤ limit. A real row only gives a loose bound to a variable that has none."""
    pairs = [(k, sign * a) for k, a in zip(linear.variables, linear.coefficients, strict=True)]
    leasts = [a * domains[k][0 if a > 0 else -1] for k, a in pairs]
    if (unbounded := leasts.count(-math.inf)) > 1:
        return []
    finite = [least for least in leasts if least > -math.inf] if unbounded else leasts
    slack, whole = limit - sum(finite), linear.is_whole
    found: list[tuple[int, Domain]] = []
    noise = 0 if whole else tolerances.INTEGRALITY * (abs(limit) + sum(map(abs, finite)))
    for (k, a), least in zip(pairs, leasts, strict=True):
        if unbounded and least > -math.inf:
            continue
        room, end = slack + (0 if unbounded else least), domains[k][-1 if a > 0 else 0]
        if a * end > room and (whole or math.isinf(end)):
            most = room // abs(a) if whole else math.ceil((room + noise) / abs(a))
            found.append((k, (-math.inf, most) if a > 0 else (-most, math.inf)))
    return found


def _divided(domain: Domain, a: float) -> Domain:
    """The x with a × x in the domain. They are whole if `a` is an `int`, and else it is ±1."""
    ends = domain if a > 0 else tuple(-end for end in reversed(domain))
    if abs(a) == 1:
        return ends

    def floor(end: float) -> float:
        return end if math.isinf(end) else end // abs(a)

    pairs = ((-floor(-low), floor(high)) for low, high in program.intervals(ends))
    return tuple(end for pair in pairs if pair[0] <= pair[1] for end in pair)
