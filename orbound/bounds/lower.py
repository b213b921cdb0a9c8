"""Lower bound sets (Ehrgott and Gandibleux, 2007; Sarpong, 2013, section 3.2)."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from orbound.bounds.box import Box, Point, dimension, nondominated, planar
from orbound.bounds.upper import UpperSet


@dataclass(frozen=True)
class LowerSet:
    """A boundary that no solution lies below.

    The boundary is a chain of segments that runs rightward and downward. Every solution is weakly
    dominated by a point on it; those points make up the set's *region*. A staircase, a convex
    curve and any mixture of the two are all such chains. The empty chain says that there is no
    solution. Make one with `staircase` or `polyline`.

    >>> lower = LowerSet.staircase([(1, 5), (4, 2)])
    >>> lower.at(3), lower.stronger(LowerSet.polyline([(0, 6), (6, 0)])).at(2)
    (4.0, 4.0)
    """

    chain: tuple[Point, ...] = ()
    objectives: int = 2

    def __post_init__(self) -> None:
        if any(not (a[0] <= b[0] and a[1] >= b[1]) for a, b in pairwise(self.chain)):
            raise ValueError("a lower set must run rightward and downward")

    @classmethod
    def staircase(cls, points: Iterable[Sequence[float]]) -> "LowerSet":
        """Says that every solution is weakly dominated by one of `points`."""
        given = list(points)
        corners = nondominated(map(planar, given))
        chain = corners[:1]
        for x, y in corners[1:]:
            chain += [(x, chain[-1][1]), (x, y)]
        return cls(_simplified(chain), dimension(given))

    @classmethod
    def polyline(cls, points: Iterable[Sequence[float]]) -> "LowerSet":
        """Says that every solution is weakly dominated by a point on the line through `points`."""
        chain = sorted(map(planar, points), key=lambda point: (point[0], -point[1]))
        return cls(_simplified(chain))

    @property
    def shape(self) -> str:
        """How to read `points`: as a "staircase" or as a "polyline"."""
        slanted = any(a[0] != b[0] and a[1] != b[1] for a, b in pairwise(self.chain))
        return "polyline" if slanted else "staircase"

    @property
    def points(self) -> tuple[tuple[float, ...], ...]:
        """The corners of a staircase or the vertices of a polyline, by the first objective."""
        points = nondominated(self.chain) if self.shape == "staircase" else self.chain
        return tuple(point[: self.objectives] for point in points)

    def at(self, second: float = math.inf) -> float:
        """A bound on the first objective of solutions whose second is at most `second`."""
        return self._first(bisect_left(self.chain, -second, key=_depth), second)

    def below(self, second: float) -> float:
        """A bound on the first objective of solutions whose second is less than `second`."""
        return self._first(bisect_right(self.chain, -second, key=_depth), second)

    def admits(self, point: Sequence[float]) -> bool:
        """Whether `point` is in the region, so that a solution could lie there."""
        x, y = planar(point)
        return self.at(y) <= x

    def union(self, other: "LowerSet") -> "LowerSet":
        """Valid for the solutions of both sets together: a parent's set, from its children's."""
        return self._envelope(other, min)

    def stronger(self, other: "LowerSet") -> "LowerSet":
        """All that two sets for the same solutions say together."""
        return self._envelope(other, max)

    def within(self, box: Box) -> "LowerSet":
        """The set for those solutions that lie in `box`."""
        inside = self.stronger(LowerSet((box.low,)))
        right, top = box.high
        if inside.at(top) > right or inside.at(top) == math.inf:
            return LowerSet((), self.objectives)
        mirror = LowerSet(tuple((y, x) for x, y in reversed(inside.chain)))
        start = [(inside.at(top), top)] if top < inside.chain[0][1] else []
        end = [(right, min(top, mirror.at(right)))] if right < inside.chain[-1][0] else []
        middle = [(x, y) for x, y in inside.chain if x <= right and y <= top]
        return LowerSet(_simplified(start + middle + end), self.objectives)

    def open_regions(self, upper: UpperSet) -> tuple[Box, ...]:
        """Where a solution that `upper` doesn't dominate may still be. None: prune the node.

        Each box reaches up to a local nadir point, and such a solution lies strictly below it.
        """
        parts = [
            (self.within(Box(high=nadir)).chain, nadir)
            for nadir in upper.nadir_points
            if self.below(nadir[1]) < nadir[0]
        ]
        return tuple(Box((chain[0][0], chain[-1][1]), nadir) for chain, nadir in parts)

    def _first(self, index: int, second: float) -> float:
        """The first objective where the segment that ends at vertex `index` has this second."""
        if index == len(self.chain):
            return math.inf
        (x0, y0), (x1, y1) = self.chain[max(index - 1, 0)], self.chain[index]
        if x0 == x1 or second == y1:
            return x1
        return _interpolated(x0, x1, y0 - second, second - y1)

    def _envelope(self, other: "LowerSet", pick: Callable[[float, float], float]) -> "LowerSet":
        # Between two consecutive heights both boundaries are straight, so they cross at most once.
        heights = sorted({y for _, y in self.chain + other.chain}, reverse=True)
        chain: list[Point] = []
        for y, next_y in pairwise([*heights, -math.inf]):
            a, b = self.below(y), other.below(y)
            chain += [(pick(self.at(y), other.at(y)), y), (pick(a, b), y)]
            before, after = a - b, self.at(next_y) - other.at(next_y)
            if (before < 0 < after or after < 0 < before) and math.isfinite(before - after):
                parts = abs(before), abs(after)
                chain.append(
                    (_interpolated(a, self.at(next_y), *parts), _interpolated(y, next_y, *parts))
                )
        # Rounding may put a crossing a hair beyond the next vertex. Pulling it back is valid.
        for index in reversed(range(len(chain) - 1)):
            (x, y), (next_x, next_y) = chain[index], chain[index + 1]
            chain[index] = (min(x, next_x), max(y, next_y))
        objectives = min(self.objectives, other.objectives)
        return LowerSet(_simplified(chain), objectives)


def _interpolated(start: float, end: float, before: float, after: float) -> float:
    """The value that divides the way from `start` to `end` in the ratio `before` to `after`.

    It is measured from the nearer end, so that a huge far end does not round a small value away.
    """
    if before <= after:
        return start + (end - start) * before / (before + after)
    return end - (end - start) * after / (before + after)


def _depth(point: Point) -> float:
    return -point[1]


def _simplified(points: Iterable[Point]) -> tuple[Point, ...]:
    """The same region, without the vertices that say nothing."""
    chain: list[Point] = []
    for point in points:
        if point[0] == math.inf or (chain and point == chain[-1]):
            continue
        if len(chain) > 1 and any(chain[-2][k] == chain[-1][k] == point[k] for k in (0, 1)):
            chain.pop()
        chain.append(point)
    if len(chain) > 1 and chain[0][0] == chain[1][0]:
        del chain[0]
    if len(chain) > 1 and chain[-1][1] == chain[-2][1]:
        del chain[-1]
    return tuple(chain)
