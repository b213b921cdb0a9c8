"""A linear program with one objective and too many columns to list."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from orbound.core.columns import OWN, Batch, Column, Primal, batch
from orbound.core.matrix import Matrix
from orbound.core.pricer import Duals, Pricer
from orbound.core.rows import Listed, Row, Rows
from orbound.support import arrays
from orbound.support.arrays import Floats
from orbound.support.budget import Budget
from orbound.support.errors import InputError


class Block:
    """A family of columns, and limits on how many of them a solution uses.

    Args:
        pricers: One, or several that are tried in order until one improves the master or proves
            that nothing does. In a `Decomposition` each may be a plain function: the last is then
            taken as exact, and the others as heuristics.
        at_least: The fewest columns of this block in a solution.
        at_most: The most. A finite limit gives a bound before column generation converges, so state
            one that some optimal solution keeps, even where the problem has none.
    """

    def __init__(self, pricers: Any, at_least: float = 0, at_most: float = math.inf) -> None:
        self.pricers: list[Pricer] = list(pricers) if isinstance(pricers, Sequence) else [pricers]
        if not self.pricers or not all(isinstance(p, Pricer) or callable(p) for p in self.pricers):
            raise InputError(f"a block needs pricers or functions, not {pricers!r}")
        self.at_least = arrays.amount("at_least", at_least)
        self.at_most = arrays.amount("at_most", at_most)
        if self.at_least > self.at_most or self.at_least == math.inf:
            raise InputError(f"no number is at least {at_least} and at most {at_most}")


class Domain(NamedTuple):
    """The values that a variable may take."""

    lower: float = 0.0
    upper: float = math.inf
    integer: bool = True


Heuristic = Callable[[Primal, Budget], Primal | None]
"""Makes an integer solution from any columns, which need not be feasible together."""


Separator = Callable[[Primal], Iterable[Row]]
"""Finds rows that a fractional solution violates. Each holds at the model's level and all below."""

Branching = Callable[[Primal], Sequence[Row]]
"""A row for each child: every integer solution meets one, and this solution none. Or no rows."""


class Lister(Protocol):
    """Knows which columns of a model's one block have a reduced cost below some value."""

    def below(self, duals: Duals, value: float, budget: Budget) -> Sequence[Column] | None:
        """All that an optimal solution may need, or None if they are too many."""

    def ruling_out(self, duals: Duals, value: float, budget: Budget) -> Row | None:
        """A row that forbids only columns which are not below the value."""


Variation = Callable[[Column, Duals], Iterable[Column]]
"""Makes other columns out of one, cheaply."""


@dataclass(frozen=True, eq=False)
class Model:
    """Minimize the cost of the columns used, with each row between `lower` and `upper`.

    Attributes:
        lower: The least value of each of its own rows, or -inf.
        upper: The greatest value of each, or +inf.
        table_of: Gives the costs and those rows for any columns of the problem, also for those
            found for another of its models. A column that this one forbids costs +inf.
        blocks: Where columns come from.
        variables: Those that are there from the start, as columns of the block `OWN`.
        added: Further rows.
        lazy_rows: Finds those of its rows that are too many to list.
        cuts: Find rows that only integer solutions must meet.
        branching: Rules whose rows the pricers understand, in the order in which they are tried.
        lister: For reduced-cost fixing, and for finishing a node by enumeration.
        objective_weights: The objective is the columns' first and second costs, in these proportions.
        level: The limit on a second objective that is a maximum.
        reach: The lowest level at which an LP solution is feasible, if not `Problem.level_of`.
        seeds: Columns to start from. They need not make the master feasible.
        neighbours: A quick search of a single block, from columns that nearly improve the master.
        floor: A bound that is known without solving.
        cost_step: Every integer solution costs a multiple of this; 0 if there is no such step.
        copies: An integer solution needs no generated column more often than this.
        construct: A heuristic for a first solution, which it finds even when the budget is spent.
        improve: A thorough heuristic.
        vary: For IPPS: from a column that improves at these duals, others that suit lower levels.
        adapt: For SOGA: from a column that was found for another model, some for these duals.
        stabilization: What suits this model, unless the user chooses.
        integer: What integer solutions must satisfy, if this model relaxes more than integrality.
    """

    lower: Floats
    upper: Floats
    matrix_of: Callable[[Batch], Matrix]
    blocks: Sequence[Block]
    variables: Mapping[Column, Domain] = field(default_factory=dict)
    added: tuple[Row, ...] = ()
    lazy_rows: Separator | None = None
    cuts: Sequence[Separator] = ()
    branching: Sequence[Branching] = ()
    lister: Lister | None = None
    objective_weights: tuple[float, float] = (1.0, 0.0)
    level: float = math.inf
    reach: Callable[[Primal], float] | None = None
    seeds: Sequence[Column] = ()
    neighbours: Callable[[Batch, Duals, Budget], Sequence[Column]] | None = None
    floor: float = -math.inf
    cost_step: float = 0.0
    copies: float = math.inf
    construct: Heuristic | None = None
    improve: Heuristic | None = None
    vary: Variation | None = None
    adapt: Variation | None = None
    stabilization: str = "none"
    integer: "Model | None" = None

    def domain(self, column: Column) -> Domain:
        return self.variables[column] if column.block == OWN else Domain()

    def with_rows(self, rows: Iterable[Row]) -> "Model":
        return replace(self, added=(*self.added, *rows))

    def for_plans(self) -> "Model":
        """What any solution must meet, at this level and under any branching."""
        return replace(self.integer or self, added=())

    def weighted(self, first: float, second: float) -> "Model":
        floor = -math.inf if second else first * self.floor
        return replace(self, objective_weights=(first, second), floor=floor, cost_step=0.0)

    @cached_property
    def limits(self) -> tuple[Floats, Floats]:
        """The lower and the upper limits of all rows: its own, then those added."""
        return (
            np.append(self.lower, [row.lower for row in self.added]),
            np.append(self.upper, [row.upper for row in self.added]),
        )

    @cached_property
    def _added(self) -> Rows:
        return Rows(self.added)

    @cached_property
    def _forbidding(self) -> list[int]:
        return [index for index, row in enumerate(self.added) if row.forbids]

    @cached_property
    def variable_matrix(self) -> Matrix:
        return self.matrix(list(self.variables))

    @cached_property
    def variable_bounds(self) -> tuple[Floats, Floats]:
        """Those of `variables`, with what the added rows say of single ones."""
        lower, upper, _ = np.array(list(self.variables.values()), np.float64).reshape(-1, 3).T
        for row in self.added:
            if row.block == OWN and isinstance(row.count, Listed) and len(row.count.indices) == 1:
                (place,) = np.flatnonzero(Batch(self.variables).indices == row.count.indices[0])
                lower[place] = max(lower[place], row.lower)
                upper[place] = min(upper[place], row.upper)
        return lower, upper

    def matrix(self, columns: Sequence[Column]) -> Matrix:
        """The objective and all the rows."""
        columns = batch(columns)
        matrix = self.matrix_of(columns)
        if self.objective_weights != (1, 0):
            costs = (
                self.objective_weights[0] * columns.costs
                + self.objective_weights[1] * columns.second_costs
            )
            matrix = replace(matrix, costs=np.where(matrix.costs < math.inf, costs, math.inf))
        if not self.added:
            return matrix
        dense = self._added.coefficients(columns)
        forbidden = dense[self._forbidding].any(axis=0)
        costs = np.where(forbidden, math.inf, matrix.costs)
        return replace(matrix, costs=costs, dense=dense, first_dense=len(self.lower))
