"""Ways to keep the duals from swinging between iterations (Sarpong, 2013, section 1.3.2).

None can harm a bound, which comes from weak duality at whatever duals the pricers were given.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from orbound.master.duals import DualSolution
from orbound.master.restricted import RestrictedMaster
from orbound.master.slacks import Box
from orbound.support.arrays import Floats


class Stabilization:
    """No stabilization. The others override the steps that they need."""

    def trial_duals(self, duals: DualSolution) -> Iterator[DualSolution]:
        """Where to price, in order, until a column improves the master. The last is `duals`."""
        yield duals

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


STABILIZATIONS: dict[str, type[Stabilization]] = {
    "none": Stabilization,
    "smoothing": Smoothing,
    "boxstep": Boxstep,
    "du-merle": DuMerle,
}
