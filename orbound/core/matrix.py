"""Columns as numbers: the part of a master's constraint matrix that they make up."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orbound.core.columns import Primal
from orbound.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Matrix:
    """A cost per column, and the nonzero coefficients as triplets sorted by column.

    The rows that were added to a model are mostly full. They are in `dense`, a line for each, and
    are numbered from `first_dense`.
    """

    costs: Floats
    columns: Ints
    rows: Ints
    values: Floats
    dense: Floats | None = None
    first_dense: int = 0

    @classmethod
    def from_dense(cls, costs: ArrayLike, matrix: NDArray[np.generic]) -> "Matrix":
        """From a matrix that has a line for each column."""
        columns, rows = np.nonzero(matrix)
        values = matrix[columns, rows].astype(np.float64)
        return cls(np.asarray(costs, dtype=np.float64), columns, rows, values)

    @classmethod
    def from_entries(cls, costs: ArrayLike, entries: Sequence[Mapping[int, float]]) -> "Matrix":
        """From a mapping of row numbers to coefficients for each column."""
        return cls(
            np.asarray(costs, dtype=np.float64),
            np.repeat(np.arange(len(entries)), np.fromiter(map(len, entries), np.int64)),
            np.fromiter(chain.from_iterable(entries), np.int64),
            np.fromiter(chain.from_iterable(each.values() for each in entries), np.float64),
        )

    def __len__(self) -> int:
        return len(self.costs)

    def __iter__(self) -> Iterator[tuple[float, list[int], list[float]]]:
        """The cost, rows and coefficients of each column."""
        matrix = self.sparse()
        starts = np.searchsorted(matrix.columns, np.arange(len(self) + 1)).tolist()
        rows, values = matrix.rows.tolist(), matrix.values.tolist()
        for cost, (start, end) in zip(self.costs.tolist(), pairwise(starts), strict=True):
            yield cost, rows[start:end], values[start:end]

    def beside(self, other: "Matrix") -> "Matrix":
        """The columns of two matrices that have only triplets."""
        return Matrix(
            np.append(self.costs, other.costs),
            np.append(self.columns, other.columns + len(self)),
            np.append(self.rows, other.rows),
            np.append(self.values, other.values),
        )

    def select(self, chosen: Ints) -> "Matrix":
        """Some columns of a matrix that has only triplets."""
        starts, ends = (np.searchsorted(self.columns, chosen + k) for k in (0, 1))
        columns = np.repeat(np.arange(len(chosen)), ends - starts)
        places = np.arange(len(columns)) + (ends - np.cumsum(ends - starts))[columns]
        return Matrix(self.costs[chosen], columns, self.rows[places], self.values[places])

    def sparse(self) -> "Matrix":
        """The same with every coefficient among the triplets."""
        if self.dense is None:
            return self
        more = Matrix.from_dense(self.costs, self.dense.T)
        columns = np.append(self.columns, more.columns)
        order = np.argsort(columns, kind="stable")
        rows = np.append(self.rows, more.rows + self.first_dense)
        values = np.append(self.values, more.values)
        return Matrix(self.costs, columns[order], rows[order], values[order])

    def activity(self, primal: Primal, height: int) -> tuple[Floats, Floats]:
        """For each row, Σ entry × λ and Σ |entry × λ|. The columns are those of `primal`."""
        matrix = self.sparse()
        terms = matrix.values * np.array(list(primal.values()), np.float64)[matrix.columns]
        total, size = (np.bincount(matrix.rows, each, height) for each in (terms, abs(terms)))
        return total.astype(np.float64), size.astype(np.float64)

    def sizes(self, duals: Floats) -> Floats:
        """Σ |dual × entry| for each column."""
        dense = None if self.dense is None else np.abs(self.dense)
        return replace(self, values=np.abs(self.values), dense=dense).dot(np.abs(duals))

    def dot(self, duals: Floats) -> Floats:
        """Σ dual × entry for each column."""
        earned = np.bincount(self.columns, self.values * duals[self.rows], len(self))
        if self.dense is not None:
            priced = np.flatnonzero(duals[self.first_dense :])
            earned = earned + np.einsum(
                "r,rc->c", duals[self.first_dense + priced], self.dense[priced]
            )
        return np.asarray(earned, np.float64)
