"""Dual values, and the bound that they prove."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress

import numpy as np

from orbound import tolerances
from orbound.arrays import Floats, Ints
from orbound.columns import Column, batch
from orbound.model import Model, Variation
from orbound.pricer import Duals
from orbound.rows import SecondCost, Uses
from orbound.table import Table


@dataclass(frozen=True, eq=False)
class Prices:
    """A dual for each row and each block of a model. They need not be optimal, or feasible."""

    model: Model
    rows: Floats
    blocks: Floats
    cost_weight: float
    tolerance: float
    counts: tuple[float, ...]  # of each block's columns in the master, where it has no limit

    @lru_cache(maxsize=1)  # noqa: B019 (Pricers cache by the identity of the duals.)
    def duals(self, block: int) -> Duals:
        """What the pricers of a block get to see."""
        model, own = self.model, len(self.model.lower)
        first, second = (self.cost_weight * weight for weight in model.weights)
        constant, added = -float(self.blocks[block]), []
        for row, dual in zip(model.added, self.rows[own:].tolist(), strict=True):
            if row.block not in (block, None):
                continue
            if isinstance(row.count, SecondCost):
                second -= dual / row.count.unit
            elif isinstance(row.count, Uses):
                constant -= dual
            else:
                added.append((row, -math.inf if row.forbids else dual))
        return Duals(
            self.rows[:own], first, constant, self.tolerance, second, model.level, tuple(added)
        )

    def reduced_costs(self, columns: Sequence[Column]) -> Floats:
        columns = batch(columns)
        return self.reduce(self.model.tabulate(columns), columns.blocks)

    def reduce(self, table: Table, blocks: Ints) -> Floats:
        """The reduced costs of tabulated columns. A forbidden one stays at +inf in phase 1 too."""
        costs = table.costs if self.cost_weight else np.where(table.costs < math.inf, 0, math.inf)
        return costs - table.prices(self.rows) - self.blocks[blocks]

    def improving_variations(self, vary: Variation, columns: Sequence[Column]) -> list[Column]:
        duals = {block: self.duals(block) for block in {column.block for column in columns}}
        made = [new for column in columns for new in vary(column, duals[column.block])]
        return list(compress(made, self.reduced_costs(made) < -self.tolerance))

    def scaled(self, share: float) -> "Prices":
        return replace(self, rows=share * self.rows, blocks=share * self.blocks)

    def lagrangian_bound(self, least_reduced_costs: Sequence[float]) -> float:
        """A bound on the full LP, given a bound on the reduced costs in each block.

        This is weak duality, so it holds however inexact the duals are. In phase 1 every solution
        costs 0, so a positive bound proves that there is none (Farkas).
        """
        model = self.model
        terms = _least_products(self.rows, *model.limits).tolist()
        noise = tolerances.LP_ERROR * self.tolerance
        limits = zip(model.blocks, self.counts, strict=True)
        for (block, used), each in zip(
            limits, (self.blocks + least_reduced_costs).tolist(), strict=True
        ):
            # Without a limit nothing negative can be allowed for, except rounding error.
            most = 2 * used + 1 if block.at_most == math.inf and each >= -noise else block.at_most
            count = block.at_least if each >= 0 else most
            terms.append(each * count if count else 0.0)
        if model.variables:
            table = model.variable_table
            reduced = self.cost_weight * table.costs - table.prices(self.rows)
            lower, upper, _ = np.array(list(model.variables.values()), np.float64).T
            reduced[(np.abs(reduced) <= noise) & np.isinf(np.where(reduced > 0, lower, upper))] = 0
            terms += _least_products(reduced, lower, upper).tolist()
        return -math.inf if -math.inf in terms else math.fsum(terms)


def rightly_signed(model: Model, duals: Floats) -> Floats:
    """A solver's duals, which rounding may have given a sign that their row does not allow."""
    lower, upper = model.limits
    return np.where(np.isinf(np.where(duals > 0, lower, upper)), 0.0, duals)


def _least_products(factors: Floats, lower: Floats, upper: Floats) -> Floats:
    """The least that each factor can make of a value between its limits."""
    return factors * np.where(factors > 0, lower, np.where(factors < 0, upper, 0))
