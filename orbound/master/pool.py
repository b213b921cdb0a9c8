"""Every column found so far, for any model of a problem."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from orbound.core.columns import OWN, Batch, Column
from orbound.core.matrix import Matrix
from orbound.core.model import Model
from orbound.core.rows import Row, Rows
from orbound.master.duals import DualSolution

_CAPACITY = 10_000
_FRESH = 300
"""So many new columns, or a fifth of the pool, are kept apart from the rest."""


class Pool:
    """Columns in the order of their last use. Past its capacity it forgets the stalest."""

    def __init__(self) -> None:
        self._columns: dict[Column, None] = {}
        self._settled, self._fresh = Batch(), list[Column]()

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
        if len(self._fresh) > max(_FRESH, len(self._settled) // 4):
            kept = islice(self._columns, max(len(self._columns) - _CAPACITY, 0), None)
            self._settled, self._fresh = Batch(kept), []
            self._columns = dict.fromkeys(self._settled)
        return new

    def view(self, model: Model) -> "PoolView":
        return PoolView([self._settled, Batch(self._fresh)], model)


class PoolView:
    """The pool at one moment, tabulated for one model, so that pricing it is a single product."""

    def __init__(self, parts: list[Batch], model: Model) -> None:
        self._parts: list[tuple[Batch, Matrix]] = [(p, model.matrix(p)) for p in parts if p]

    def add_rows(self, rows: Sequence[Row], model: Model) -> None:
        """Extends the tables to the model that has these rows last."""
        for index, (columns, matrix) in enumerate(self._parts):
            dense = Rows(rows).coefficients(columns)
            costs = np.where(dense[[row.forbids for row in rows]].any(axis=0), np.inf, matrix.costs)
            dense = dense if matrix.dense is None else np.vstack([matrix.dense, dense])
            matrix = replace(matrix, costs=costs, dense=dense, first_dense=len(model.lower))
            self._parts[index] = columns, matrix

    def cheapest(self, duals: DualSolution, count: int, below: float) -> list[Column]:
        """The `count` columns of least reduced cost, of those below a value."""
        found: list[tuple[float, Column]] = []
        for columns, matrix in self._parts:
            reduced = duals.reduce(matrix, columns.blocks)
            chosen = np.flatnonzero(reduced < below)
            chosen = chosen[np.argsort(reduced[chosen], kind="stable")[:count]]
            found += [(reduced[index], columns[index]) for index in chosen.tolist()]
        return [column for _, column in sorted(found, key=lambda pair: pair[0])[:count]]
