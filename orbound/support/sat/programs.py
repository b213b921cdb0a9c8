"""From CP-SAT's model to a `Program`, and back."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from google.protobuf.descriptor import FieldDescriptor
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model

from orbound.support.program import (
    Constraint,
    Domain,
    Linear,
    Nonlinear,
    Program,
    common,
    domain_of,
    shifted,
)

_INFINITE = {cp_model.INT_MIN: -math.inf, cp_model.INT_MAX: math.inf}

_VARIABLES = ("vars", "literals", "enforcement_literal", "active_literals", "f_direct", "f_inverse")
"""The repeated fields of `cp_model.proto` that hold variables."""


def constraints_of(model: cp_model_pb2.CpModelProto) -> Iterator[tuple[int, Constraint]]:
    """Each with the index of the constraint that it comes from. All that is linear is `Linear`."""
    for index, constraint in enumerate(model.constraints):
        kind, only_if = constraint.WhichOneof("constraint"), constraint.enforcement_literal[:]
        if kind in _LINEAR:
            for linear in _LINEAR[kind](getattr(constraint, kind), only_if):
                yield index, linear
        elif kind is not None:
            yield index, _nonlinear(model, constraint, kind)


def model_for(program: Program) -> cp_model.CpModel:
    """For a discrete program."""
    model = cp_model.CpModel()
    for domain in program.domains:
        model.proto.variables.add().domain.extend(domain)
    add(model, program.constraints, program.domains)
    return model


def add(model: cp_model.CpModel, added: Iterable[Constraint], domains: Sequence[Domain]) -> None:
    constraints = model.proto.constraints
    for constraint in added:
        if isinstance(constraint, Nonlinear):
            for proto in unpacked(constraint, len(constraints)):
                constraints.add().parse_text_format(str(proto))
            continue
        new = constraints.add()
        new.enforcement_literal.extend(constraint.only_if)
        if domain := common(constraint.domain, constraint.span(domains)):
            new.linear.vars.extend(constraint.variables)
            new.linear.coeffs.extend(constraint.coefficients)
        new.linear.domain.extend(domain or (1, 1))  # CP-SAT refuses an empty domain.


def unpacked(constraint: Nonlinear, first: int = 0) -> list[Any]:
    """Its protos in the program's variables, for a model in which they start at this index."""
    protos = [cp_model_pb2.ConstraintProto.FromString(each) for each in constraint.protos]
    for proto in protos:
        _renumber(proto, constraint.scope.__getitem__, first.__add__)
    return protos


def terms(*signed: tuple[float, Any]) -> tuple[list[tuple[int, float]], float]:
    """The terms and the constant of Σ factor × expression."""
    pairs = [
        (k, factor * a) if k >= 0 else (~k, -factor * a)
        for factor, each in signed
        for k, a in zip(each.vars[:], each.coeffs[:], strict=True)
    ]
    return pairs, sum(factor * getattr(each, "offset", 0) for factor, each in signed)


def within(domain: Domain, only_if: Iterable[int], *signed: tuple[int, Any]) -> Linear:
    """Σ factor × expression lies in the domain."""
    pairs, constant = terms(*signed)
    return Linear.of(pairs, shifted(domain, -constant), only_if)


def _clause(literals: list[int], only_if: list[int]) -> Linear:
    return Linear.counting([*literals, *(~k for k in only_if)], (1, math.inf))


_LINEAR: dict[str, Callable[[Any, list[int]], list[Linear]]] = {
    "linear": lambda c, only_if: [
        within(tuple([_INFINITE.get(end, end) for end in c.domain[:]]), only_if, (1, c))
    ],
    "bool_or": lambda c, only_if: [_clause(c.literals[:], only_if)],
    "bool_and": lambda c, only_if: [_clause([k], only_if) for k in c.literals[:]],
    "at_most_one": lambda c, only_if: [Linear.counting(c.literals[:], (-math.inf, 1), only_if)],
    "exactly_one": lambda c, only_if: [Linear.counting(c.literals[:], (1, 1), only_if)],
    "bool_xor": lambda c, only_if: [
        Linear.counting(c.literals[:], domain_of(range(1, len(c.literals) + 1, 2)), only_if)
    ],
    "interval": lambda c, only_if: [
        within((0, 0), only_if, (1, c.start), (1, c.size), (-1, c.end)),
        within((0, math.inf), only_if, (1, c.size)),
    ],
}


def _nonlinear(model: cp_model_pb2.CpModelProto, constraint: Any, kind: str) -> Nonlinear:
    positions: dict[int, int] = {}
    protos: list[bytes] = []

    def pack(original: Any) -> int:
        proto = cp_model_pb2.ConstraintProto()
        proto.CopyFrom(original)
        proto.ClearField("name")
        _renumber(
            proto,
            lambda variable: positions.setdefault(variable, len(positions)),
            lambda interval: pack(model.constraints[interval]),
        )
        protos.append(proto.SerializeToString())
        return len(protos) - 1

    pack(constraint)
    return Nonlinear(tuple(positions), kind, tuple(protos))


def _renumber(message: Any, variable: Callable[[int], int], interval: Callable[[int], int]) -> None:
    def reference(k: int) -> int:
        return variable(k) if k >= 0 else ~variable(~k)

    if isinstance(message, cp_model_pb2.ElementConstraintProto) and not message.exprs:
        message.index, message.target = reference(message.index), reference(message.target)
    for field, value in message.ListFields():
        if field.type == FieldDescriptor.TYPE_MESSAGE:
            for each in [value] if hasattr(value, "ListFields") else value:
                _renumber(each, variable, interval)
        elif field.name.endswith("intervals"):
            value[:] = map(interval, value[:])
        elif field.name in _VARIABLES:
            value[:] = map(reference, value[:])
