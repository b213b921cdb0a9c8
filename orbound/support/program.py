"""A model's variables and constraints as plain values, whichever interface it was written in.

Whole numbers are Python's `int`, so that nothing is rounded. A *domain* is a union of closed
intervals, given by their ends in ascending order, as in CP-SAT. A *literal* is the index k of a
Boolean variable, or ~k for its negation.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

Domain = tuple[float, ...]
Values = Sequence[float]
Numbering = Mapping[int, int] | Sequence[int]


class Linear(NamedTuple):
    """Σ coefficient × variable lies in the domain, if all the literals `only_if` are true."""

    variables: tuple[int, ...]
    coefficients: tuple[float, ...]
    domain: Domain
    only_if: tuple[int, ...] = ()

    @classmethod
    def of(
        cls, terms: Iterable[tuple[int, float]], domain: Domain, only_if: Iterable[int] = ()
    ) -> "Linear":
        """With each variable once, in ascending order."""
        summed: dict[int, float] = {}
        for variable, coefficient in terms:
            summed[variable] = summed.get(variable, 0) + coefficient
        variables = tuple(sorted([variable for variable in summed if summed[variable]]))
        return cls(variables, tuple([summed[k] for k in variables]), domain, tuple(only_if))

    @classmethod
    def counting(
        cls, literals: Sequence[int], domain: Domain, only_if: Iterable[int] = ()
    ) -> "Linear":
        """The number of true literals lies in the domain."""
        terms = [(k, 1) if k >= 0 else (~k, -1) for k in literals]
        return cls.of(terms, shifted(domain, -sum([k < 0 for k in literals])), only_if)

    @property
    def scope(self) -> tuple[int, ...]:
        if not self.only_if:
            return self.variables
        return (*self.variables, *(max(k, ~k) for k in self.only_if))

    @property
    def is_whole(self) -> bool:
        """Only a constraint on integer variables has coefficients of the type `int`."""
        return not self.coefficients or isinstance(self.coefficients[0], int)

    def span(self, domains: Sequence[Domain]) -> tuple[float, float]:
        """The least and the greatest sum that the variables' domains allow."""
        least: float = 0
        most: float = 0
        for variable, a in zip(self.variables, self.coefficients, strict=True):
            domain = domains[variable]
            low, high = (domain[0], domain[-1]) if a > 0 else (domain[-1], domain[0])
            least, most = least + a * low, most + a * high
        return least, most

    def renumbered(self, new: Numbering) -> "Linear":
        only_if = self.only_if and tuple([new[k] if k >= 0 else ~new[~k] for k in self.only_if])
        variables = tuple([new[k] for k in self.variables])
        return Linear(variables, self.coefficients, self.domain, only_if)


class Nonlinear(NamedTuple):
    """Any other constraint of CP-SAT.

    Attributes:
        scope: Its variables.
        kind: Its name in `cp_model.proto`.
        protos: Serialized: the intervals that it refers to, and then itself. They number the
            variables by their positions in `scope`.
    """

    scope: tuple[int, ...]
    kind: str
    protos: tuple[bytes, ...]

    def renumbered(self, new: Numbering) -> "Nonlinear":
        return self._replace(scope=tuple(new[k] for k in self.scope))


Constraint = Linear | Nonlinear


@dataclass(frozen=True)
class Program:
    """A feasible set. Two programs are equal if they are written alike."""

    domains: tuple[Domain, ...]
    integer: tuple[bool, ...]
    constraints: tuple[Constraint, ...]

    def __len__(self) -> int:
        return len(self.domains)

    @property
    def is_discrete(self) -> bool:
        """Whether all of it is in bounded whole numbers, as CP-SAT and diagrams need."""
        bounded = all(-math.inf < each[0] and each[-1] < math.inf for each in self.domains)
        whole = all(isinstance(each, Nonlinear) or each.is_whole for each in self.constraints)
        return bounded and whole and all(self.integer)

    @property
    def nonlinear_kinds(self) -> set[str]:
        return {each.kind for each in self.constraints if isinstance(each, Nonlinear)}

    def part(self, variables: Sequence[int], constraints: Iterable[Constraint]) -> "Program":
        """Some constraints, with their variables numbered by these positions."""
        new = {variable: position for position, variable in enumerate(variables)}
        return Program(
            tuple([self.domains[k] for k in variables]),
            tuple([self.integer[k] for k in variables]),
            tuple([each.renumbered(new) for each in constraints]),
        )


def intervals(domain: Domain) -> Iterable[tuple[float, float]]:
    return zip(domain[::2], domain[1::2], strict=True)


def shifted(domain: Domain, by: float) -> Domain:
    return tuple([end + by for end in domain]) if by else domain


def common(first: Domain, second: Domain) -> Domain:
    """Their intersection. It is () if they have no value in common."""
    pairs = ((max(a, c), min(b, d)) for a, b in intervals(first) for c, d in intervals(second))
    return tuple([end for pair in pairs if pair[0] <= pair[1] for end in pair])


def contains(domain: Domain, least: float, most: float) -> bool:
    """Whether all values from the least to the most lie in the domain."""
    if len(domain) == 2:
        return domain[0] <= least and most <= domain[1]
    return any(low <= least and most <= high for low, high in intervals(domain))


def members(domain: Domain) -> list[int]:
    return [value for a, b in intervals(domain) for value in range(int(a), int(b) + 1)]


def size(domain: Domain) -> float:
    """The number of whole values in it."""
    return sum(high - low + 1 for low, high in intervals(domain))


def domain_of(values: Iterable[int]) -> Domain:
    ends: list[int] = []
    for value in sorted(set(values)):
        if ends and ends[-1] == value - 1:
            ends[-1] = value
        else:
            ends += [value, value]
    return tuple(ends)


def complement(domain: Domain) -> Domain:
    """The whole numbers that a bounded domain does not have."""
    inner = (end for low, high in intervals(domain) for end in (low - 1, high + 1))
    return (-math.inf, *inner, math.inf)
