"""The vocabulary that masters and pricers share."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from orbound.core.columns import Batch, Column
from orbound.core.rows import Row
from orbound.support.arrays import Floats
from orbound.support.budget import Budget


@dataclass(frozen=True, eq=False)
class Duals:
    """The prices at which a pricer looks for columns.

    The reduced cost of a column is `cost_weight * cost + constant - Σ duals[row] * entry`. With two
    sums as objectives, add `second_weight * second_cost`.

    Attributes:
        values: The dual of each row.
        cost_weight: 1; -1 if the user maximizes; 0 in phase 1, where only feasibility counts. With
            two sums, any number of 0 or more.
        constant: The same for every column of a block: minus the dual of the block's limits.
        tolerance: A reduced cost must be below minus this to improve the master.
        second_weight: What a unit of the second cost costs, if the second objective is a sum.
        level: If the second objective is a maximum, no column's second cost may exceed this.
        added: Cuts and branching decisions, each with its dual: -inf where it forbids columns.
    """

    values: Floats
    cost_weight: float = 1.0
    constant: float = 0.0
    tolerance: float = 0.0
    second_weight: float = 0.0
    level: float = math.inf
    added: tuple[tuple[Row, float], ...] = ()

    def __getitem__(self, row: Any) -> float:
        return float(self.values[self.position(row)])

    def position(self, row: Any) -> int:
        return int(row)

    def price_of(self, entries: Mapping[Any, float]) -> float:
        return math.fsum([self[row] * entry for row, entry in entries.items()])

    def reduced_cost(self, column: Column) -> float:
        cost = self.cost_weight * column.cost + self.second_weight * (column.second_cost or 0.0)
        for row, dual in self.added:
            if count := float(row.count.of(Batch([column]))[0]):
                cost -= dual * count
        return cost + self.constant - self.price_of(column.entries)


@dataclass(frozen=True)
class Priced:
    """What a pricer found, and what it proved.

    Attributes:
        columns: Columns that may improve the master.
        bound: No column of the block has a lower reduced cost. A heuristic leaves it at -inf.
    """

    columns: Sequence[Column] = ()
    bound: float = -math.inf


@runtime_checkable
class Pricer(Protocol):
    """Looks for columns of negative reduced cost."""

    @property
    def name(self) -> str:
        """What the statistics call this pricer."""

    def price(self, duals: Duals, budget: Budget) -> Priced:
        """Returns soon after the budget is spent, with whatever it has."""
