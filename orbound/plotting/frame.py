"""Where a chart of the two bound sets has its edges and its lines."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from orbound.bounds import LowerSet, Point
from orbound.core.result import Result


@dataclass(frozen=True)
class Frame:
    """The gap lies between the two outlines. With one objective they are upright.

    An unknown bound lies beyond the edge, so that the gap runs off the chart.
    """

    xs: tuple[float, float]
    ys: tuple[float, float]
    lower: list[Point]
    upper: list[Point]


def frame(result: Result) -> Frame | None:
    """None if nothing is known that could be drawn."""
    plans = result.upper.points
    known = [*result.lower.points, *(plan.objectives for plan in result.solutions)]
    ranges = [_padded(values) for values in zip(*known, strict=True)]
    if not ranges or ranges[0] is None:
        return None
    xs = ranges[0]
    left, right = _beyond(xs)
    if len(ranges) == 1:
        value = plans[0][0] if plans else left if result.maximizes else right
        bound = min(max(result.bound, left), right)
        return Frame(xs, (-1, 1), [(bound, 2), (bound, -2)], [(value, 2), (value, -2)])
    ys = ranges[1] or (0, 1)
    bottom, top = _beyond(ys)

    def outline(region: LowerSet) -> list[Point]:
        chain = [(max(x, left), max(y, bottom)) for x, y in region.chain] or [(right, top)]
        return [(chain[0][0], top), *chain, (right, chain[-1][1])]

    return Frame(xs, ys, outline(result.lower), outline(LowerSet.staircase(plans)))


def _padded(values: Iterable[float]) -> tuple[float, float] | None:
    finite = [value for value in values if math.isfinite(value)]
    if not finite:
        return None
    low, high = min(finite), max(finite)
    margin = 0.06 * (abs(high) or 1 if math.isclose(low, high) else high - low)
    return low - margin, high + margin


def _beyond(ends: tuple[float, float]) -> tuple[float, float]:
    low, high = ends
    return 2 * low - high, 2 * high - low
