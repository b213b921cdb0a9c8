"""A block: its own constraints, and what its variables cost and put into the linking rows."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from orbound.core.columns import Column
from orbound.core.pricer import Duals
from orbound.pricing.diagrams.compiling import Compilation
from orbound.problems.reformulation.statement import Objective, exact_sum
from orbound.support import program, tolerances
from orbound.support.arrays import Floats, Ints
from orbound.support.program import Linear, Program, Values

Links = tuple[tuple[tuple[int, float], ...], ...]
"""For each variable, its linking rows with their coefficients."""


class Role(NamedTuple):
    """What the variables of one family are likely to have in common.

    Attributes:
        degree: For one that is in no linking row, about log2 of the number of its constraints.
    """

    is_linked: bool
    degree: int


class ReducedCosts(NamedTuple):
    """A column's reduced cost is the constant plus `per_unit` · its values.

    Attributes:
        sizes: For each variable, the sum of the sizes of the terms that make up `per_unit`.
    """

    per_unit: Floats
    sizes: Floats
    constant: float

    def error(self, values: Values | Ints) -> float:
        """What rounding may have done to a column's reduced cost. Further values are ignored."""
        size = self.sizes @ np.abs(values[: len(self.sizes)]) + abs(self.constant)
        return tolerances.ROUNDING * float(size)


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
    def roles(self) -> list[Role]:
        """Of each variable."""
        degrees = Counter(k for each in self.program.constraints for k in each.scope)
        return [
            Role(True, 0) if links else Role(False, degrees[k].bit_length())
            for k, links in enumerate(self.links)
        ]

    def column(self, values: Values) -> Column:
        entries: dict[int, float] = {}
        used = list(compress(range(len(values)), values))
        for k in used:
            for row, a in self.links[k]:
                entries[row] = entries.get(row, 0) + a * values[k]
        first, *second = (
            exact_sum([each.terms[k] * values[k] for k in used if k in each.terms])
            for each in self.objectives
        )
        return Column(
            first,
            {row: float(entry) for row, entry in entries.items() if entry},
            block=self.index,
            second_cost=second[0] if second else None,
            key=tuple(values),
        )

    def reduced_costs(self, duals: Duals) -> ReducedCosts:
        costs = duals.cost_weight * self._costs[0]
        sizes = np.abs(costs)
        if duals.second_weight:
            second = duals.second_weight * self._costs[1]
            costs, sizes = costs + second, sizes + np.abs(second)
        earned = self._coefficients * duals.values[self._rows]
        costs -= np.bincount(self._variables, earned, len(costs))
        sizes += np.bincount(self._variables, np.abs(earned), len(costs))
        return ReducedCosts(costs, sizes, duals.constant)


def values_of(column: Column) -> tuple[float, ...]:
    assert isinstance(column.key, tuple)
    return column.key
