"""Set covering and set partitioning, with one objective or two (Sarpong, 2013, section 3.4.1)."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from orbound.core.columns import Batch, Column, Primal
from orbound.core.levels import SINGLE, Levels, Multiples, Sums
from orbound.core.matrix import Matrix
from orbound.core.model import Block, Model
from orbound.core.options import Options
from orbound.core.pricer import Duals, Priced
from orbound.core.result import Solution
from orbound.support import arrays
from orbound.support.arrays import Floats
from orbound.support.budget import Budget
from orbound.support.errors import InputError
from orbound.tree.branching import excluding_listed_columns, on_listed_columns

_COLUMNS_PER_CALL = 50


class SetCovering:
    """Choose columns so that every row is in at least one. The master sees only those that pay.

    A solution's `columns` have their position as `data`.

    >>> import orbound
    >>> problem = SetCovering([[1, 1, 3], [3, 3, 1]], [[1, 0, 1], [0, 1, 1]])
    >>> [plan.objectives for plan in orbound.solve(problem).solutions]
    [(2.0, 6.0), (3.0, 1.0)]

    Args:
        costs: One for each column, or a list of those for each of two objectives. None is negative.
        matrix: Rows × columns, of 0 and 1.
    """

    kind = "set-covering"
    maximizes = False
    notes = ()
    _most_per_row = math.inf

    def __init__(self, costs: ArrayLike, matrix: ArrayLike) -> None:
        self.costs = np.atleast_2d(arrays.floats("costs", costs, least=0))
        if self.costs.ndim != 2 or len(self.costs) > 2 or not np.isfinite(self.costs).all():
            raise InputError("costs must be one list of finite numbers, or two: one per objective")
        given = (
            np.asarray(matrix)
            if isinstance(matrix, np.ndarray)
            else arrays.floats("matrix", matrix)
        )
        if given.ndim != 2 or given.shape[1] != self.costs.shape[1]:
            raise InputError(
                f"matrix must be rows × {self.costs.shape[1]} columns, not {given.shape}"
            )
        self.matrix = given.astype(np.bool_)
        if (self.matrix != given).any():
            raise InputError("matrix must hold only 0 and 1")

    @property
    def additive(self) -> bool:
        return len(self.costs) == 2

    @property
    def objectives(self) -> tuple[str, ...]:
        return ("first_cost", "second_cost") if self.additive else ("cost",)

    @cached_property
    def levels(self) -> Levels:
        if not self.additive:
            return SINGLE
        costs = self.costs[1][self.costs[1] > 0]
        if step := arrays.common_step(costs):
            step *= math.gcd(*map(round, costs / step)) or 1
            return Multiples(step)
        sums = Sums(least=0.0)
        for cost in np.unique(costs).tolist():
            sums.note(cost)
        return sums

    def obstacle(self) -> str | None:
        empty = np.flatnonzero(~self.matrix.any(axis=1))
        return f"row {empty[0] + 1}, counting from 1, is in no column" if len(empty) else None

    def model(self, level: float, options: Options) -> Model:
        rows = len(self.matrix)
        return Model(
            lower=np.ones(rows),
            upper=np.full(rows, self._most_per_row),
            matrix_of=self._list.matrix_of,
            # In a minimal solution every column has a row of its own.
            blocks=[Block(self._list, at_most=rows)],
            branching=[on_listed_columns, excluding_listed_columns],
            lister=self._list,
            floor=0.0,
            cost_step=arrays.common_step(self.costs[0]),
            copies=1,
        )

    def level_of(self, primal: Primal) -> float:
        return math.fsum((column.second_cost or 0.0) * weight for column, weight in primal.items())

    def solution(self, primal: Primal) -> Solution:
        values = (math.fsum(column.cost for column in primal), self.level_of(primal))
        chosen = sorted(primal, key=lambda column: column.data)
        return Solution(values[: len(self.costs)], columns=tuple((column, 1) for column in chosen))

    @cached_property
    def _list(self) -> "ColumnList":
        table = Matrix.from_dense(self.costs[0], self.matrix.T)
        seconds = self.costs[1].tolist() if self.additive else [None] * len(table)
        columns = (
            Column(cost, dict.fromkeys(rows, 1.0), k, index=k, second_cost=seconds[k])
            for k, (cost, rows, _) in enumerate(table)
        )
        return ColumnList(Batch(columns), table)


class SetPartitioning(SetCovering):
    """`SetCovering` with every row in exactly one column."""

    kind = "set-partitioning"
    _most_per_row = 1.0


@dataclass(frozen=True, eq=False)
class ColumnList:
    """An exact pricer for columns that are all known: one product prices them all."""

    columns: Batch
    table: Matrix
    name = "list"

    def price(self, duals: Duals, budget: Budget) -> Priced:
        reduced = self._reduced_costs(duals)
        improving = np.flatnonzero(reduced < 0)
        best = improving[np.argsort(reduced[improving], kind="stable")[:_COLUMNS_PER_CALL]]
        return Priced(
            [self.columns[k] for k in best.tolist()], float(reduced.min(initial=math.inf))
        )

    def below(self, duals: Duals, value: float, budget: Budget) -> list[Column]:
        return list(compress(self.columns, self._reduced_costs(duals) < value))

    def ruling_out(self, duals: Duals, value: float, budget: Budget) -> None:
        """`below` never gives up, so nothing is left to fix."""

    def matrix_of(self, columns: Batch) -> Matrix:
        return self.table.select(columns.indices)

    def _reduced_costs(self, duals: Duals) -> Floats:
        reduced = (
            duals.cost_weight * self.columns.costs + duals.second_weight * self.columns.second_costs
        )
        for row, dual in duals.added:
            counts = row.count.of(self.columns)
            reduced[counts != 0] -= dual * counts[counts != 0]
        return reduced + duals.constant - self.table.dot(duals.values)
