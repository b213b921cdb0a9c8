"""What a pricer gets, what it returns, and what else it may offer to the tree."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, runtime_checkable

from orbound.core.columns import Batch, Column, Primal
from orbound.core.rows import Includes, JustOne, Row
from orbound.support.arrays import Floats
from orbound.support.budget import Budget


@dataclass(frozen=True, eq=False)
class Duals:
    """The dual values at which a pricer solves its subproblem.

    The reduced cost of a column is `cost_weight * cost + constant - Σ duals[row] * entry`. With two
    sums as objectives, add `second_weight * second_cost`.

    Attributes:
        values: The dual of each row.
        cost_weight: 1; -1 if the user maximizes; 0 in phase 1, where only feasibility counts. With
            two sums, any number of 0 or more.
        constant: The same for every column of a block: minus the dual of its convexity row.
        tolerance: A reduced cost must be below minus this to improve the master.
        second_weight: What a unit of the second cost costs, if the second objective is a sum.
        level: If the second objective is a maximum, no column's second cost may exceed this.
        added: Cuts and branching decisions, each with its dual: -inf where it forbids columns.
        starts: Returns this block's columns of least reduced cost in the master, from which a local
            search can start.
    """

    values: Floats
    cost_weight: float = 1.0
    constant: float = 0.0
    tolerance: float = 0.0
    second_weight: float = 0.0
    level: float = math.inf
    added: tuple[tuple[Row, float], ...] = ()
    starts: Callable[[], Sequence[Column]] = field(default=tuple, repr=False)

    @property
    def together(self) -> list[tuple[int, int]]:
        """Pairs of rows, by `row.index()`, of which a column must be in both or in neither."""
        split = [row.count.rows for row, _ in self.added if isinstance(row.count, JustOne)]
        return split + _pairs(row for row, _ in self.added if row.lower >= 1)

    @property
    def apart(self) -> list[tuple[int, int]]:
        """Pairs of rows, by `row.index()`, of which a column may be in at most one."""
        return _pairs(row for row, _ in self.added if row.forbids)

    def __getitem__(self, row: Any) -> float:
        return float(self.values[self.position(row)])

    def position(self, row: Any) -> int:
        return int(row)

    def price_of(self, entries: Mapping[Any, float]) -> float:
        return math.fsum([self[row] * entry for row, entry in entries.items()])

    def reduced_cost(self, column: Column) -> float:
        cost = self.cost_weight * column.cost + self.second_weight * (column.second_cost or 0.0)
        if self.added:
            entries = {self.position(row): entry for row, entry in column.entries.items()}
            numbered = Batch([replace(column, entries=entries)])
            for row, dual in self.added:
                if dual and (count := float(row.count.of(numbered)[0])):
                    cost -= dual * count
        return cost + self.constant - self.price_of(column.entries)


def _pairs(rows: Iterable[Row]) -> list[tuple[int, int]]:
    """The two rows of each count of the columns that are in both."""
    counts = (row.count.least for row in rows if isinstance(row.count, Includes))
    return [(each[0][0], each[1][0]) for each in counts if [n for _, n in each] == [1, 1]]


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
    """Solves a block's subproblem: it looks for columns of negative reduced cost.

    A pricer may also be any of the protocols below.
    """

    @property
    def name(self) -> str:
        """What the statistics call this pricer."""

    def price(self, duals: Duals, budget: Budget) -> Priced:
        """Returns soon after the budget is spent, with whatever it has."""


@runtime_checkable
class Charging(Protocol):
    """A pricer that charges for cuts and branching decisions."""

    @property
    def counts(self) -> tuple[type, ...]:
        """The types of count that it knows. It finds the rows on those in `duals.added`."""


@runtime_checkable
class Branching(Protocol):
    """A pricer that has a branching rule of its own, on counts that it knows."""

    def branch(self, solution: Primal) -> Sequence[Row]:
        """From its block's part of the LP's solution, a row for each child; or none, to pass."""


@runtime_checkable
class Enumerator(Protocol):
    """A pricer that can list its block's columns, once the gap is small."""

    def enumerate(self, duals: Duals, below: float, budget: Budget) -> Sequence[Column] | None:
        """Every column whose reduced cost is less than `below`, or None if they are too many."""


@runtime_checkable
class WholeCosts(Protocol):
    """A pricer that can tell whether all its columns cost whole numbers."""

    @property
    def has_whole_costs(self) -> bool: ...


@runtime_checkable
class Staged(Protocol):
    """A pricer that is made of several, from cheap to exact. They take its place in the cascade."""

    @property
    def stages(self) -> Sequence[Pricer]: ...
