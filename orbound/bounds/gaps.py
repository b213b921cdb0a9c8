"""How far apart a lower and an upper set are (Sarpong, 2013, section 3.4). Neither may be empty."""

import math
from itertools import pairwise

from orbound.bounds.box import Box, Point, planar
from orbound.bounds.lower import LowerSet
from orbound.bounds.upper import UpperSet


def relative_gap(lower: LowerSet, upper: UpperSet) -> float:
    """The gap in the first objective, as a fraction of the solution's value.

    Where that value is 0, the gap is a fraction of the bound.
    """
    bound, value = lower.at(), upper.points[0][0]
    return 0.0 if bound == value else abs(value - bound) / (abs(value) or abs(bound))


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
