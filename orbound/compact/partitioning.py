"""The partitioning method of Lemesre, Dhaenens and Talbi (2007; Sarpong, 2013, section 2.5.2)."""

import math
from collections.abc import Iterator

from orbound.compact.epsilon_constraint import with_gaps_swept
from orbound.compact.lexicographic import lexicographic, lexicographic_optimum
from orbound.compact.scalarizer import Optimum, Scalarizer

_STRIPS = 8


def partitioning(model: Scalarizer) -> Iterator[Optimum]:
    """The whole front: its ends, then evenly spread points, then the gaps, one after another."""
    return with_gaps_swept(model, _spread(model))


def _spread(model: Scalarizer) -> Iterator[Optimum]:
    """The ends, and the top point in each of some equal strips of the second objective."""
    heights = []
    for end in lexicographic(model):
        yield end
        heights.append(end.point[1])

    top, bottom = heights[0], heights[-1]
    reached = top
    for strip in range(1, _STRIPS):
        epsilon = top - (top - bottom) * strip // _STRIPS
        if bottom < epsilon < reached:
            optimum = lexicographic_optimum(model, 0, (math.inf, epsilon))
            reached = optimum.point[1]
            if reached > bottom:
                yield optimum
