"""Whether values satisfy a CP-SAT model, by the definitions in `cp_model.proto` and no solver."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model

from orbound.support.errors import SolverError
from orbound.support.sat.protos import message_of


class Checker:
    """Checks solutions against a model as it was when the checker was made."""

    def __init__(self, model: cp_model.CpModel | cp_model_pb2.CpModelProto) -> None:
        self._proto = message_of(model) if isinstance(model, cp_model.CpModel) else model

    def fault(self, values: Sequence[int]) -> str | None:
        """The first domain, constraint or assumption that these values violate, if any."""
        for index, variable in enumerate(self._proto.variables):
            if not _within(values[index], variable.domain):
                return f"the domain of {variable.name or f'variable {index}'}"
        at = _Assignment(self._proto, values)
        for index, constraint in enumerate(self._proto.constraints):
            if (kind := constraint.WhichOneof("constraint")) and at.enforces(constraint):
                if kind not in _HOLDS:
                    raise SolverError(f"solutions cannot be checked against a {kind} constraint")
                if not _HOLDS[kind](getattr(constraint, kind), at):
                    return f"constraint {constraint.name or index} ({kind})"
        return "an assumption" if not all(map(at.literal, self._proto.assumptions)) else None

    def check(self, values: Sequence[int]) -> None:
        if fault := self.fault(values):
            raise SolverError(f"CP-SAT returned a solution that violates {fault}")


class _Assignment:
    """The values of a model's literals, expressions and intervals."""

    def __init__(self, proto: Any, values: Sequence[int]) -> None:
        self._constraints, self._values = proto.constraints, values

    def variable(self, reference: int) -> int:
        return self._values[reference] if reference >= 0 else -self._values[~reference]

    def literal(self, reference: int) -> bool:
        return bool(self._values[reference]) if reference >= 0 else not self._values[~reference]

    def true(self, literals: Sequence[int]) -> int:
        return sum(map(self.literal, literals))

    def enforces(self, constraint: Any) -> bool:
        return all(map(self.literal, constraint.enforcement_literal))

    def sum(self, terms: Any) -> int:
        return sum(a * self.variable(k) for k, a in zip(terms.vars, terms.coeffs, strict=True))

    def value(self, expression: Any) -> int:
        return self.sum(expression) + expression.offset

    def values(self, expressions: Any, variables: Sequence[int] = ()) -> list[int]:
        """Some constraints take either expressions or, in an older form, variables."""
        return [*map(self.value, expressions), *map(self.variable, variables)]

    def interval(self, index: int) -> tuple[int, int] | None:
        """Its start and end, if it is present."""
        constraint = self._constraints[index]
        if not self.enforces(constraint):
            return None
        return self.value(constraint.interval.start), self.value(constraint.interval.end)

    def arcs(self, graph: Any) -> list[tuple[int, int]]:
        arcs = zip(graph.tails, graph.heads, graph.literals, strict=True)
        return [(tail, head) for tail, head, literal in arcs if self.literal(literal)]


def _within(value: int, domain: Sequence[int]) -> bool:
    return any(domain[k] <= value <= domain[k + 1] for k in range(0, len(domain), 2))


def _quotient(a: int, b: int) -> int:
    """Rounded towards zero."""
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def _int_div(c: Any, at: _Assignment) -> bool:
    a, b = at.values(c.exprs)
    return b != 0 and at.value(c.target) == _quotient(a, b)


def _int_mod(c: Any, at: _Assignment) -> bool:
    a, b = at.values(c.exprs)
    return b != 0 and at.value(c.target) == a - b * _quotient(a, b)


def _element(c: Any, at: _Assignment) -> bool:
    if c.exprs:
        index, target = at.value(c.linear_index), at.value(c.linear_target)
    else:
        index, target = at.variable(c.index), at.variable(c.target)
    options = at.values(c.exprs, c.vars)
    return 0 <= index < len(options) and options[index] == target


def _table(c: Any, at: _Assignment) -> bool:
    if not (row := at.values(c.exprs, c.vars)):
        return True
    listed = any(c.values[k : k + len(row)] == row for k in range(0, len(c.values), len(row)))
    return listed != c.negated


def _automaton(c: Any, at: _Assignment) -> bool:
    moves = list(zip(c.transition_tail, c.transition_label, c.transition_head, strict=True))
    states = {c.starting_state}
    for value in at.values(c.exprs, c.vars):
        states = {head for tail, label, head in moves if tail in states and label == value}
    return not states.isdisjoint(c.final_states)


