"""The cascade of pricers: the pool, and then each block's own, from cheap to exact."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbound.core.columns import Batch, Column
from orbound.core.pricer import Priced
from orbound.master.duals import DualSolution
from orbound.master.restricted import RestrictedMaster
from orbound.search.run import Run
from orbound.support import tolerances
from orbound.support.arrays import Floats
from orbound.support.budget import Budget

_FROM_POOL = 60
"""The most columns that the pool hands back in one step."""

_NO_LIMIT = 1e9
"""A block's `at_most` from which on it is of no use to a bound."""


class Pricing(NamedTuple):
    """What the cascade found at some duals, and what it proved.

    Attributes:
        columns: New to the master, and of negative reduced cost.
        leasts: For each block, a bound on all its reduced costs.
        proves_optimality: Whether it is proven that no block has such a column.
    """

    columns: list[Column]
    leasts: Floats
    proves_optimality: bool = False


class Cascade:
    """Finds columns for a restricted master. A stage runs only if those before it found none."""

    def __init__(self, master: RestrictedMaster, run: Run) -> None:
        self._master, self._run = master, run
        self._pool = run.pool.view(master.lp)

    def look_at_pool(self) -> None:
        """Takes note of the columns that were put in the pool since."""
        self._pool = self._run.pool.view(self._master.lp)

    def follow_master(self) -> None:
        """Takes note of the rows that were added to the master."""
        self._pool = self._pool.under(self._master.lp)

    def from_pool(self, duals: DualSolution) -> Pricing:
        """The first stage. One product prices the pooled columns of all blocks."""
        cheapest = self._pool.cheapest(duals, _FROM_POOL, -duals.tolerance)
        columns = duals.improving([each for each in cheapest if each not in self._master])
        return Pricing(columns, np.full(len(duals.blocks), -math.inf))

    def from_pricers(
        self, duals: DualSolution, budget: Budget, stages: int | None = None
    ) -> Pricing:
        """The other stages. Stage k asks pricer k of each block that is not yet solved to proof.

        `stages` ends each block's list of pricers as it would end a slice, but leaves at least one.
        """
        lp = duals.lp
        queues = [each.pricers[:stages] or each.pricers for each in lp.blocks]
        solved = lp.block_limits[1] == 0
        leasts, columns = np.where(solved, 0.0, -math.inf), list[Column]()
        for stage in range(max(map(len, queues), default=0)):
            answers = {}
            for block, pricers in enumerate(queues):
                if not solved[block] and stage < len(pricers) and not budget.spent():
                    answers[block] = pricers[stage].price(duals.for_block(block), budget)
                    self._run.tally.pricing_calls[pricers[stage].name] += 1
            columns, best, margins = self._judge(duals, answers)
            for block, priced in answers.items():
                least = max(leasts[block], priced.bound)
                solved[block] = least >= best[block] - tolerances.LP_ERROR * margins[block]
                # Without a limit on the number of columns, any negative value leaves no bound at
                # all. So there, the best column is negative or not by the size of its own terms.
                unlimited = lp.blocks[block].at_most >= _NO_LIMIT
                forgiven = margins[block] if unlimited else tolerances.NOISE * duals.unit
                leasts[block] = 0.0 if -forgiven <= least < 0 else least
            if columns or solved.all():
                break
        return Pricing(columns, leasts, bool(solved.all()) and not columns)

    def _judge(
        self, duals: DualSolution, answers: dict[int, Priced]
    ) -> tuple[list[Column], Floats, Floats]:
        """The improving columns; and by block, the least reduced cost up to 0, and its margin."""
        best, margin = np.zeros(len(duals.blocks)), np.full(len(duals.blocks), duals.tolerance)
        found = Batch(c for k, priced in answers.items() for c in in_block(priced.columns, k))
        if not found:
            return [], best, margin
        reduced, margins = duals.judge(found)
        order = np.argsort(-reduced)  # Of several writes to one place the last stands.
        best[found.blocks[order]] = reduced[order].clip(max=0)
        # A column with tiny terms can be clearly negative within what pricers may overlook.
        widened = np.where(reduced < -tolerances.LP_ERROR * margins, 0, duals.tolerance)
        margin[found.blocks[order]] = np.maximum(margins, widened)[order]
        improving = (found[index] for index in np.flatnonzero(reduced < -margins).tolist())
        return [column for column in improving if column not in self._master], best, margin


def in_block(columns: Sequence[Column], block: int) -> list[Column]:
    """A pricer need not know the number of its block."""
    return [each if each.block == block else replace(each, block=block) for each in columns]
