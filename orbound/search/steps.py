"""Bookkeeping along the levels of the second objective."""

import math
from bisect import bisect_left
from collections.abc import Iterator

from orbound.core.levels import Levels, Multiples

_REAL_STEPS, _WHOLE_STEPS = 200, 10_000


def stride(levels: Levels, span: float) -> float:
    """The LP of a sum changes with every level. Its staircase gets no finer steps than this."""
    return span / (_WHOLE_STEPS if isinstance(levels, Multiples) else _REAL_STEPS)


class Steps:
    """The best bound on the first objective under each ceiling of the second."""

    def __init__(self) -> None:
        self.ceilings: list[float] = []  # ascending, while their bounds descend
        self._bounds: list[float] = []

    def under(self, ceiling: float) -> float:
        index = bisect_left(self.ceilings, ceiling)
        return self._bounds[index] if index < len(self._bounds) else -math.inf

    def raise_to(self, ceiling: float, bound: float) -> None:
        if bound > self.under(ceiling):
            first = end = bisect_left(self.ceilings, ceiling)
            end += self.ceilings[end : end + 1] == [ceiling]
            while first and self._bounds[first - 1] <= bound:
                first -= 1
            self.ceilings[first:end], self._bounds[first:end] = [ceiling], [bound]

    def extremes(self) -> list[float]:
        """Bounds that include the least and the greatest finite one."""
        return self._bounds[:2] + self._bounds[-1:]


class Stretches:
    """A set of levels, as stretches from a `low` level to just under a `high` one."""

    def __init__(self, levels: Levels, stretches: list[tuple[float, float]]) -> None:
        self._levels = levels
        self._stretches = self._holding_a_level(stretches)

    def __iter__(self) -> Iterator[tuple[float, float]]:
        """From the top."""
        return iter(self._stretches)

    def __len__(self) -> int:
        return len(self._stretches)

    def close(self, low: float, high: float) -> None:
        parts = [part for a, b in self for part in ((max(a, high), b), (a, min(b, low)))]
        self._stretches = self._holding_a_level(parts)

    def ceiling_under(self, level: float) -> float | None:
        """Just over the highest member that is less than `level`."""
        parts = self._holding_a_level([(a, min(b, level)) for a, b in self])
        return parts[0][1] if parts else None

    def length(self) -> float:
        return sum(high - low for low, high in self)

    def _holding_a_level(self, parts: list[tuple[float, float]]) -> list[tuple[float, float]]:
        return [
            (low, high) for low, high in parts if low < high and self._levels.below(high) >= low
        ]
