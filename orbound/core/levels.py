"""The values that a second objective can take."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from orbound.support import tolerances

_FINEST = 10 * tolerances.NOISE
"""No two levels are told apart within this fraction."""

_TERMS = 1000
"""A sum is taken to have at most so many terms of a typical size. The rest of it is unrelated."""


class Levels(Protocol):
    @property
    def least(self) -> float:
        """No solution has a lower second objective."""

    def at_least(self, value: float) -> float:
        """The first level from this value upward."""

    def below(self, value: float) -> float:
        """The last level before this value, or something less than `least`."""


@dataclass(frozen=True)
class Finite:
    """Levels that are known in advance, ascending."""

    values: Sequence[float]

    @property
    def least(self) -> float:
        return self.at_least(-math.inf)

    def at_least(self, value: float) -> float:
        index = bisect_left(self.values, value)
        return self.values[index] if index < len(self.values) else math.inf

    def below(self, value: float) -> float:
        index = bisect_left(self.values, value)
        return self.values[index - 1] if index else -math.inf


SINGLE = Finite((0.0,))
"""One objective is the case where the second is always 0."""


@dataclass(frozen=True)
class Multiples:
    """The multiples of a step."""

    step: float
    least: float = 0.0

    def at_least(self, value: float) -> float:
        if not math.isfinite(value):
            return value
        return round(math.ceil((value - self.noise(value)) / self.step) * self.step, 9)

    def noise(self, value: float) -> float:
        """A value so little above a multiple is taken to be that multiple."""
        error = tolerances.INTEGRALITY * self.step + tolerances.OBJECTIVE * abs(value)
        return min(error, self.step / 4)

    def below(self, value: float) -> float:
        level = self.at_least(value)
        if math.isinf(level):
            return level
        return min(round(level - self.step, 9), level - _FINEST * abs(level))


@dataclass(frozen=True)
class Reals:
    """Any number of 0 or more, as the values of a maximum."""

    least = 0.0

    def at_least(self, value: float) -> float:
        return value

    def below(self, value: float) -> float:
        if math.isinf(value):
            return value
        return value - min(tolerances.OBJECTIVE * value, 0.5) - _FINEST * value - 1e-300


class Sums:
    """Any number, as the values of a sum whose terms come to be known one by one.

    A row has to keep such a sum below a level, so two levels cannot be arbitrarily close. They
    count as one within `tolerances.SUM_RESOLUTION` of their size. One huge term does not widen
    that, and whole terms never make two different sums one.

    Args:
        least: No sum is lower.
        scale: The size that sums near 0 are taken to have; by default that of the smallest term.
    """

    def __init__(self, least: float = -math.inf, scale: float | None = None) -> None:
        self.least, self._scale = least, scale
        self._sizes: list[float] = []  # ascending
        self._divisor: int | None = 0  # of all the terms, while they are whole

    def note(self, term: float) -> None:
        index = bisect_left(self._sizes, size := abs(term))
        if size and self._sizes[index : index + 1] != [size]:
            self._sizes.insert(index, size)
            whole = self._divisor is not None and float(size).is_integer()
            self._divisor = math.gcd(self._divisor or 0, int(size)) if whole else None

    def at_least(self, value: float) -> float:
        return value

    def below(self, value: float) -> float:
        if math.isinf(value):
            return value
        sizes = self._sizes or [1.0]
        size = max(min(abs(value), _TERMS * sizes[len(sizes) // 4]), self._scale or sizes[0])
        gap = min(tolerances.SUM_RESOLUTION * size, (self._divisor or math.inf) / 2)
        return value - max(gap, _FINEST * abs(value))
