"""The dichotomic search of Aneja and Nair (1979; Sarpong, 2013, algorithm 2.1)."""

import math
from collections.abc import Iterator
from itertools import pairwise

from orbound.compact.lexicographic import lexicographic
from orbound.compact.scalarizer import Optimum, Scalarizer, known_to_exist


def aneja_nair(model: Scalarizer) -> Iterator[Optimum]:
    """Every vertex of the front's convex hull, and perhaps other points on its edges."""
    ends = []
    for end in lexicographic(model):
        yield end
        ends.append(end)

    segments = list(pairwise(ends))
    for left, right in segments:  # The list grows, so a stopped run has spread its points.
        middle = _below(model, left, right)
        if middle is not None:
            yield middle
            segments += [(left, middle), (middle, right)]


def _below(model: Scalarizer, left: Optimum, right: Optimum) -> Optimum | None:
    """The point farthest below the segment, if any is strictly below it."""
    (x0, y0), (x1, y1) = left.point, right.point
    common = math.gcd(y0 - y1, x1 - x0)
    a, b = (y0 - y1) // common, (x1 - x0) // common
    optimum = known_to_exist(model.weighted((a, b), model.anywhere))
    x, y = optimum.point
    return optimum if a * x + b * y < a * x0 + b * y0 else None
