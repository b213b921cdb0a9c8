"""Who goes to which stop of a plan, and how far."""

import math
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from orbound.support.arrays import NONE, Floats

_BANDS = 5


class Coverage:
    """Everyone goes to the nearest stop, also from beyond the cover distance.

    Attributes:
        nearest: For each demand point its site, or NONE if no stop can be reached.
        distances: How far that is, or +inf.
        people: How many live at each demand point.
    """

    def __init__(self, cover: Floats, people: Floats, routes: Iterable[Sequence[int]]) -> None:
        stops = np.array([0, *(stop for route in routes for stop in route)])
        self.people, self.distances = people, cover[stops].min(axis=0)
        self.nearest = np.where(self.distances < math.inf, stops[cover[stops].argmin(axis=0)], NONE)

    @property
    def total(self) -> float:
        return math.fsum(self.people)

    def within(self, distance: float) -> float:
        """The people who have a stop so near."""
        return math.fsum(self.people[self.distances <= distance])

    def served(self, site: int) -> float:
        """The people whose nearest stop this is."""
        return math.fsum(self.people[self.nearest == site])

    def bands(self) -> list[float]:
        """A few round distances, ascending. Nobody who can reach a stop is beyond the last."""
        farthest = Decimal(repr(float(self.distances[self.nearest != NONE].max(initial=0))))
        unit = Decimal(10) ** (farthest / _BANDS).adjusted()
        step = next(unit * k for k in (1, 2, 5, 10) if _BANDS * unit * k >= farthest)
        return [float(step * k) for k in range(1, math.ceil(farthest / step) + 1)] or [0.0]

    def to_dict(self, names: Sequence[Hashable], cover_distance: float) -> dict[str, Any]:
        sites = np.unique(self.nearest[self.nearest != NONE]).tolist()
        distances = sorted({*self.bands(), cover_distance})
        return {
            "people": self.total,
            "within": [[distance, self.within(distance)] for distance in distances],
            "served": {str(names[site]): self.served(site) for site in sites},
        }
