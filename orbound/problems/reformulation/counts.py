"""What branching counts in a block's columns."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from orbound.core.columns import Batch, Column
from orbound.support.arrays import Bools, Ints

Bound = tuple[int, float, float]
"""A variable of a block, and the least and the greatest of some of its values."""


def at_least(variable: int, value: float) -> Bound:
    return variable, value, math.inf


def at_most(variable: int, value: float) -> Bound:
    return variable, -math.inf, value


@dataclass(frozen=True)
class _Bounds:
    block: int
    bounds: tuple[Bound, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "_hash", hash((self.block, self.bounds)))

    def __hash__(self) -> int:
        return vars(self)["_hash"]

    @cached_property
    def _sides(self) -> tuple[Ints, Ints, Ints]:
        """Each finite end as sign × variable ≤ limit. Whole numbers stay exact."""
        sides = [(k, 1, int(most)) for k, _, most in self.bounds if most < math.inf]
        sides += [(k, -1, -int(least)) for k, least, _ in self.bounds if least > -math.inf]
        variables, signs, limits = np.array(sides, np.int64).T
        return variables, signs, limits

    def _are_kept(self, columns: Batch) -> Bools:
        variables, signs, limits = self._sides
        return np.asarray((columns.keys[:, variables] * signs <= limits).all(axis=1))


class Within(_Bounds):
    """1 for the columns of a block that keep all these bounds."""

    def of(self, columns: Batch) -> Bools:
        return _in_block(columns, self.block, self._are_kept)


class Outside(_Bounds):
    """1 for the columns of a block that break any of these bounds. It is only ever forbidden."""

    def of(self, columns: Batch) -> Bools:
        return _in_block(columns, self.block, lambda own: ~self._are_kept(own))


@dataclass(frozen=True)
class Takes:
    """1 for the columns of a block whose path in its diagram has this arc."""

    block: int
    layer: int
    arc: int
    path_of: Callable[[Column], Ints] = field(compare=False, repr=False)

    def of(self, columns: Batch) -> Bools:
        return _in_block(columns, self.block, self._take_it)

    def _take_it(self, columns: Batch) -> Bools:
        return np.array([self.path_of(each)[self.layer] == self.arc for each in columns])


def _in_block(columns: Batch, block: int, count: Callable[[Batch], Bools]) -> Bools:
    found: Bools = columns.blocks == block
    if found.any():
        found[found] = count(columns if found.all() else columns.part(found))
    return found
