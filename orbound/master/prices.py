"""Dual values, and the bound that they prove."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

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

    @classmethod
    def of(
        cls, model: Model, rows: Floats, blocks: Floats, cost_weight: float, tolerance: float
    ) -> "Prices":
        """From a solver's duals, which rounding may have given the wrong sign."""
        least = np.where(np.isfinite(model.upper), -math.inf, 0)
        most = np.where(np.isfinite(model.lower), math.inf, 0)
        return cls(model, np.clip(rows, least, most), blocks, cost_weight, tolerance)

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
        for block, dual, least in zip(model.blocks, self.blocks, least_reduced_costs, strict=True):
            each = least + float(dual)
            count = block.at_least if each >= 0 else block.at_most
            terms.append(each * count if count else 0.0)
        return -math.inf if -math.inf in terms else math.fsum(terms)


def _least_products(factors: Floats, lower: Floats, upper: Floats) -> Floats:
    """The least that each factor can make of a value between its limits."""
    return factors * np.where(factors > 0, lower, np.where(factors < 0, upper, 0))