def _inverse(c: Any, at: _Assignment) -> bool:
    direct, inverse = at.values((), c.f_direct), at.values((), c.f_inverse)
    return all(0 <= j < len(inverse) and inverse[j] == i for i, j in enumerate(direct))


def _circuit(c: Any, at: _Assignment) -> bool:
    arcs, nodes = at.arcs(c), sorted({*c.tails, *c.heads})
    if sorted(tail for tail, _ in arcs) != nodes or sorted(head for _, head in arcs) != nodes:
        return False
    successor = {tail: head for tail, head in arcs if tail != head}
    node = next(iter(successor), 0)
    while node in successor:
        node = successor.pop(node)
    return not successor


def _routes(c: Any, at: _Assignment) -> bool:
    arcs, nodes = at.arcs(c), sorted({*c.tails, *c.heads} - {0})
    if sorted(t for t, _ in arcs if t) != nodes or sorted(h for _, h in arcs if h) != nodes:
        return False
    successor = {tail: head for tail, head in arcs if tail not in (0, head)}
    for node in (head for tail, head in arcs if not tail):
        while node in successor:
            node = successor.pop(node)
    return not successor


def _levels(changes: Sequence[tuple[int, int]]) -> list[int]:
    """The running total, from 0 and after each time at which it changes."""
    totals: Counter[int] = Counter()
    for time, change in changes:
        totals[time] += change
    levels = [0]
    for time in sorted(totals):
        levels.append(levels[-1] + totals[time])
    return levels


def _reservoir(c: Any, at: _Assignment) -> bool:
    events = enumerate(zip(at.values(c.time_exprs), at.values(c.level_changes), strict=True))
    active = [
        each for k, each in events if not c.active_literals or at.literal(c.active_literals[k])
    ]
    return all(c.min_level <= level <= c.max_level for level in _levels(active)[1:])


def _cumulative(c: Any, at: _Assignment) -> bool:
    changes = []
    for index, demand in zip(c.intervals, at.values(c.demands), strict=True):
        if interval := at.interval(index):
            changes += [(interval[0], demand), (interval[1], -demand)]
    return all(level <= at.value(c.capacity) for level in _levels(changes) if level)


def _apart(a: tuple[int, int], b: tuple[int, int]) -> bool:
    return a[1] <= b[0] or b[1] <= a[0]


def _no_overlap(c: Any, at: _Assignment) -> bool:
    present = sorted(filter(None, map(at.interval, c.intervals)))
    return all(map(_apart, present, present[1:]))


def _no_overlap_2d(c: Any, at: _Assignment) -> bool:
    sides = zip(map(at.interval, c.x_intervals), map(at.interval, c.y_intervals), strict=True)
    boxes = [(x, y) for x, y in sides if x and y]
    return all(_apart(a[0], b[0]) or _apart(a[1], b[1]) for a, b in combinations(boxes, 2))


_HOLDS: dict[str, Callable[[Any, _Assignment], bool]] = {
    "bool_or": lambda c, at: at.true(c.literals) >= 1,
    "bool_and": lambda c, at: at.true(c.literals) == len(c.literals),
    "at_most_one": lambda c, at: at.true(c.literals) <= 1,
    "exactly_one": lambda c, at: at.true(c.literals) == 1,
    "bool_xor": lambda c, at: at.true(c.literals) % 2 == 1,
    "linear": lambda c, at: _within(at.sum(c), c.domain),
    "lin_max": lambda c, at: at.value(c.target) == max(at.values(c.exprs), default=None),
    "int_prod": lambda c, at: at.value(c.target) == math.prod(at.values(c.exprs)),
    "int_div": _int_div,
    "int_mod": _int_mod,
    "all_diff": lambda c, at: len(set(at.values(c.exprs))) == len(c.exprs),
    "element": _element,
    "table": _table,
    "automaton": _automaton,
    "inverse": _inverse,
    "circuit": _circuit,
    "routes": _routes,
    "reservoir": _reservoir,
    "interval": lambda c, at: 0 <= at.value(c.size) == at.value(c.end) - at.value(c.start),
    "no_overlap": _no_overlap,
    "no_overlap_2d": _no_overlap_2d,
    "cumulative": _cumulative,
}
