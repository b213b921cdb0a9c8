"""Points and boxes in objective space."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

Point = tuple[float, float]


@dataclass(frozen=True)
class Box:
    """The points between `low` and `high`, edges included."""

    low: Point = (-math.inf, -math.inf)
    high: Point = (math.inf, math.inf)


def planar(point: Sequence[float]) -> Point:
    """A point of the plane. A single objective is the case where the second is always 0."""
    if len(point) not in (1, 2) or any(math.isnan(value) for value in point):
        raise ValueError(f"a point is one or two numbers, not {point!r}")
    return float(point[0]), float(point[1]) if len(point) == 2 else 0.0


def dimension(points: Sequence[Sequence[float]]) -> int:
    """The number of objectives that the points share."""
    lengths = {len(point) for point in points}
    if len(lengths) > 1:
        raise ValueError("the points differ in their number of objectives")
    return lengths.pop() if lengths else 2


def nondominated(points: Iterable[Point]) -> list[Point]:
    """The points that no other weakly dominates, by ascending first objective."""
    kept: list[Point] = []
    for point in sorted(points):
        if not kept or point[1] < kept[-1][1]:
            kept.append(point)
    return kept
