"""Dual values, and the bound that they prove."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from orbound import tolerances
from orbound.arrays import Floats, Ints
from orbound.columns import Column, Duals
from orbound.model import Model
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

    def duals(self, block: int) -> Duals:
        """What the pricers of a block get to see."""
        return Duals(self.rows, self.cost_weight, -float(self.blocks[block]), self.tolerance)

    def reduced_costs(self, columns: Sequence[Column]) -> Floats:
        blocks = np.array([column.block for column in columns], dtype=np.int64)
        return self.reduce(self.model.tabulate(columns), blocks)

    def reduce(self, table: Table, blocks: Ints) -> Floats:
        """The reduced costs of tabulated columns. A forbidden one stays at +inf in phase 1 too."""
        costs = table.costs if self.cost_weight else np.where(table.costs < math.inf, 0, math.inf)
        return costs - table.prices(self.rows) - self.blocks[blocks]

    def scaled(self, share: float) -> "Prices":
        return replace(self, rows=share * self.rows, blocks=share * self.blocks)

    def lagrangian_bound(self, least_reduced_costs: Sequence[float]) -> float:
        """A bound on the full LP, given a bound on the reduced costs in each block.

        This is weak duality, so it holds however inexact the duals are. In phase 1 every solution
        costs 0, so a positive bound proves that there is none (Farkas).
        """
        model = self.model
        terms = _least_products(self.rows, model.lower, model.upper).tolist()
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
            table = model.tabulate(list(model.variables))
            reduced = self.cost_weight * table.costs - table.prices(self.rows)
            lower, upper, _ = np.array(list(model.variables.values()), np.float64).T
            reduced[(np.abs(reduced) <= noise) & np.isinf(np.where(reduced > 0, lower, upper))] = 0
            terms += _least_products(reduced, lower, upper).tolist()
        return -math.inf if -math.inf in terms else math.fsum(terms)


def rightly_signed(model: Model, duals: Floats) -> Floats:
    """A solver's duals, which rounding may have given a sign that their row does not allow."""
    least = np.where(np.isfinite(model.upper), -math.inf, 0)
    return np.clip(duals, least, np.where(np.isfinite(model.lower), math.inf, 0))


def _least_products(factors: Floats, lower: Floats, upper: Floats) -> Floats:
    """The least that each factor can make of a value between its limits."""
    return factors * np.where(factors > 0, lower, np.where(factors < 0, upper, 0))
