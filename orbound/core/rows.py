"""Rows that are added to a master: cuts, branching decisions, a limit on the second objective.

Each bounds Σ coefficient × λ. A *count* gives the coefficient of any column, also of one that is
not yet generated. A pricer that knows the count can charge for the row's dual.
Vertices go by number, and 0 stands for both ends of a path.
"""

import math
import zlib
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, permutations
from typing import ClassVar, Protocol

import numpy as np

from orbound.core.columns import OWN, Batch, Primal
from orbound.support import tolerances
from orbound.support.arrays import Bools, Floats, Ints
from orbound.support.errors import InputError


class Count(Protocol):
    """The coefficients of a row. It must be hashable."""

    def of(self, columns: Batch) -> Floats | Ints | Bools:
        """The count of each column."""


@dataclass(frozen=True)
class Uses:
    """1 for every column: the number of routes."""

    def of(self, columns: Batch) -> Floats:
        return np.ones(len(columns))


@dataclass(frozen=True)
class SecondCost:
    """The second objective, where that is a sum."""

    def of(self, columns: Batch) -> Floats:
        return columns.second_costs


@dataclass(frozen=True, init=False)
class _OnVertices:
    vertices: tuple[int, ...]

    def __init__(self, vertices: Iterable[int]) -> None:
        object.__setattr__(self, "vertices", tuple(sorted(set(map(int, vertices)))))
        if min(self.vertices, default=1) < 1:
            raise InputError("a count takes the vertices on the way, which are numbered from 1")

    def _visits(self, columns: Batch) -> Bools:
        return columns.visits[[each for each in self.vertices if each < len(columns.visits)]]


class Visits(_OnVertices):
    """How many of these vertices a path visits."""

    def of(self, columns: Batch) -> Ints:
        return np.asarray(np.isin(columns.paths, self.vertices, kind="table").sum(axis=1))


class Touches(_OnVertices):
    """1 if a path visits any of these vertices. It can only have a lower limit."""

    def of(self, columns: Batch) -> Bools:
        return np.asarray(self._visits(columns).any(axis=0))


class Arcs:
    """How many of these arcs, as pairs of vertices, a path takes."""

    def __init__(self, arcs: Iterable[Collection[int]]) -> None:
        pairs = np.array(arcs if isinstance(arcs, np.ndarray) else list(arcs), np.int64)
        if pairs.size and (
            pairs.shape[1:] != (2,) or pairs.min() < 0 or not np.ptp(pairs, 1).all()
        ):
            raise InputError("an arc is a pair of different vertices, numbered from 0")
        self.matrix: Bools = np.zeros((pairs.max(initial=0) + 2,) * 2, np.bool_)
        """Tail × head, up to one vertex past the highest that is named."""
        self.matrix[tuple(pairs.reshape(-1, 2).T)] = True
        self.directed = bool((self.matrix != self.matrix.T).any())
        self.tails, self.heads = np.nonzero(self.matrix)
        self._digest = zlib.crc32(self.matrix.tobytes())  # the same in every process

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Arcs) and np.array_equal(self.matrix, other.matrix)

    def __hash__(self) -> int:
        return self._digest

    def __repr__(self) -> str:
        return f"Arcs({np.argwhere(self.matrix).tolist()})"

    def of(self, columns: Batch) -> Ints:
        return np.asarray(self.has(columns.paths[:, :-1], columns.paths[:, 1:]).sum(axis=1))

    def has(self, tails: Ints, heads: Ints) -> Bools:
        last = len(self.matrix) - 1
        return self.matrix[np.minimum(tails, last), np.minimum(heads, last)]


