"""Convex lower sets: from points, and from the half-planes that weighted sums rule out."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import pairwise

from orbound.bounds.box import Point, nondominated
from orbound.bounds.lower import LowerSet

_Line = tuple[Fraction, Fraction, Fraction]


def lower_left_hull(points: Iterable[Point]) -> list[Point]:
    """The extreme points among the nondominated ones, by ascending first objective."""
    hull: list[Point] = []
    for x, y in nondominated(points):
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                break
            hull.pop()
        hull.append((x, y))
    return hull


def above_lines(bounds: Mapping[Point, float], noise: float = 0.0) -> LowerSet:
    """The set in which each pair of weights has at least its bound as the weighted sum.

    A line that cuts off less than the fraction `noise` of its bound is left out. Without bounds
    for the weights (1, 0) and (0, 1) the chain would have no ends, so the others go unused.
    """
    if math.inf in bounds.values():
        return LowerSet()
    ideal = bounds.get((1, 0), -math.inf), bounds.get((0, 1), -math.inf)
    if -math.inf in ideal:
        return LowerSet((ideal,))
    # Neighbouring lines are nearly parallel, so they are crossed in exact arithmetic.
    lines: dict[Fraction, _Line] = {}
    for (first, second), bound in bounds.items():
        if bound > -math.inf:
            total = Fraction(first) + Fraction(second)
            a, b, c = (Fraction(each) / total for each in (first, second, bound))
            lines[b] = max(lines.get(b, (a, b, c)), (a, b, c))
    kept: list[_Line] = []
    for _, line in sorted(lines.items()):
        while len(kept) > 1:
            (a, b, c), (x, y) = kept[-1], _crossing(kept[-2], line)
            if a * x + b * y < c - Fraction(noise) * abs(c):
                break
            kept.pop()
        kept.append(line)
    corners = (_crossing(*pair) for pair in pairwise(kept))
    return LowerSet.polyline(nondominated((_tidy(x, noise), _tidy(y, noise)) for x, y in corners))


def _crossing(one: _Line, other: _Line) -> tuple[Fraction, Fraction]:
    (a, b, c), (d, e, f) = one, other
    return (c * e - b * f) / (a * e - b * d), (a * f - c * d) / (a * e - b * d)


def _tidy(value: Fraction, noise: float) -> float:
    """A corner that is a whole solution should not miss it by rounding error."""
    short = round(float(value), 2)
    return short if abs(short - value) <= noise / 10 * abs(value) else float(value)
