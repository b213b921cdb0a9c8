"""A block: its own constraints, and what its variables cost and put into the linking rows."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from orbound.core.columns import Column
from orbound.core.pricer import Duals
from orbound.pricing.diagrams.compiling import Compilation
from orbound.problems.reformulation.statement import Objective
from orbound.support import program
from orbound.support.arrays import Bools, Floats, Ints
from orbound.support.program import Linear, Program, Values

Links = tuple[tuple[tuple[int, float], ...], ...]
"""For each variable, its linking rows with their coefficients."""


class Subproblem:
    """One block, or several identical ones. Its variables are numbered from 0.

    A column's `key` is the value of each variable.

    Attributes:
        index: Its position among the blocks of the master.
        copies: For each of the identical blocks, its variables in the user's model.
        compilation: Its diagram. Blocks with the same constraints share one.
    """

    def __init__(
        self,
        index: int,
        feasible: Program,
        objectives: Sequence[Objective],
        links: Links,
        copies: list[list[int]],
        compilation: Compilation,
    ) -> None:
        self.index, self.program, self.objectives = index, feasible, objectives
        self.links, self.copies, self.compilation = links, copies, compilation
        self._costs = np.zeros((2, len(feasible)))
        for costs, objective in zip(self._costs, objectives, strict=False):
            costs[list(objective.terms)] = list(objective.terms.values())
        self._variables = np.repeat(np.arange(len(links)), [len(each) for each in links])
        self._rows = np.array([row for each in links for row, _ in each], np.int64)
        self._coefficients = np.array([a for each in links for _, a in each], np.float64)

    def __len__(self) -> int:
        return len(self.program)

    @cached_property
    def may_stay_empty(self) -> bool:
        """Whether it has copies, and one whose variables are all 0 needs no column."""
        if len(self.copies) == 1:
            return False
        if not all(program.contains(each, 0, 0) for each in self.program.domains):
            return False
        return all(
            isinstance(each, Linear)
            and (program.contains(each.domain, 0, 0) or max(each.only_if, default=-1) >= 0)
            for each in self.program.constraints
        )

    @cached_property
    def is_linked(self) -> Bools:
        """For each variable, whether the master sees it."""
        return np.asarray(self._costs.any(axis=0) | np.array([bool(each) for each in self.links]))

    def column(self, values: Values) -> Column:
        entries: dict[int, float] = {}
        for value, links in zip(values, self.links, strict=True):
            if value:
                for row, a in links:
                    entries[row] = entries.get(row, 0) + a * value
        first, *second = (each.at(values) for each in self.objectives)
        return Column(
            first,
            {row: float(entry) for row, entry in entries.items() if entry},
            block=self.index,
            second_cost=second[0] if second else None,
            key=tuple(values),
        )

    def reduced_costs(self, duals: Duals) -> Floats:
        """Of each variable. A column's is their sum over its values, plus `duals.constant`."""
        costs = duals.cost_weight * self._costs[0] + duals.second_weight * self._costs[1]
        earned = self._coefficients * duals.values[self._rows]
        return np.asarray(costs - np.bincount(self._variables, earned, len(costs)))

    def magnitude(self, duals: Duals, values: Values | Ints) -> float:
        """The sum of the sizes of the terms of a column's reduced cost."""
        sizes = np.abs(np.asarray(values, np.float64))
        weights = np.abs([duals.cost_weight, duals.second_weight])
        earned = np.abs(self._coefficients * duals.values[self._rows]) @ sizes[self._variables]
        return math.fsum([weights @ np.abs(self._costs) @ sizes, earned, abs(duals.constant)])


def values_of(column: Column) -> tuple[float, ...]:
    assert isinstance(column.key, tuple)
    return column.key
