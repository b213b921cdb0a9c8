"""Pickups and deliveries: the arcs that they rule out, and whether a path keeps them."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from orbound.pricing.paths.resources import Windows
from orbound.support import tolerances
from orbound.support.arrays import Bools, Floats, Ints


def keeps_pairs(pairs: Ints, path: Sequence[int]) -> bool:
    """Whether the path visits neither vertex of each pair, or the first and then the second."""
    position = {vertex: at for at, vertex in enumerate(path)}
    return all(
        position.get(pickup, len(path)) < position.get(delivery, -1)
        for pickup, delivery in pairs.tolist()
        if pickup in position or delivery in position
    )


@lru_cache(maxsize=8)
def least_use(windows: Windows) -> Floats:
    """No walk from one vertex to another uses less of the first resource (Floyd and Warshall)."""
    least = np.where(windows.usable, windows.use[..., 0], np.inf)
    np.fill_diagonal(least, 0)
    for via in range(len(least)):
        np.minimum(least, least[:, via, None] + least[via], out=least)
    return least * (1 - tolerances.RESOURCE)


def possible_arcs(pairs: Ints, windows: Windows, source: int, sink: int) -> Bools:
    """The usable arcs that leave time for the partners of their ends.

    These are the tests of Dumas, Desrosiers and Soumis (1991), on the first resource.
    """
    possible, least = windows.usable.copy(), least_use(windows)
    earliest, latest = windows.earliest[:, 0], windows.latest[:, 0]

    def fit(*stops: Ints) -> Bools:
        time, fits = earliest[stops[0]], np.ones(len(stops[0]), np.bool_)
        for tail, head in pairwise(stops):
            time = np.maximum(time + least[tail, head], earliest[head])
            fits &= time <= latest[head]
        return fits

    pickups, deliveries = pairs.T
    possible[source, deliveries] = possible[pickups, sink] = possible[deliveries, pickups] = False
    hopeless = pairs[~fit(pickups, deliveries)]
    possible[hopeless] = possible[:, hopeless] = False

    apart = (pairs[:, None, :, None] != pairs[None, :, None, :]).all(axis=(2, 3))
    (p, d), (q, e) = (pairs[each].T for each in np.nonzero(apart))
    orders = (
        (p, q, fit(p, q, d, e) | fit(p, q, e, d)),
        (p, e, fit(q, p, e, d)),
        (d, q, fit(p, d, q, e)),
        (d, e, fit(p, q, d, e) | fit(q, p, d, e)),
    )
    for tails, heads, fits in orders:
        possible[tails[~fits], heads[~fits]] = False
    return possible
