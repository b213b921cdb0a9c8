"""Pricing one block: its pricers in turn, from the quickest to the surest."""

import math
from collections.abc import Container
from dataclasses import replace
from typing import NamedTuple

from orbound.core.columns import Batch, Column
from orbound.master.duals import DualSolution
from orbound.search.run import Run
from orbound.support import tolerances
from orbound.support.budget import Budget

_NO_LIMIT = 1e9
"""A block's `at_most` from which on it is of no use to a bound."""


class BlockPricing(NamedTuple):
    """New columns of negative reduced cost, and a bound on all the block's reduced costs.

    It is `exhausted` if a pricer proved that no column is better than those that it returned.
    """

    columns: list[Column]
    least: float
    exhausted: bool


def price_block(
    prices: DualSolution,
    block: int,
    known: Container[Column],
    run: Run,
    budget: Budget,
    final: bool,
) -> BlockPricing:
    """The next pricer gets its turn only if this one found nothing new, and did not rule it out.

    The last of several is skipped unless the duals are `final`, and not stabilized.
    """
    duals, least = prices.for_block(block), -math.inf
    pricers, at_most = prices.model.blocks[block].pricers, prices.model.blocks[block].at_most
    for pricer in pricers if final else pricers[:-1] or pricers:
        if budget.spent():
            break
        priced = pricer.price(duals, budget)
        run.tally.pricing_calls[pricer.name] += 1
        least = max(least, priced.bound)
        found = Batch(c if c.block == block else replace(c, block=block) for c in priced.columns)
        columns, best, margin = [], 0.0, prices.tolerance
        if found:
            reduced, margins = prices.judge(found)
            improving = zip(found, (reduced < -margins).tolist(), strict=True)
            columns = [column for column, improves in improving if improves and column not in known]
            best, margin = min(reduced.min(), 0), max(margins[reduced.argmin()], margin)
        exhausted = least >= best - tolerances.LP_ERROR * margin
        # Without a limit on the number of columns, any negative value leaves no bound at all. So
        # there, the best column is negative or not by the size of its own terms.
        forgiven = margin if at_most >= _NO_LIMIT else tolerances.NOISE * prices.unit
        if columns or exhausted:
            return BlockPricing(columns, 0.0 if -forgiven <= least < 0 else least, exhausted)
    return BlockPricing([], least, exhausted=False)
