"""The column pool: every column found so far, at any level and in any node."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from orbound.core.columns import OWN, Batch, Column
from orbound.core.master_problem import MasterProblem
from orbound.core.matrix import Matrix
from orbound.core.row_set import RowSet
from orbound.core.rows import Row
from orbound.master.duals import DualSolution
from orbound.support.arrays import Floats

_CAPACITY = 10_000

_GROWTH = 4
"""Each segment is so many times as large as the next, so there are few, and few are redone."""

_CACHED_ROWS = 200


class Pool:
    """Columns in the order of their last use. Past its capacity it forgets the stalest."""

    def __init__(self) -> None:
        self._columns: dict[Column, None] = {}
        self._segments: list[_Segment] = []
        self._fresh: list[Column] = []

    def __iter__(self) -> Iterator[Column]:
        return iter(self._columns)

    def add(self, columns: Iterable[Column]) -> int:
        """Returns how many were new."""
        before = len(self._columns)
        for column in (each for each in columns if each.block != OWN):
            if self._columns.pop(column, True):
                self._fresh.append(column)
            self._columns[column] = None
        new = len(self._columns) - before
        if (excess := len(self._columns) - _CAPACITY) > _CAPACITY // _GROWTH:
            self._fresh = list(islice(self._columns, excess, None))
            self._segments, self._columns = [], dict.fromkeys(self._fresh)
        return new

    def view(self, lp: MasterProblem) -> "PoolView":
        if self._fresh:
            segments, columns, self._fresh = self._segments, self._fresh, []
            while segments and len(segments[-1].columns) < _GROWTH * len(columns):
                columns = [*segments.pop().columns, *columns]
            segments.append(_Segment(Batch(columns)))
        return PoolView(list(self._segments), lp)


class _Segment:
    """Some of the pool's columns. Their coefficients are kept from one node to the next."""

    def __init__(self, columns: Batch) -> None:
        self.columns = columns
        self._own: tuple[MasterProblem, Matrix] | None = None
        self._added: dict[Row, Floats] = {}

    def __reduce__(self) -> tuple[type, tuple[Batch]]:
        return _Segment, (self.columns,)

    def matrix(self, lp: MasterProblem) -> Matrix:
        if self._own is None or not lp.has_the_columns_of(self._own[0]):
            self._own = lp, lp.own_matrix(self.columns)
        own = self._own[1]
        return lp.extended(own, self._coefficients(lp.added)) if lp.added else own

    def _coefficients(self, rows: Sequence[Row]) -> Floats:
        if len(self._added) > len(rows) + _CACHED_ROWS:
            self._added = {row: self._added[row] for row in rows if row in self._added}
        if new := [row for row in rows if row not in self._added]:
            self._added.update(zip(new, RowSet(new).coefficients(self.columns), strict=True))
        return np.array([self._added[row] for row in rows])


class PoolView:
    """The pool at one moment, as a matrix for one master, so that pricing it is a product."""

    def __init__(self, segments: list[_Segment], lp: MasterProblem) -> None:
        self._segments, self._lp = segments, lp

    @cached_property
    def _matrices(self) -> list[Matrix]:
        return [segment.matrix(self._lp) for segment in self._segments]

    def under(self, lp: MasterProblem) -> "PoolView":
        """The same columns in another master."""
        return PoolView(self._segments, lp)

    def cheapest(self, duals: DualSolution, count: int, below: float) -> list[Column]:
        """The `count` columns of least reduced cost, of those below a value."""
        found: list[tuple[float, Column]] = []
        for segment, matrix in zip(self._segments, self._matrices, strict=True):
            reduced = duals.reduce(matrix, segment.columns.blocks)
            chosen = np.flatnonzero(reduced < below)
            chosen = chosen[np.argsort(reduced[chosen], kind="stable")[:count]]
            found += [(reduced[index], segment.columns[index]) for index in chosen.tolist()]
        return [column for _, column in sorted(found, key=lambda pair: pair[0])[:count]]
