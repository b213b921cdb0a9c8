"""Columns as numbers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orbound.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Table:
    """A cost per column, and the nonzero coefficients as triplets sorted by column."""

    costs: Floats
    columns: Ints
    rows: Ints
    values: Floats

    @classmethod
    def from_dense(cls, costs: ArrayLike, matrix: NDArray[np.generic]) -> "Table":
        """From a matrix that has a line for each column."""
        columns, rows = np.nonzero(matrix)
        values = matrix[columns, rows].astype(np.float64)
        return cls(np.asarray(costs, dtype=np.float64), columns, rows, values)

    @classmethod
    def from_entries(cls, costs: ArrayLike, entries: Sequence[Mapping[int, float]]) -> "Table":
        """From a mapping of row numbers to coefficients for each column."""
        return cls(
            np.asarray(costs, dtype=np.float64),
            np.repeat(np.arange(len(entries)), [len(each) for each in entries]),
            np.fromiter(chain.from_iterable(entries), np.int64),
            np.fromiter(chain.from_iterable(each.values() for each in entries), np.float64),
        )

    def __len__(self) -> int:
        return len(self.costs)

    def __iter__(self) -> Iterator[tuple[float, list[int], list[float]]]:
        """The cost, rows and coefficients of each column."""
        starts = np.searchsorted(self.columns, np.arange(len(self) + 1)).tolist()
        rows, values = self.rows.tolist(), self.values.tolist()
        for cost, (start, end) in zip(self.costs.tolist(), pairwise(starts), strict=True):
            yield cost, rows[start:end], values[start:end]

    def prices(self, duals: Floats) -> Floats:
        """What each column earns at these duals."""
        return np.asarray(
            np.bincount(self.columns, self.values * duals[self.rows], len(self)), np.float64
        )
