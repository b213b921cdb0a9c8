"""Set covering and set partitioning, with one objective or two (Sarpong, 2013, section 3.4.1)."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from orbound.core.blocks import Block
from orbound.core.branching import excluding_listed_columns, on_listed_columns
from orbound.core.columns import Batch, Column, Primal
from orbound.core.levels import SINGLE, Levels, Multiples, Sums
from orbound.core.master_problem import MasterProblem
from orbound.core.matrix import Matrix
from orbound.core.model import IntegerRules, Model
from orbound.core.options import Options
from orbound.core.result import LpSolution, Solution
from orbound.core.rows import Row
from orbound.pricing.listed import ColumnList
from orbound.support import arrays
from orbound.support.errors import InputError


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
        lp = MasterProblem(
            lower=np.ones(rows),
            upper=np.full(rows, self._most_per_row),
            matrix_of=lambda columns: self._list.matrix.select(columns.indices),
            # In a minimal solution every column has a row of its own.
            blocks=[Block(self._list, at_most=rows)],
            floor=0.0,
        )
        rules = IntegerRules(
            branching=[on_listed_columns, excluding_listed_columns],
            enumerators={0: self._list},
            cost_step=arrays.common_step(self.costs[0]),
            copies=1,
        )
        return Model(lp, rules=rules)

    def level_of(self, primal: Primal) -> float:
        return math.fsum((column.second_cost or 0.0) * weight for column, weight in primal.items())

    def solution(self, primal: Primal) -> Solution:
        values = (math.fsum(column.cost for column in primal), self.level_of(primal))
        chosen = sorted(primal, key=lambda column: column.data)
        return Solution(values[: len(self.costs)], columns=tuple((column, 1) for column in chosen))

    def lp_solution(self, primal: Primal, duals: Mapping[int | Row, float]) -> LpSolution:
        return LpSolution(tuple(primal.items()), {k: duals[k] for k in range(len(self.matrix))})

    @cached_property
    def _list(self) -> ColumnList:
        matrix = Matrix.from_dense(self.costs[0], self.matrix.T)
        seconds = self.costs[1].tolist() if self.additive else [None] * len(matrix)
        columns = (
            Column(cost, dict.fromkeys(rows, 1.0), k, index=k, second_cost=seconds[k])
            for k, (cost, rows, _) in enumerate(matrix)
        )
        return ColumnList(Batch(columns), matrix)


class SetPartitioning(SetCovering):
    """`SetCovering` with every row in exactly one column."""

    kind = "set-partitioning"
    _most_per_row = 1.0
