"""Columns, alone and in batches."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, compress
from typing import Any

import numpy as np

from orbound.support.arrays import Bools, Floats, Ints

OWN = -1
"""The block of a master's own variables, which no subproblem generates."""


class _Hashed:
    """Room for a hash that is computed once. It is no field, so it is neither shown nor pickled."""

    __slots__ = ("_hash",)
    _hash: int


@dataclass(frozen=True, slots=True, init=False)
class Column(_Hashed):
    """One way to contribute to a solution: a route, a cutting pattern, a schedule.

    Attributes:
        cost: Its coefficient in the objective. Give a pair for two objectives.
        entries: Its coefficient in each row that it touches.
        data: Anything that describes it to you. It takes no part in comparing columns.
        path: The vertices between source and sink, if the column is a path.
        block: The position in the model of the block that it belongs to.
        index: Its position, if it is one of a given list.
        second_cost: The second of that pair.
        key: Tells apart columns that have the same cost and entries, where a cut or a branching
            rule of yours does.
    """

    cost: float
    entries: Mapping[Any, float]
    data: Any = field(compare=False)
    path: tuple[int, ...]
    block: int
    index: int | None
    second_cost: float | None
    key: Hashable = field(repr=False)

    def __init__(
        self,
        cost: float | Sequence[float],
        entries: Mapping[Any, float] | None = None,
        data: Any = None,
        *,
        path: tuple[int, ...] = (),
        block: int = 0,
        index: int | None = None,
        second_cost: float | None = None,
        key: Hashable = None,
    ) -> None:
        if isinstance(cost, tuple | list | np.ndarray) and np.shape(cost) == (2,):
            cost, second_cost = cost
        entries = {} if entries is None else entries
        values = cost, entries, data, path, block, index, second_cost, key
        for name, value in zip(self.__slots__, values, strict=True):
            object.__setattr__(self, name, value)

    def __hash__(self) -> int:
        try:
            return self._hash
        except AttributeError:
            identity = self.key or self.path or self.index or frozenset(self.entries.items())
            object.__setattr__(self, "_hash", hash((self.cost, self.block, identity)))
            return self._hash


Primal = Mapping[Column, float]
"""A solution of a master: the value λ of each column that it uses."""


class Batch(tuple[Column, ...]):
    """Columns, and arrays of their attributes that are made once."""

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Batch, (tuple(self),)  # without those arrays

    @cached_property
    def costs(self) -> Floats:
        return np.array([column.cost for column in self], np.float64)

    @cached_property
    def second_costs(self) -> Floats:
        return np.array([column.second_cost or 0.0 for column in self], np.float64)

    @cached_property
    def blocks(self) -> Ints:
        return np.array([column.block for column in self], np.int64)

    @cached_property
    def indices(self) -> Ints:
        """-1 for a column that has none."""
        return np.array([-1 if each.index is None else each.index for each in self], np.int64)

    @cached_property
    def keys(self) -> Floats:
        """A line for each, where the keys are tuples of numbers, all of one length."""
        return np.array([column.key for column in self])

    def part(self, chosen: Bools) -> "Batch":
        """The chosen columns. Rows on one block ask for the same part again and again."""
        if (key := chosen.tobytes()) not in self._parts:
            self._parts[key] = Batch(compress(self, chosen))
        return self._parts[key]

    @cached_property
    def _parts(self) -> dict[bytes, "Batch"]:
        return {}

    def entries_in(self, row: int) -> Floats:
        return np.array([column.entries.get(row, 0.0) for column in self], np.float64)

    @cached_property
    def paths(self) -> Ints:
        """A line for each: 0, its stops, and then 0 to the end."""
        lengths = np.fromiter((len(column.path) for column in self), np.int64, len(self))
        paths = np.zeros((len(self), lengths.max(initial=0) + 2), np.int64)
        stops = np.fromiter(chain.from_iterable(column.path for column in self), np.int64)
        paths[:, 1:][np.arange(paths.shape[1] - 1) < lengths[:, None]] = stops
        return paths

    @cached_property
    def visits(self) -> Bools:
        """Vertex × column, up to the highest vertex that is visited. Vertex 0 never is."""
        visits = np.zeros((self.paths.max(initial=0) + 1, len(self)), np.bool_)
        visits[self.paths, np.arange(len(self))[:, None]] = True
        visits[0] = False
        return visits


def batch(columns: Sequence[Column]) -> Batch:
    return columns if isinstance(columns, Batch) else Batch(columns)
