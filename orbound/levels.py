"""The values that a second objective can take."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from orbound import tolerances


class Levels(Protocol):
    @property
    def least(self) -> float:
        """No solution has a lower second objective."""

    @property
    def scale(self) -> float:
        """A typical difference between two solutions."""

    def at_least(self, value: float) -> float:
        """The first level from this value upward."""

    def below(self, value: float) -> float:
        """The last level before this value, or something less than `least`."""


@dataclass(frozen=True)
class Finite:
    """Levels that are known in advance, ascending."""

    values: Sequence[float]
    scale = 1.0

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

    @property
    def scale(self) -> float:
        return self.step

    def at_least(self, value: float) -> float:
        if not math.isfinite(value):
            return value
        steps = value / self.step
        noise = min(tolerances.INTEGRALITY + tolerances.OBJECTIVE * abs(steps), 0.1)
        return round(math.ceil(steps - noise) * self.step, 9)

    def below(self, value: float) -> float:
        return round(self.at_least(value) - self.step, 9)


@dataclass(frozen=True)
class Reals:
    """Any number. Two count as one within `resolution` times the larger, or times `scale`."""

    resolution: float
    least: float = 0.0
    scale: float = 1e-300

    def at_least(self, value: float) -> float:
        return value

    def below(self, value: float) -> float:
        return value if math.isinf(value) else value - self.resolution * max(abs(value), self.scale)
