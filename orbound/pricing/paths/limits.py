"""One resource in the form that the solvers compare: shifted, with a tolerance on each limit.

A tolerance depends only on the limit that it widens. Below 2^53 it is less than 1, so whole numbers
are compared exactly.
"""

import math
from typing import NamedTuple

import numpy as np

from orbound.pricing.paths.magnitudes import LARGEST, are_whole, most_on_a_path, typical
from orbound.support import tolerances
from orbound.support.arrays import Bools, Floats
from orbound.support.errors import InputError


class Limits(NamedTuple):
    """A resource that starts at 0. It allows the same paths as the one that the user gave."""

    use: Floats  # per arc; +inf on an arc that alone breaks a limit
    opens: Floats  # per vertex
    closes: Floats  # per vertex; +inf where no path is late
    minimum: float
    waits: bool
    falls: bool = False

    @property
    def can_bind(self) -> bool:
        return bool(self.minimum or np.isfinite(self.closes).any())

    def horizon(self, arcs: Bools) -> float:
        """No path on these arcs ends with more."""
        last_opening = np.max(self.opens, where=arcs.any(axis=0), initial=0)
        return float(last_opening + most_on_a_path(self.use, arcs)) * (1 + tolerances.RESOURCE)

    def on(self, arcs: Bools) -> "Limits":
        """Without the limits that these arcs cannot reach, and with no needlessly large number.

        All values beyond the last limit allow the same, so a larger use or opening is cut down.
        """
        closes = np.where(self.closes < self.horizon(arcs), self.closes, math.inf)
        beyond = 2 * np.max(closes, where=np.isfinite(closes), initial=self.minimum) or 1.0
        use = np.where(arcs, np.clip(self.use, -beyond, beyond), math.inf)
        return self._replace(use=use, opens=np.minimum(self.opens, beyond), closes=closes)


def of_sum(use: Floats, limit: float, minimum: float) -> Limits:
    """For a resource without windows."""
    limits = np.full(len(use), limit)
    closes = _widened(limits, 0.0, tolerances.RESOURCE * limits, use)
    least = min(minimum - float(tolerance_of_minimum(np.array(minimum))), LARGEST)
    falls = bool((use < 0).any())  # Staying at 0 is then like waiting for a window to open.
    return Limits(_within(use, closes), np.zeros(len(use)), closes, least, falls, falls)


def tolerance_of_minimum(minimum: Floats) -> Floats:
    return _below_one(tolerances.RESOURCE * minimum, minimum)


def of_windows(use: Floats, opens: Floats, closes: Floats, source: int, sink: int) -> Limits:
    """Counts from the earliest opening of a stop, or from the departure if that is later."""
    first_opening = np.delete(opens, [source, sink]).min(initial=closes[sink])
    origin = max(opens[source], first_opening if first_opening < math.inf else 0.0)
    _refuse_coarse_times(use, opens, closes, origin)
    # The closing was rounded once as it was given, and each step of a path rounds once more.
    steps = (len(use) + 2) * tolerances.ROUNDING
    rounding = tolerances.ROUNDING * closes + steps * np.abs(closes - origin)
    latest = _widened(closes, origin, rounding, use)
    shifted = use.copy()
    shifted[source] = np.maximum(use[source] + (opens[source] - origin), 0)
    if opens[source] - origin > latest[source]:
        shifted[source] = math.inf
    if source != sink:
        latest[source] = math.inf
    earliest = np.clip(opens - origin, 0, LARGEST)
    return Limits(_within(shifted, np.minimum(latest, latest[sink])), earliest, latest, 0.0, True)


def _widened(given: Floats, origin: float, rounding: Floats, use: Floats) -> Floats:
    """The limits from the origin, each with its tolerance.

    One huge number may stand for both no limit and no arc. Where its tolerance would hide another
    arc, the limit is narrowed instead, which rules out the arcs that are as large.
    """
    limits = np.where(np.isfinite(given), np.minimum(given - origin, LARGEST), math.inf)
    tolerance = _below_one(rounding, limits)
    narrow = np.isfinite(limits) & (limits >= tolerances.HUGE)
    if narrow.any():
        hides = 2 * tolerance >= np.min(use, where=use > 0, initial=math.inf)
        narrow &= hides & np.isin(given, use[use >= tolerances.HUGE])
    return np.where(narrow, np.nextafter(limits, 0), limits + np.minimum(tolerance, LARGEST))


def _below_one(rounding: Floats, limits: Floats) -> Floats:
    return np.where(
        limits < tolerances.WHOLE, np.minimum(rounding, tolerances.MOST_EXCESS), rounding
    )


def _within(use: Floats, closes: Floats) -> Floats:
    return np.where(np.isfinite(use) & (use <= closes), np.minimum(use, LARGEST), math.inf)


def _refuse_coarse_times(use: Floats, opens: Floats, closes: Floats, origin: float) -> None:
    """The times that count are the origin, and the openings that a deadline may follow."""
    deadlines = closes[np.isfinite(closes)]
    time = float(np.max(opens, where=opens <= deadlines.max(initial=-1), initial=origin))
    step, usual = math.ulp(time), typical(use)
    exact = time < tolerances.WHOLE and all(map(are_whole, (use, opens, closes)))
    if len(deadlines) and not exact and 0 < tolerances.TIME_RESOLUTION * usual < step:
        raise InputError(
            f"a window opens at {time:g}, where floats are {step:.2g} apart, which is too coarse "
            f"for arcs that use about {usual:.2g}: count the windows from a later start"
        )
