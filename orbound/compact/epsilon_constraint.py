"""The ε-constraint method of Bérubé, Gendreau and Potvin (2009; Sarpong, 2013, algorithm 2.2)."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

from orbound.compact.lexicographic import lexicographic
from orbound.compact.scalarizer import Optimum, Scalarizer, known_to_exist


def epsilon_constraint(model: Scalarizer) -> Iterator[Optimum]:
    """The whole front, in one sweep from one lexicographic optimum to the other."""
    return with_gaps_swept(model, lexicographic(model))


def with_gaps_swept(model: Scalarizer, known: Iterable[Optimum]) -> Iterator[Optimum]:
    """Some nondominated points, and then all that lie between them."""
    found = []
    for optimum in known:
        yield optimum
        found.append(optimum)
    for left, right in pairwise(sorted(found)):
        yield from _sweep(model, left, right)


def _sweep(model: Scalarizer, left: Optimum, right: Optimum) -> Iterator[Optimum]:
    """The nondominated points strictly between two others, at one solve each unless they tie."""

    def after(optimum: Optimum) -> Optimum:
        epsilon = optimum.point[1] - 1
        if epsilon == right.point[1]:
            return right
        return known_to_exist(model.least(0, (math.inf, epsilon)))

    candidate = after(left)
    while candidate.point[0] < right.point[0]:
        # A candidate is proven once any lower second objective is known to cost more in the first.
        following = after(candidate)
        if following.point[0] == candidate.point[0]:
            # There may be thousands of ties, so go straight to the last.
            candidate = known_to_exist(model.least(1, (candidate.point[0], math.inf)))
            following = after(candidate)
        yield candidate
        candidate = following
