"""How large the numbers of a graph are, in ways that a few huge ones do not change."""

import math

import numpy as np

from orbound.support.arrays import Bools, Floats

LARGEST = 1e300
"""Sums of larger numbers could overflow."""


def typical(amounts: Floats) -> float:
    """The median, over the vertices, of the smallest nonzero |amount| on an arc that enters it.

    It is 0 if there is no such arc.
    """
    least = np.min(np.abs(amounts), axis=0, where=amounts != 0, initial=math.inf)
    ascending = np.sort(least[np.isfinite(least)])
    return float(ascending[(len(ascending) - 1) // 2]) if len(ascending) else 0.0


def most_on_a_path(amounts: Floats, arcs: Bools) -> float:
    """No path on these arcs adds up to more, as it enters each vertex at most once."""
    return float(np.max(amounts, axis=0, where=arcs, initial=0).sum())


def are_whole(values: Floats) -> bool:
    """Whether all the finite values are whole numbers."""
    return bool((values == np.floor(values)).all())
