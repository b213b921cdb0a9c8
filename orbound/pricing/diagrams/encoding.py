"""A block's constraints in the one form that a diagram takes: a sum that lies in a domain.

A domain may have holes, which says much: a table is one sum, with a digit for each of its columns.
"""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import combinations, product
from types import SimpleNamespace
from typing import Any

from ortools.sat import cp_model_pb2

from orbound.pricing.diagrams.intersection import LARGEST_SUM
from orbound.support import program
from orbound.support.program import Constraint, Domain, Linear, Nonlinear, Program
from orbound.support.sat.checking import Checker
from orbound.support.sat.programs import terms, unpacked, within

_MOST_TUPLES = 5000
"""A constraint with no encoding of its own is tabulated, if it has at most so many assignments."""

_NOT_ZERO = program.complement((0, 0))


class Encoding:
    """A discrete program as sums.

    Attributes:
        domains: Of its variables, and then of hidden ones: the states of its automata.
        sums: Constraints with no enforcement literals. No two are on the same sum.
        left_out: The constraints that those do not state.
    """

    def __init__(self, block: Program) -> None:
        self.domains = list(block.domains)
        self.left_out: list[Constraint] = []
        allowed: dict[tuple[tuple[int, ...], tuple[float, ...]], Domain] = {}
        for constraint in block.constraints:
            parts = [constraint] if isinstance(constraint, Linear) else self._linear(constraint)
            sums = [self._unconditional(each) for each in parts or ()]
            if parts is None or not all(map(self._fits, sums)):
                self.left_out.append(constraint)
                continue
            for each in map(_normalized, sums):
                known = allowed.get(each[:2])
                allowed[each[:2]] = (
                    each.domain if known is None else program.common(known, each.domain)
                )
        self.sums = [Linear(*form, domain) for form, domain in allowed.items()]

    def _fits(self, linear: Linear) -> bool:
        total: float = 0
        for variable, a in zip(linear.variables, linear.coefficients, strict=True):
            total += abs(a) * max(-self.domains[variable][0], self.domains[variable][-1], 1)
        return total < LARGEST_SUM

    def _unconditional(self, linear: Linear) -> Linear:
        """Each false literal lifts the sum above all that it can be, where any value is allowed."""
        if not linear.only_if:
            return linear
        least, most = linear.span(self.domains)
        lift = most - least + 1
        literals = [(k, -lift) if k >= 0 else (~k, lift) for k in linear.only_if]
        domain = (*program.common(linear.domain, (least, most)), most + 1, math.inf)
        domain = program.shifted(domain, -lift * sum(k >= 0 for k in linear.only_if))
        pairs = zip(linear.variables, linear.coefficients, strict=True)
        return Linear.of([*pairs, *literals], domain)

    def _linear(self, constraint: Nonlinear) -> list[Linear] | None:
        proto = unpacked(constraint)[-1]
        encode = {
            "all_diff": self._all_different,
            "automaton": self._automaton,
            "element": self._element,
            "int_prod": self._product,
            "lin_max": self._maximum,
            "table": self._table,
        }.get(constraint.kind)
        body = getattr(proto, constraint.kind)
        parts = encode(body) if encode and body.exprs and not proto.enforcement_literal else None
        if parts is not None:
            return parts
        domains = tuple(self.domains[k] for k in constraint.scope)
        if math.prod(map(program.size, domains)) > _MOST_TUPLES:
            return None
        columns = [_variable(k) for k in constraint.scope]
        return [self._among(columns, _tabulated(constraint.protos, domains))]

    def _all_different(self, c: Any) -> list[Linear]:
        return [within(_NOT_ZERO, (), (1, a), (-1, b)) for a, b in combinations(c.exprs, 2)]

    def _table(self, c: Any) -> list[Linear]:
        values, width = c.values[:], len(c.exprs)
        rows = [values[k : k + width] for k in range(0, len(values), width)]
        among = self._among(c.exprs, rows)
        return [among._replace(domain=program.complement(among.domain)) if c.negated else among]

    def _automaton(self, c: Any) -> list[Linear]:
        moves = list(zip(c.transition_tail, c.transition_label, c.transition_head, strict=True))
        states = sorted({c.starting_state, *c.transition_tail, *c.transition_head})
        number = {state: k for k, state in enumerate(states)}
        moves = [(number[tail], label, number[head]) for tail, label, head in moves]
        before, parts = SimpleNamespace(vars=[], coeffs=[], offset=number[c.starting_state]), []
        for label in c.exprs:
            after = _variable(len(self.domains))
            self.domains.append((0, len(states) - 1))
            parts.append(self._among([before, label, after], moves))
            before = after
        finals = [[number[state]] for state in c.final_states if state in number]
        return [*parts, self._among([before], finals)]

    def _element(self, c: Any) -> list[Linear] | None:
        """For each position: the index is another, or the target is the expression there."""
        parts = [within((0, len(c.exprs) - 1), (), (1, c.linear_index))]
        for position, each in enumerate(c.exprs):
            least, most = self._span((1, c.linear_target), (-1, each))
            base = 2 * (spread := max(-least, most)) + 1
            centre = base * position
            ends = -math.inf, centre - spread - 1, centre, centre, centre + spread + 1, math.inf
            parts.append(within(ends, (), (base, c.linear_index), (1, c.linear_target), (-1, each)))
        return parts

    def _maximum(self, c: Any) -> list[Linear] | None:
        """Of Booleans, where it is an "or"."""
        if not self._are_boolean([c.target, *c.exprs]):
            return None
        above = [within((0, math.inf), (), (1, c.target), (-1, each)) for each in c.exprs]
        return [*above, within((0, math.inf), (), (-1, c.target), *((1, e) for e in c.exprs))]

    def _product(self, c: Any) -> list[Linear] | None:
        """Of Booleans, where it is an "and"."""
        if not self._are_boolean([c.target, *c.exprs]):
            return None
        below = [within((0, math.inf), (), (-1, c.target), (1, each)) for each in c.exprs]
        short = (-math.inf, len(c.exprs) - 1)
        return [*below, within(short, (), (-1, c.target), *((1, each) for each in c.exprs))]

    def _are_boolean(self, expressions: Iterable[Any]) -> bool:
        return all(program.contains((0, 1), *self._span((1, each))) for each in expressions)

    def _span(self, *signed: tuple[int, Any]) -> tuple[int, int]:
        pairs, constant = terms(*signed)
        least, most = Linear.of(pairs, ()).span(self.domains)
        return int(least + constant), int(most + constant)

    def _among(self, columns: Sequence[Any], rows: Iterable[Sequence[int]]) -> Linear:
        """The expressions' values are one of the rows. They are the digits of one number."""
        spans = [self._span((1, each)) for each in columns]
        bases = [math.prod(b - a + 1 for a, b in spans[k + 1 :]) for k in range(len(spans))]
        codes = (
            sum(base * value for base, value in zip(bases, row, strict=True))
            for row in rows
            if all(a <= value <= b for value, (a, b) in zip(row, spans, strict=True))
        )
        return within(program.domain_of(codes), (), *zip(bases, columns, strict=True))


def _variable(index: int) -> Any:
    return SimpleNamespace(vars=[index], coeffs=[1], offset=0)


def _normalized(linear: Linear) -> Linear:
    """With a positive first coefficient."""
    if not linear.coefficients or linear.coefficients[0] > 0:
        return linear
    negated = tuple([-a for a in linear.coefficients])
    return Linear(linear.variables, negated, tuple([-end for end in reversed(linear.domain)]))


@lru_cache(maxsize=64)
def _tabulated(protos: tuple[bytes, ...], domains: tuple[Domain, ...]) -> list[tuple[int, ...]]:
    constraints = map(cp_model_pb2.ConstraintProto.FromString, protos)
    checker = Checker(cp_model_pb2.CpModelProto(constraints=constraints))
    return [each for each in product(*map(program.members, domains)) if not checker.fault(each)]