@dataclass(frozen=True, init=False)
class SubsetRow(_OnVertices):
    """Half of a path's visits to these vertices, rounded down. It can only have an upper limit.

    Where no vertex is visited twice, the routes of a solution count at most half the vertices,
    rounded down. That is the subset-row cut of Jepsen, Petersen, Spoorendonk and Pisinger (2008).

    Args:
        vertices: Usually three or five.
        memory: If given, two visits count only if the path stays within it between them. It is
            some further vertices, or `Arcs`. A small memory makes pricing much faster (Pecin,
            Pessoa, Poggi and Uchoa, 2017).
    """

    memory: Arcs | None

    def __init__(self, vertices: Iterable[int], memory: Arcs | Iterable[int] | None = None) -> None:
        super().__init__(vertices)
        if memory is not None and not isinstance(memory, Arcs):
            memory = Arcs(permutations(Visits([*self.vertices, *memory]).vertices, 2))
        object.__setattr__(self, "memory", memory)

    def of(self, columns: Batch) -> Ints:
        counts, odd = np.zeros(len(columns), np.int64), np.zeros(len(columns), np.bool_)
        for tails, heads in pairwise(columns.paths.T):
            if self.memory is not None:
                odd &= self.memory.has(tails, heads)
            visited = np.isin(heads, self.vertices)
            counts += odd & visited
            odd ^= visited
        return counts


@dataclass(frozen=True)
class Listed:
    """1 for the columns with these indices."""

    indices: tuple[int, ...]

    def of(self, columns: Batch) -> Bools:
        return np.isin(columns.indices, self.indices)


@dataclass(frozen=True)
class Includes:
    """1 if a column has at least so much in each of some rows, given as (row, amount)."""

    SECOND_COST: ClassVar[int] = -1
    """Stands for a row."""

    least: tuple[tuple[int, float], ...]

    def of(self, columns: Batch) -> Bools:
        met = np.ones(len(columns), np.bool_)
        for row, least in self.least:
            met &= self.amounts(columns, row) >= least
        return met

    @classmethod
    def amounts(cls, columns: Batch, row: int) -> Floats:
        return columns.second_costs if row == cls.SECOND_COST else columns.entries_in(row)


@dataclass(frozen=True)
class JustOne:
    """1 if a column is in just one of two rows. Forbidding that keeps the two together."""

    rows: tuple[int, int]

    def of(self, columns: Batch) -> Bools:
        first, second = (columns.entries_in(row) >= 1 for row in self.rows)
        return np.asarray(first != second)


@dataclass(frozen=True)
class Entry:
    """A column's entry in one of the master's own rows, in multiples of a unit.

    Its dual is added to that row's, so every pricer charges for it without knowing.
    """

    row: int
    unit: float = 1.0

    def of(self, columns: Batch) -> Floats:
        return columns.entries_in(self.row) / self.unit


@dataclass(frozen=True)
class Row:
    """lower ≤ Σ count(column) × λ ≤ upper, over the columns of a solution.

    Attributes:
        count: What is counted.
        lower: The least sum.
        upper: The greatest sum.
        block: The position of the one block whose columns count. By default all do.
    """

    count: Count
    lower: float = -math.inf
    upper: float = math.inf
    block: int | None = None

    def __post_init__(self) -> None:
        if not (self.lower <= self.upper and self.lower < math.inf and self.upper > -math.inf):
            raise InputError(f"no sum is at least {self.lower} and at most {self.upper}")
        if isinstance(self.count, Touches) and self.upper < math.inf:
            raise InputError("Touches cannot have an upper limit; use Visits")
        if isinstance(self.count, SubsetRow) and self.lower > -math.inf:
            raise InputError("SubsetRow cannot have a lower limit")

    @cached_property
    def forbids(self) -> bool:
        """Whether it just rules out the generated columns that count. Pricers then skip those."""
        per_column = not isinstance(self.count, Uses | SecondCost | Entry)
        return self.upper == 0 and self.block != OWN and per_column

    def coefficients(self, columns: Batch) -> Floats:
        if self.block is not None:
            counted = columns.blocks == self.block
        else:
            counted = (columns.blocks != OWN) | isinstance(self.count, SecondCost)
        if counted.all():
            return np.asarray(self.count.of(columns), np.float64)
        coefficients = np.zeros(len(columns))
        if counted.any():
            coefficients[counted] = self.count.of(columns.part(counted))
        return coefficients

    def is_violated_by(self, weights: Primal) -> bool:
        total = float(self.coefficients(Batch(weights)) @ np.array(list(weights.values())))
        return max(self.lower - total, total - self.upper) > tolerances.INTEGRALITY
