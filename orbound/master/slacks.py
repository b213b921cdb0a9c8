"""The artificial variables of a master. They serve penalties, stabilization and phase 1."""

import math
from typing import NamedTuple

import numpy as np

from orbound.support.arrays import Floats, Ints

_FIRST_PENALTY, _RAISE, _RAISES = 4.0, 16.0, 2
"""A violated row costs so many typical columns at first. After so many raises, phase 1 decides."""


class Slacks(NamedTuple):
    """One for each finite limit of each row: its place in the LP, its row and its entry."""

    positions: Ints
    rows: Ints
    signs: Ints

    def joined(self, more: "Slacks") -> "Slacks":
        return Slacks(*map(np.concatenate, zip(self, more, strict=True)))


class Box(NamedTuple):
    """Charges each row's dual `weight` for each unit by which it leaves its interval."""

    least: Floats
    most: Floats
    weight: float


class Penalty:
    """The cost of violating a row by one unit, while the columns cannot meet all rows.

    Pricers then see the true costs from the start, so the columns that make the master feasible are
    good ones, and their bounds are valid. Phase 1 is left to prove infeasibility.

    Attributes:
        value: Infinite while violations are not allowed.
    """

    def __init__(self) -> None:
        self.value = math.inf
        self._raises_left = _RAISES

    def start(self, costs: Floats) -> bool:
        """Takes its size from the columns' costs. False if it has begun, or they are all 0."""
        sizes = np.sort(np.abs(costs[costs != 0]))
        if self.value < math.inf or self._raises_left < 0 or not len(sizes):
            return False
        self.value = _FIRST_PENALTY * float(sizes[3 * (len(sizes) - 1) // 4])
        return True

    def increase(self) -> None:
        self._raises_left -= 1
        self.value = self.value * _RAISE if self._raises_left >= 0 else math.inf

    def give_up(self) -> None:
        self.value, self._raises_left = math.inf, -1
