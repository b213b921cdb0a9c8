"""Dual values, and the bound that they prove."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from orbound.core.columns import Column, batch
from orbound.core.master_problem import MasterProblem
from orbound.core.matrix import Matrix
from orbound.core.model import Variation
from orbound.core.pricer import Duals
from orbound.core.rows import Entry, Row, SecondCost, Uses
from orbound.support import tolerances
from orbound.support.arrays import Floats, Ints

_CANCELLING = 16
"""Terms that add up to so many times their sum cost it more digits than a comparison allows."""


class Centre(NamedTuple):
    """Duals that are thought to be near the optimal ones, of this master or a similar one."""

    own: Floats
    blocks: Floats
    added: Mapping[Row, float]
    is_close: bool = True  # enough to confine the duals near it

    def rows_for(self, lp: MasterProblem) -> Floats:
        """Each has a sign that its row allows."""
        rows = np.append(self.own, [self.added.get(row, 0.0) for row in lp.added])
        return np.where(np.isinf(np.where(rows > 0, *lp.limits)), 0.0, rows)


@dataclass(frozen=True, eq=False)
class DualSolution:
    """A dual for each row and each convexity row. They need not be optimal, or feasible.

    Attributes:
        cost_weight: 1, or 0 in phase 1.
        unit: Near the least cost in the master's solution.
        starts: The master's columns of least reduced cost in a block.
    """

    lp: MasterProblem
    rows: Floats
    blocks: Floats
    cost_weight: float
    unit: float
    starts: Callable[[int], Sequence[Column]] = lambda block: ()
    _by_block: dict[int, Duals] = field(default_factory=dict, init=False)

    @cached_property
    def tolerance(self) -> float:
        """What pricers are told. It is at most the margin of a column with one unit in a row."""
        largest = max(np.abs(self.rows).max(initial=0), np.abs(self.blocks).max(initial=0))
        return tolerances.REDUCED_COST * min(self.unit, float(largest) or self.unit)

    def for_block(self, block: int) -> Duals:
        """What the pricers of a block get. It is the same object each time, so they may cache."""
        if block not in self._by_block:
            self._by_block[block] = self._subproblem_duals(block)
        return self._by_block[block]

    def _subproblem_duals(self, block: int) -> Duals:
        """Rows on the second cost, on the number of columns or on an entry need no pricer."""
        lp, own = self.lp, len(self.lp.lower)
        first, second = (self.cost_weight * weight for weight in lp.objective_weights)
        values, constant, added = self.rows[:own].copy(), -float(self.blocks[block]), []
        for row, dual in zip(lp.added, self.rows[own:].tolist(), strict=True):
            if row.block not in (block, None):
                continue
            match row.count:
                case SecondCost():
                    second -= dual
                case Uses():
                    constant -= dual
                case Entry(index, unit):
                    values[index] += dual / unit
                case _:
                    added.append((row, -math.inf if row.forbids else dual))
        starts = partial(self.starts, block)
        return Duals(
            values, first, constant, self.tolerance, second, lp.level, tuple(added), starts
        )

    def reduced_costs(self, columns: Sequence[Column]) -> Floats:
        columns = batch(columns)
        return self.reduce(self.lp.matrix(columns), columns.blocks)

    def reduce(self, matrix: Matrix, blocks: Ints) -> Floats:
        """The reduced costs of a matrix's columns. A forbidden one stays at +inf in phase 1 too."""
        costs = matrix.costs if self.cost_weight else np.where(matrix.costs < math.inf, 0, math.inf)
        return costs - matrix.dot(self.rows) - self.blocks[blocks]

    def judge(self, columns: Sequence[Column]) -> tuple[Floats, Floats]:
        """Their reduced costs, and for each the margin within which it counts as 0."""
        columns = batch(columns)
        matrix = self.lp.matrix(columns)
        return self.reduce(matrix, columns.blocks), self._margins(
            matrix, self.blocks[columns.blocks]
        )

    def improving(self, columns: Sequence[Column]) -> list[Column]:
        """Those whose reduced cost is negative by the size of its own terms."""
        if not columns:
            return []
        reduced, margins = self.judge(columns)
        return list(compress(columns, reduced < -margins))

    def improving_variations(self, vary: Variation, columns: Sequence[Column]) -> list[Column]:
        made = [new for column in columns for new in vary(column, self.for_block(column.block))]
        return self.improving(made)

    def as_centre(self, is_close: bool) -> Centre:
        own = len(self.lp.lower)
        added = dict(zip(self.lp.added, self.rows[own:].tolist(), strict=True))
        return Centre(
            self.rows[:own], self.blocks, {row: x for row, x in added.items() if x}, is_close
        )

    def scaled(self, share: float) -> "DualSolution":
        return replace(self, rows=share * self.rows, blocks=share * self.blocks)

    def lagrangian_bound(self, least_reduced_costs: Floats) -> float:
        """The Lagrangian bound on the full LP, given a bound on the reduced costs in each block.

        This is weak duality, so it holds however inexact the duals are. In phase 1 every solution
        costs 0, so a positive bound proves that there is none (Farkas).
        """
        lp = self.lp
        terms = _least_products(self.rows, *lp.limits).tolist()
        terms.append(self.cost_weight * lp.fixed_cost)
        leasts = self.blocks + least_reduced_costs
        counts = np.where(leasts >= 0, *lp.block_limits)
        terms += (leasts[counts != 0] * counts[counts != 0]).tolist()
        if lp.variables:
            matrix, (lower, upper) = lp.variable_matrix, lp.variable_bounds
            reduced = self.cost_weight * matrix.costs - matrix.dot(self.rows)
            margins = self._margins(matrix, 0.0)
            unbounded = np.abs(np.where(reduced > 0, lower, upper)) >= tolerances.HUGE
            reduced[unbounded & (np.abs(reduced) <= margins)] = 0
            terms += _least_products(reduced, lower, upper).tolist()
        if math.isinf(size := sum(map(abs, terms))):
            return math.inf if math.inf in terms else -math.inf
        bound = math.fsum(terms)
        # Where large terms cancel, their rounding error must not pass for a proof.
        return bound - tolerances.NOISE / 2 * size * (size > _CANCELLING * abs(bound))

    def _margins(self, matrix: Matrix, block_duals: Floats | float) -> Floats:
        costs = self.cost_weight * np.where(matrix.costs < math.inf, np.abs(matrix.costs), 0)
        terms = costs + matrix.sizes(self.rows) + np.abs(block_duals)
        return tolerances.REDUCED_COST * np.minimum(terms, self.unit) + tolerances.NOISE * terms


def _least_products(factors: Floats, lower: Floats, upper: Floats) -> Floats:
    """For each factor a, min a·x over lower ≤ x ≤ upper."""
    return factors * np.where(factors > 0, lower, np.where(factors < 0, upper, 0))
