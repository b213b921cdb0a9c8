"""What branching counts in a block's columns."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from orbound.core.columns import Batch, Column
from orbound.problems.reformulation.subproblem import values_of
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

    def _meet(self, column: Column) -> bool:
        values = values_of(column)
        return all(least <= values[k] <= most for k, least, most in self.bounds)


class Within(_Bounds):
    """1 for the columns of a block that keep all these bounds."""

    def of(self, columns: Batch) -> Bools:
        return _in_block(columns, self.block, self._meet)


class Outside(_Bounds):
    """1 for the columns of a block that break any of these bounds. It is only ever forbidden."""

    def of(self, columns: Batch) -> Bools:
        return _in_block(columns, self.block, lambda column: not self._meet(column))


@dataclass(frozen=True)
class Takes:
    """1 for the columns of a block whose path in its diagram has this arc."""

    block: int
    layer: int
    arc: int
    path_of: Callable[[Column], Ints] = field(compare=False, repr=False)

    def of(self, columns: Batch) -> Bools:
        return _in_block(columns, self.block, lambda c: self.path_of(c)[self.layer] == self.arc)


def _in_block(columns: Batch, block: int, counts: Callable[[Column], bool]) -> Bools:
    found = columns.blocks == block
    for index in found.nonzero()[0].tolist():
        found[index] = counts(columns[index])
    return np.asarray(found)
