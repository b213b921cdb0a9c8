"""Upper bound sets."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from orbound.bounds.box import Point, dimension, nondominated, planar


@dataclass(frozen=True, init=False)
class UpperSet:
    """The objective values of known solutions, none weakly dominating another.

    >>> UpperSet([(3, 1), (1, 4), (3, 2)]).nadir_points
    ((1.0, inf), (3.0, 4.0), (inf, 1.0))
    """

    points: tuple[tuple[float, ...], ...]

    def __init__(self, points: Iterable[Sequence[float]] = ()) -> None:
        given = list(points)
        size = dimension(given)
        kept = nondominated(map(planar, given))
        object.__setattr__(self, "points", tuple(point[:size] for point in kept))

    def union(self, other: "UpperSet") -> "UpperSet":
        return UpperSet(self.points + other.points)

    def dominates(self, point: Sequence[float]) -> bool:
        """Whether some solution is at least as good as `point` in every objective."""
        x, y = planar(point)
        return any(a <= x and b <= y for a, b in map(planar, self.points))

    @property
    def nadir_points(self) -> tuple[Point, ...]:
        """The local nadir points. A new nondominated point lies strictly below one of them."""
        points = [planar(point) for point in self.points]
        xs = [x for x, _ in points] + [math.inf]
        ys = [math.inf] + [y for _, y in points]
        return tuple(zip(xs, ys, strict=True))
