"""How good a set of points is, in any number of objectives (Sarpong, 2013, section 2.6).

moocore does the computing. It is imported late, since most runs need no indicator.
"""

import math
from collections.abc import Iterable, Sequence

Points = Iterable[Sequence[float]]
Senses = bool | Sequence[bool]


def hypervolume(points: Points, reference: Sequence[float], *, maximize: Senses = False) -> float:
    """The volume that the points dominate, up to a reference point (Zitzler and Thiele, 1998).

    A point that does not beat the reference in every objective adds nothing.

    >>> hypervolume([(1, 3), (2, 1)], reference=(4, 4))
    7.0
    """
    import moocore

    *rows, corner = _rows([*points, reference], maximize)
    return float(moocore.hypervolume(rows, ref=corner, maximise=maximize)) if rows else 0.0


def binary_hypervolume(
    points: Points, others: Points, reference: Sequence[float], *, maximize: Senses = False
) -> float:
    """The volume that `points` dominate and `others` do not (Zitzler, 1999).

    >>> binary_hypervolume([(1, 3), (2, 1)], [(2, 2)], reference=(4, 4))
    3.0
    """
    import moocore

    theirs = list(others)
    *both, _ = _rows([*theirs, *points, reference], maximize)
    # Where `points` add nothing the answer must be 0, not the rounding error of a difference.
    if not both or not moocore.is_nondominated(both, maximise=maximize)[len(theirs) :].any():
        return 0.0
    together = hypervolume(both, reference, maximize=maximize)
    return max(0.0, together - hypervolume(theirs, reference, maximize=maximize))


def epsilon_indicator(points: Points, others: Points, *, maximize: Senses = False) -> float:
    """The least factor within which `points` match each of `others` (Zitzler et al., 2003).

    It is at most 1 exactly if each of `others` is weakly dominated. All values must be positive.

    >>> epsilon_indicator([(2, 6), (4, 3)], [(2, 4), (4, 3)])
    1.5
    """
    import moocore

    ours, theirs = list(points), list(others)
    both = _rows(ours + theirs, maximize)
    if not ours or not theirs:
        raise ValueError("the ε-indicator compares two sets, and neither may be empty")
    if min(map(min, both)) <= 0:
        raise ValueError("the ε-indicator is a ratio, so every value must be positive")
    return float(moocore.epsilon_mult(ours, ref=theirs, maximise=maximize))


def _rows(points: Points, maximize: Senses) -> list[list[float]]:
    rows = [[float(value) for value in point] for point in points]
    sizes = {len(row) for row in rows}
    if len(sizes) > 1 or min(sizes, default=2) < 2:
        raise ValueError("the points must all have the same number of objectives, two or more")
    if isinstance(maximize, Sequence) and sizes - {len(maximize)}:
        raise ValueError(f"maximize must be a bool, or one for each objective, not {maximize!r}")
    if not all(math.isfinite(value) for row in rows for value in row):
        raise ValueError("every value of a point must be finite")
    return rows
