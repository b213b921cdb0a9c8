"""The span of a path: the time from its departure to its end, waiting included."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from orbound.support import tolerances
from orbound.support.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class Span:
    """What a path must wait if it leaves as late as it can (Savelsbergh, 1992).

    Whether it is on time is left to `Windows`. Times count from the first opening of a stop. No
    path waits after the last opening, so later deadlines are moved back to it.

    Attributes:
        use: Per arc.
        opens: Per vertex. The sink's window is the one for arriving.
        closes: Per vertex.
        departure: The window for leaving the source.
        limit: On use and waiting together, with its tolerance.
    """

    use: Floats
    opens: Floats
    closes: Floats
    departure: tuple[float, float]
    limit: float

    @classmethod
    def of(
        cls, use: Floats, windows: Floats, departure: Floats, limit: float, usable: Bools
    ) -> "Span":
        reached = windows[usable.any(axis=0), 0]
        last = float(reached.max(initial=departure[0]))
        origin = float(np.min(reached, where=reached > departure[0], initial=last))
        opens, closes = (np.minimum(windows, last) - origin).T.copy()
        first_start, last_start = (np.minimum(departure, last) - origin).tolist()
        rounding = tolerances.RESOURCE * limit
        rounding += tolerances.ROUNDING * (last + (len(use) + 2) * (last - origin))
        tolerance = min(rounding, tolerances.MOST_EXCESS) if limit < tolerances.WHOLE else rounding
        return cls(use, opens, closes, (first_start, last_start), limit + tolerance)

    def waiting(self, path: Sequence[int]) -> float:
        time, waited = self.departure[1], 0.0
        for tail, head in pairwise(path):
            time += self.use.item(tail, head)
            waited += max(self.opens.item(head) - time, 0.0)
            time = min(max(time, self.opens.item(head)), self.closes.item(head))
        return waited

    def allows(self, path: Sequence[int]) -> bool:
        used = math.fsum(self.use[arc] for arc in pairwise(path))
        return used + self.waiting(path) <= self.limit

    @property
    def longest_wait(self) -> float:
        return max(float(self.opens.max() - min(self.closes.min(), self.departure[1])), 0.0)
