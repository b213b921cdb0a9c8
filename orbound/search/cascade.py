"""Pricing one block: its pricers in turn, from the quickest to the surest."""

import math
from collections.abc import Container
from dataclasses import replace

from orbound.budget import Budget
from orbound.columns import Column
from orbound.master.prices import Prices
from orbound.search.run import Run


def price_block(
    prices: Prices, block: int, known: Container[Column], run: Run, budget: Budget, final: bool
) -> tuple[list[Column], float]:
    """New columns of negative reduced cost, and a bound on the block's reduced costs.

    The next pricer gets its turn only if this one found nothing new, and did not rule it out. The
    last of several is the dearest, and is spared prices that cannot be `final`.
    """
    duals, least = prices.duals(block), -math.inf
    pricers = prices.model.blocks[block].pricers
    for pricer in pricers if final else pricers[:-1] or pricers:
        if budget.spent():
            break
        priced = pricer.price(duals, budget)
        run.tally.pricing_calls[pricer.name] += 1
        found = [c if c.block == block else replace(c, block=block) for c in priced.columns]
        reduced = prices.reduced_costs(found).tolist()
        least = max(least, priced.bound)
        columns = [
            column
            for column, cost in zip(found, reduced, strict=True)
            if cost < -prices.tolerance and column not in known
        ]
        if columns or least >= min([0, *reduced]) - prices.tolerance:
            return columns, least
    return [], least
