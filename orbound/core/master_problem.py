"""The master problem: a linear program with one objective and too many columns to list."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orbound.core.blocks import Block
from orbound.core.columns import OWN, Batch, Column, Primal, batch
from orbound.core.matrix import Matrix
from orbound.core.row_set import RowSet
from orbound.core.rows import Listed, Row
from orbound.support import tolerances
from orbound.support.arrays import Floats

Separator = Callable[[Primal], Iterable[Row]]
"""Finds rows that an LP solution violates. Each holds at the master's level and at all below."""


class Domain(NamedTuple):
    """The values that a variable may take."""

    lower: float = 0.0
    upper: float = math.inf
    integer: bool = True


@dataclass(frozen=True, eq=False)
class MasterProblem:
    """min Σ cost × λ over all columns, with each row's Σ entry × λ between `lower` and `upper`.

    Attributes:
        lower: The least value of each of its own rows, or -inf.
        upper: The greatest value of each, or +inf.
        matrix_of: Gives the costs and the entries in those rows for any columns of the problem,
            also for those found at another level. A column that this level forbids costs +inf.
        blocks: The subproblems, each with the limits of its convexity row.
        variables: Those that no subproblem generates, as columns of the block `OWN`.
        added: Cuts, branching decisions and the ε-constraint.
        fixed: The columns that a dive has chosen. The LP is about the rest of the solution.
        lazy_rows: Separates those of its rows that are too many to list.
        objective_weights: The objective is the columns' first and second costs times these.
        level: The limit on a second objective that is a maximum.
        floor: A bound that is known without solving.
        stabilization: What suits this LP, unless the user chooses.
    """

    lower: Floats
    upper: Floats
    matrix_of: Callable[[Batch], Matrix]
    blocks: Sequence[Block]
    variables: Mapping[Column, Domain] = field(default_factory=dict)
    added: tuple[Row, ...] = ()
    fixed: Primal = field(default_factory=dict)
    lazy_rows: Separator | None = None
    objective_weights: tuple[float, float] = (1.0, 0.0)
    level: float = math.inf
    floor: float = -math.inf
    stabilization: str = "none"

    def domain(self, column: Column) -> Domain:
        return self.variables[column] if column.block == OWN else Domain()

    def with_rows(self, rows: Iterable[Row]) -> "MasterProblem":
        return replace(self, added=tuple(dict.fromkeys([*self.added, *rows])))

    def has_the_columns_of(self, other: "MasterProblem") -> bool:
        """Whether each column has the same cost, and the same entries in the own rows, in both."""
        same = self.matrix_of == other.matrix_of and self.variables is other.variables
        return same and self.objective_weights == other.objective_weights

    def own_matrix(self, columns: Batch) -> Matrix:
        """The objective, and the rows that were not added."""
        matrix = self.matrix_of(columns)
        first, second = self.objective_weights
        if (first, second) == (1, 0):
            return matrix
        costs = first * columns.costs + second * columns.second_costs
        return replace(matrix, costs=np.where(matrix.costs < math.inf, costs, math.inf))

    def matrix(self, columns: Sequence[Column]) -> Matrix:
        """The objective and all the rows."""
        columns = batch(columns)
        own = self.own_matrix(columns)
        return self.extended(own, self._row_set.coefficients(columns)) if self.added else own

    def extended(self, own: Matrix, added: Floats) -> Matrix:
        """From `own_matrix`, and the coefficients of each added row."""
        costs = np.where(added[self.forbidding].any(axis=0), math.inf, own.costs)
        return replace(own, costs=costs, dense=added, first_dense=len(self.lower))

    def cost(self, primal: Primal) -> float:
        costs = self.matrix(list(primal)).costs.tolist()
        return math.fsum(cost * value for cost, value in zip(costs, primal.values(), strict=True))

    @cached_property
    def forbidding(self) -> list[int]:
        """The positions in `added` of the rows that only rule out columns."""
        return [index for index, row in enumerate(self.added) if row.forbids]

    @cached_property
    def fixed_cost(self) -> float:
        return self.cost(self.fixed) if self.fixed else 0.0

    @cached_property
    def limits(self) -> tuple[Floats, Floats]:
        """The lower and upper limits of its own rows and the added ones, less what is fixed."""
        lower = np.append(self.lower, [row.lower for row in self.added])
        upper = np.append(self.upper, [row.upper for row in self.added])
        if self.fixed:
            activity, sizes = self.matrix(list(self.fixed)).activity(self.fixed, len(lower))
            for limit in (lower, upper):
                limit -= activity
                limit[np.abs(limit) <= tolerances.NOISE * sizes] = 0
        return lower, upper

    @cached_property
    def block_limits(self) -> tuple[Floats, Floats]:
        """Those of the convexity rows, less what is fixed."""
        limits = np.array([(each.at_least, each.at_most) for each in self.blocks], np.float64)
        for column, count in self.fixed.items():
            limits[column.block] -= count
        least, most = limits.reshape(-1, 2).T
        return least.clip(0), most.clip(0)

    @cached_property
    def variable_matrix(self) -> Matrix:
        return self.matrix(list(self.variables))

    @cached_property
    def variable_bounds(self) -> tuple[Floats, Floats]:
        """Those of `variables`, with what the added rows say of single ones."""
        lower, upper, _ = np.array(list(self.variables.values()), np.float64).reshape(-1, 3).T
        indices = Batch(self.variables).indices
        for row in self.added:
            if row.block == OWN and isinstance(row.count, Listed) and len(row.count.indices) == 1:
                (place,) = np.flatnonzero(indices == row.count.indices[0])
                lower[place] = max(lower[place], row.lower)
                upper[place] = min(upper[place], row.upper)
        return lower, upper

    @cached_property
    def _row_set(self) -> RowSet:
        return RowSet(self.added)
