"""An exact pricer for columns that are all known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from orbound.core.columns import Batch, Column
from orbound.core.matrix import Matrix
from orbound.core.pricer import Duals, Priced
from orbound.support import tolerances
from orbound.support.arrays import Floats
from orbound.support.budget import Budget

_COLUMNS_PER_CALL = 50


@dataclass(frozen=True, eq=False)
class ColumnList:
    """One product prices them all. It charges for any count."""

    columns: Batch
    matrix: Matrix
    name = "list"

    @classmethod
    def of(cls, columns: Sequence[Column]) -> "ColumnList":
        listed = Batch(columns)
        return cls(listed, Matrix.from_entries(listed.costs, [each.entries for each in listed]))

    def price(self, duals: Duals, budget: Budget) -> Priced:
        reduced = self.reduced_costs(duals)
        improving = np.flatnonzero(reduced < 0)
        best = improving[np.argsort(reduced[improving], kind="stable")[:_COLUMNS_PER_CALL]]
        return Priced(
            [self.columns[k] for k in best.tolist()], float(reduced.min(initial=math.inf))
        )

    def enumerate(self, duals: Duals, below: float, budget: Budget) -> list[Column]:
        return list(compress(self.columns, self.reduced_costs(duals) < below))

    def reduced_costs(self, duals: Duals) -> Floats:
        """+inf for a column that is forbidden, or above the level."""
        columns = self.columns
        reduced = duals.cost_weight * columns.costs + duals.second_weight * columns.second_costs
        for row, dual in (each for each in duals.added if each[1]):
            counts = np.asarray(row.count.of(columns))
            reduced[counts != 0] -= dual * counts[counts != 0]
        if duals.level < math.inf:
            reduced[columns.second_costs > duals.level * (1 + tolerances.RESOURCE)] = math.inf
        return reduced + duals.constant - self.matrix.dot(duals.values)
