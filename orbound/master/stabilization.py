"""Ways to keep the duals from swinging between iterations (Sarpong, 2013, section 1.3.2).

None can harm a bound, which comes from weak duality at whatever duals the pricers were given.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from orbound.core.columns import OWN, Batch, Column, Primal
from orbound.master.duals import Centre, DualSolution
from orbound.master.restricted import RestrictedMaster
from orbound.master.slacks import Box
from orbound.support.arrays import Floats


class Stabilization:
    """No stabilization. The others override the steps that they need."""

    STAGES = -1
    """Where a block's list of pricers ends at stabilized duals. By default its last is skipped."""

    def trial_duals(self, duals: DualSolution) -> Iterator[DualSolution]:
        """Where to price, in order, until a column improves the master. The last is `duals`."""
        yield duals

    def after_pricing(self, duals: DualSolution, primal: Primal, found: Sequence[Column]) -> None:
        """Called with the columns that were found at trial duals, and the master's solution."""

    def after_progress(self, master: RestrictedMaster, duals: DualSolution) -> None:
        """Called when columns were found."""

    def after_stall(self, master: RestrictedMaster, duals: DualSolution) -> None:
        """Called when none was found, and a stabilization slack is positive."""


class Smoothing(Stabilization):
    """Prices first between the last trial and the master's duals (Wentges, 1997; Neame, 1999)."""

    WEIGHT = 0.6

    def __init__(self) -> None:
        self._centre: DualSolution | None = None

    def trial_duals(self, duals: DualSolution) -> Iterator[DualSolution]:
        if self._centre is not None:
            old, new = self.WEIGHT, 1 - self.WEIGHT
            rows = old * self._centre.rows + new * duals.rows
            blocks = old * self._centre.blocks + new * duals.blocks
            self._centre = replace(duals, rows=rows, blocks=blocks)
            yield self._centre
        self._centre = duals
        yield duals


class Boxstep(Stabilization):
    """Confines the duals to a box that moves on a stall (Marsten, Hogan, Blankenship, 1975)."""

    WIDTH = 0.2

    def __init__(self) -> None:
        self._centre: Floats | None = None
        self._share = self.WIDTH
        self._weight = math.inf

    def after_progress(self, master: RestrictedMaster, duals: DualSolution) -> None:
        if self._centre is None:
            self._recentre(master, duals)

    def after_stall(self, master: RestrictedMaster, duals: DualSolution) -> None:
        self._share *= 2  # A growing box ends up holding the optimal duals.
        self._recentre(master, duals)

    def _recentre(self, master: RestrictedMaster, duals: DualSolution) -> None:
        self._centre = duals.rows
        width = self._share * (float(np.abs(duals.rows).sum()) / max(len(duals.rows), 1) or 1.0)
        master.confine(Box(self._centre - width, self._centre + width, self._weight))


class DuMerle(Boxstep):
    """Lets the duals leave the box at a price (du Merle, Villeneuve, Desrosiers, Hansen, 1999)."""

    WIDTH = 0.05
    PRICE = 0.1

    def __init__(self) -> None:
        super().__init__()
        self._weight = self.PRICE

    def after_progress(self, master: RestrictedMaster, duals: DualSolution) -> None:
        self._recentre(master, duals)

    def after_stall(self, master: RestrictedMaster, duals: DualSolution) -> None:
        self._weight = self._weight / 10 if self._weight > self.PRICE / 50 else 0.0
        self._recentre(master, duals)


class Centred(Stabilization):
    """Smoothing and du Merle's box together, both around the best duals so far.

    Pessoa, Sadykov, Uchoa and Vanderbeck (2018) found that combination the best. It needs a good
    guess to start from. Duals are ranked by the Lagrangian bound that they would give if the
    heuristic pricers were exact, and each block had as many columns as the master now uses.
    """

    WEIGHT, WIDTH, PRICE = 0.5, 0.1, 0.1
    STAGES = 2

    def __init__(self, master: RestrictedMaster, guess: Centre) -> None:
        self._rows, self._blocks = guess.rows_for(master.lp), guess.blocks
        self._value, self._share, self._price = -math.inf, self.WIDTH, self.PRICE * guess.is_close
        self._confine(master)

    def trial_duals(self, duals: DualSolution) -> Iterator[DualSolution]:
        old, new = self.WEIGHT, 1 - self.WEIGHT
        rows, blocks = old * self._rows + new * duals.rows, old * self._blocks + new * duals.blocks
        if not np.allclose(rows, duals.rows, rtol=1e-6, atol=duals.tolerance):
            yield replace(duals, rows=rows, blocks=blocks)
        yield duals

    def after_pricing(self, duals: DualSolution, primal: Primal, found: Sequence[Column]) -> None:
        leasts, columns = np.zeros(len(duals.blocks)), Batch(found)
        if columns:
            np.minimum.at(leasts, columns.blocks, duals.reduced_costs(columns))
        value = duals.lagrangian_bound(0 * leasts)
        value += sum(
            n * leasts[column.block] for column, n in primal.items() if column.block != OWN
        )
        if value > self._value:
            self._value, self._rows, self._blocks = value, duals.rows, duals.blocks

    def after_progress(self, master: RestrictedMaster, duals: DualSolution) -> None:
        self._confine(master)

    def after_stall(self, master: RestrictedMaster, duals: DualSolution) -> None:
        self._rows, self._blocks, self._share = duals.rows, duals.blocks, 1.5 * self._share
        self._price = self._price / 3 if self._price > self.PRICE / 50 else 0.0
        self._confine(master)

    def _confine(self, master: RestrictedMaster) -> None:
        if not self._price:
            return master.confine(None)
        sizes = np.abs(self._rows[: len(master.lp.lower)])
        width = self._share * float(np.median(sizes[sizes > 0])) if sizes.any() else 0.0
        master.confine(Box(self._rows - width, self._rows + width, self._price))


STABILIZATIONS: dict[str, type[Stabilization]] = {
    "none": Stabilization,
    "smoothing": Smoothing,
    "boxstep": Boxstep,
    "du-merle": DuMerle,
}
