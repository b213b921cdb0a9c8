"""The one loop: solve the master, price, add columns."""

import math
from collections.abc import Sequence
from dataclasses import replace

from orbound import tolerances
from orbound.columns import Column
from orbound.master.prices import Prices
from orbound.master.restricted import Master, Optimum
from orbound.model import Model, Weights
from orbound.search.run import Run

_FROM_POOL = 30
"""The most columns that the pool hands back in one step."""

_SLACK = 1000
"""So many tolerances below zero, a reduced cost may still be GLOP's own inaccuracy."""


class ColumnGeneration:
    """Solves a model's LP, a step at a time.

    Attributes:
        bound: Valid for the full LP after any step; +inf once that is proven infeasible. It comes
            from pricers' proofs alone, never from the value of the restricted master.
        optimum: The restricted master's last optimum.
        proved: Whether the loop ended because nothing can improve the master.
        weights: The solution of the restricted master at the end, if it has one.
    """

    def __init__(
        self, model: Model, run: Run, start: Sequence[Column] = (), bound: float = -math.inf
    ) -> None:
        self.model = model
        self.bound = max(bound, model.floor)
        self.optimum: Optimum | None = None
        self.weights: Weights | None = None
        self.proved = False
        self._run = run
        self._pool = run.pool.view(model)
        self._master = Master(model)
        self._add([*start, *model.seeds])

    def converge(self) -> None:
        """Adds columns until none improves the master, or the budget is spent."""
        while not self._run.budget.spent() and self.step():
            pass

    def step(self) -> bool:
        """One iteration. Returns whether another could help."""
        optimum = self._master.solve(self._run.budget)
        if optimum is None:
            return False
        self.optimum = optimum
        columns = [] if self.converged else self._from_pool(optimum.prices) or self._price(optimum)
        self._run.count_iteration(optimum.value if optimum.feasible else None, self.bound)
        if columns and not self.converged:
            self._add(columns)
            return True
        self.proved = self.converged or (self.proved and optimum.feasible)
        self.weights = self._master.weights() if optimum.feasible else None
        return False

    @property
    def converged(self) -> bool:
        """Whether the bound has met the restricted master's value."""
        if self.optimum is None or not self.optimum.feasible:
            return self.bound == math.inf
        return self.bound >= self.optimum.value - self.optimum.prices.tolerance

    def _from_pool(self, prices: Prices) -> list[Column]:
        cheapest = self._pool.cheapest(prices, _FROM_POOL, below=-prices.tolerance)
        return [column for column in cheapest if column not in self._master]

    def _price(self, optimum: Optimum) -> list[Column]:
        """Prices every block, and raises the bound by what the pricers proved."""
        blocks = range(len(self.model.blocks))
        outcomes = [self._price_block(optimum.prices, block) for block in blocks]
        bound = optimum.prices.lagrangian_bound([least for _, least in outcomes])
        self.proved = all(least >= -_SLACK * optimum.prices.tolerance for _, least in outcomes)
        if optimum.feasible:
            self.bound = max(self.bound, bound)
        elif bound > tolerances.FEASIBILITY:
            self.bound = math.inf
        return [column for columns, _ in outcomes for column in columns]

    def _price_block(self, prices: Prices, block: int) -> tuple[list[Column], float]:
        """New improving columns, and a bound on the block's reduced costs."""
        duals, least = prices.duals(block), -math.inf
        for pricer in self.model.blocks[block].pricers:
            if self._run.budget.spent():
                break
            priced = pricer.price(duals, self._run.budget)
            self._run.pricing_calls[pricer.name] += 1
            found = [c if c.block == block else replace(c, block=block) for c in priced.columns]
            reduced = prices.reduced_costs(found).tolist()
            least = max(least, priced.bound)
            columns = [
                column
                for column, cost in zip(found, reduced, strict=True)
                if cost < -prices.tolerance and column not in self._master
            ]
            if columns or least >= min([0, *reduced]) - prices.tolerance:
                return columns, least
        return [], least

    def _add(self, columns: Sequence[Column]) -> None:
        self._master.add(columns)
        self._run.pool.add(columns)
