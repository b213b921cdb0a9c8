"""How far apart a lower and an upper set are. Neither may be empty.

μ1 and μ2 are those of Sarpong (2013, section 3.4).
"""

import math
from itertools import pairwise

from orbound.bounds.box import Box, Point, planar
from orbound.bounds.lower import LowerSet
from orbound.bounds.upper import UpperSet

_FLOAT_RESOLUTION = 2.0**-52


def gap_between(value: float, bound: float) -> float:
    """The distance from a value to its bound, as a fraction of the value.

    Where the value is 0, it is a fraction of the bound.
    """
    if math.isinf(bound):
        return math.inf
    return 0.0 if bound == value else abs(value - bound) / (abs(value) or abs(bound))


def relative_gap(lower: LowerSet, upper: UpperSet) -> float:
    """The gap in the first objective, as a fraction of the solution's value.

    Where that value is 0, the gap is a fraction of the bound.
    """
    return gap_between(upper.points[0][0], lower.at())


def epsilon_gap(lower: LowerSet, upper: UpperSet) -> float:
    """The least ε such that each point of the lower set has a solution within ε of it.

    A solution is within ε of a point if, in each objective, it is no worse or has a relative gap
    of at most ε. So ε is 0 only if the solutions are the whole front. For positive values it is
    1 - 1/I, where I is the multiplicative ε-indicator of Zitzler et al. (2003); unlike I, it is
    also defined for zero and negative values.

    >>> lower = LowerSet.staircase([(10, 8), (20, 3)])
    >>> round(epsilon_gap(lower, UpperSet([(10, 8), (20, 4)])), 9)
    0.25
    """
    if not math.isfinite(lower.chain[0][0] + lower.chain[-1][1]):
        return math.inf

    def closes(epsilon: float) -> bool:
        moved = UpperSet([_improved(value, epsilon) for value in each] for each in upper.points)
        return all(lower.below(y) >= x for x, y in moved.nadir_points)

    if closes(0.0):
        return 0.0
    # On a polyline the worst point need not be a vertex, so bisect on ε.
    low, high = 0.0, 1.0
    while high < math.inf and not closes(high):
        low, high = high, 2 * high
    while high - low > _FLOAT_RESOLUTION * max(high, 1):
        middle = (low + high) / 2
        low, high = (low, middle) if closes(middle) else (middle, high)
    return high


def _improved(value: float, epsilon: float) -> float:
    """The least bound to which `value` has a relative gap of at most `epsilon`."""
    if value == 0:
        return -math.inf if epsilon >= 1 else 0.0
    return value - epsilon * abs(value)


def mu1(lower: LowerSet, upper: UpperSet) -> float:
    """The farthest that a solution is from the lower set's boundary, over the frame's diagonal.

    The frame is the least box that holds both sets.
    """
    frame = _frame(lower, upper)
    (left, _), (_, bottom) = lower.chain[0], lower.chain[-1]
    boundary = [(left, frame.high[1]), *lower.chain, (frame.high[0], bottom)]
    farthest = max(
        min(_distance(planar(point), a, b) for a, b in pairwise(boundary)) for point in upper.points
    )
    return farthest / math.dist(frame.low, frame.high) if farthest else 0.0


def mu2(lower: LowerSet, upper: UpperSet) -> float:
    """The share of the lower set's region, within the frame, that no solution dominates.

    Where the region has no area in the frame, this is 1 if anything is open and 0 if not.
    """
    corner = _frame(lower, upper).high
    possible = _area(lower, corner)
    if possible == 0:
        return 1.0 if lower.open_regions(upper) else 0.0
    return max(0.0, 1 - _area(LowerSet.staircase(upper.points), corner) / possible)


def _frame(lower: LowerSet, upper: UpperSet) -> Box:
    xs, ys = zip(*lower.chain, *map(planar, upper.points), strict=True)
    return Box((min(xs), min(ys)), (max(xs), max(ys)))


def _area(region: LowerSet, corner: Point) -> float:
    right, top = corner
    chain = [*region.chain, (right, region.chain[-1][1])]
    return math.fsum((x1 - x0) * (top - (y0 + y1) / 2) for (x0, y0), (x1, y1) in pairwise(chain))


def _distance(point: Point, start: Point, end: Point) -> float:
    (x, y), (x0, y0), (x1, y1) = point, start, end
    if x0 == x1 or y0 == y1:
        return math.dist(point, (min(max(x, x0), x1), min(max(y, y1), y0)))
    along = ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / math.dist(start, end) ** 2
    share = min(max(along, 0.0), 1.0)
    return math.dist(point, (x0 + share * (x1 - x0), y0 + share * (y1 - y0)))
