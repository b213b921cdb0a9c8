"""The vocabulary that masters and pricers share."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, runtime_checkable

from orbound.arrays import Floats
from orbound.budget import Budget

OWN = -1
"""The block of the variables that a model has from the start."""


@dataclass(frozen=True, slots=True)
class Column:
    """One way to contribute to a solution: a route, a cutting pattern, a schedule.

    Attributes:
        cost: Its coefficient in the objective.
        entries: Its coefficient in each row that it touches.
        data: Anything that describes it to you. It takes no part in comparing columns.
        path: The vertices between source and sink, if the column is a path.
        block: The position in the model of the block that it belongs to.
    """

    cost: float
    entries: Mapping[Any, float] = field(default_factory=dict)
    data: Any = field(default=None, compare=False)
    path: tuple[int, ...] = ()
    block: int = 0

    def __hash__(self) -> int:
        return hash((self.cost, self.path, self.block, frozenset(self.entries.items())))


@dataclass(frozen=True, eq=False)
class Duals:
    """The prices at which a pricer looks for columns.

    The reduced cost of a column is `cost_weight * cost + constant - Σ duals[row] * entry`.

    Attributes:
        values: The dual of each row.
        cost_weight: 1; -1 if the user maximizes; 0 in phase 1, where only feasibility counts.
        constant: The same for every column of a block: minus the dual of the block's limits.
        tolerance: A reduced cost must be below minus this to improve the master.
    """

    values: Floats
    cost_weight: float = 1.0
    constant: float = 0.0
    tolerance: float = 0.0

    def __getitem__(self, row: Any) -> float:
        return float(self.values[row])

    def price_of(self, entries: Mapping[Any, float]) -> float:
        return math.fsum([self[row] * entry for row, entry in entries.items()])

    def reduced_cost(self, column: Column) -> float:
        return self.cost_weight * column.cost + self.constant - self.price_of(column.entries)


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
