"""Which cover distances can occur, and what the master's rows are at one of them."""

import math

import numpy as np

from orbound.support import tolerances
from orbound.support.arrays import Bits, Bools, Floats, Ints, pack
from orbound.support.compiled import kernel

_MOST_WORK = 5e7


def feasible_cover_distances(cover: Floats, visited: Bools) -> Floats:
    """The cover distances that some set of sites has, ascending (Sarpong, 2013, Proposition 4.1).

    The distance d from a site to a demand point is one if the sites that are no nearer to that
    point include those always `visited`, and together cover every point within d. That test is
    cubic, so a large instance keeps every distance in the possible range, which is as valid.
    """
    if not cover.shape[1]:
        return np.zeros(1)
    least = cover.min(axis=0).max()
    most = cover[visited].min(axis=0, initial=math.inf)
    if cover.size * cover.shape[1] > _MOST_WORK:
        return np.unique(cover[(least <= cover) & (cover <= most) & np.isfinite(cover)])
    found = [np.empty(0)]
    for point in np.flatnonzero(most >= least):
        order = np.argsort(-cover[:, point], kind="stable")
        distances = cover[order, point]
        count = np.count_nonzero(distances >= least)
        # Among sites that tie, the last sees all the others, so it finds what they would.
        reach = np.minimum.accumulate(cover[order[:count]]).max(axis=1)
        candidates = distances[:count]
        found.append(candidates[(reach <= candidates) & (candidates <= most[point])])
    distinct = np.unique(np.concatenate(found))
    return distinct[np.isfinite(distinct)]


def rows_at(cover: Floats, mandatory: Bools, cover_distance: float) -> Floats:
    """Sites × rows. A row is a set of sites, one of which must be visited.

    An entry is the distance at which the site serves the row, or +inf outside the set. A row that
    holds all the sites of another is implied by it, and is left out.
    """
    within = cover <= min(cover_distance, np.finfo(float).max)
    points = np.flatnonzero(~(within[0] | within[mandatory].any(axis=0)))
    members = within.T[points]
    order = np.argsort(members.sum(axis=1), kind="stable")
    count = _keep_minimal(pack(members), order)
    kept = points[order[:count]]
    singles = np.where(np.arange(len(cover))[:, None] == np.flatnonzero(mandatory), 0.0, math.inf)
    return np.hstack([singles, np.where(within[:, kept], cover[:, kept], math.inf)])


@kernel
def _keep_minimal(sets: Bits, order: Ints) -> int:
    """Moves the sets that hold no earlier one to the front of `order`. Returns their number."""
    count = 0
    for new in order:
        holds_one = False
        for old in order[:count]:
            word = 0
            while word < sets.shape[1] and not sets[old, word] & ~sets[new, word]:
                word += 1
            holds_one = word == sets.shape[1]
            if holds_one:
                break
        if not holds_one:
            order[count], count = new, count + 1
    return count


def cover_distance_of(nearest: Floats, values: Floats) -> float:
    """The least distance within which routes of total weight 1 pass each demand point.

    `nearest` is routes × demand points: the distance to the route's nearest stop.
    """
    if not nearest.shape[1]:
        return 0.0
    order = np.argsort(nearest, axis=0, kind="stable")
    short = np.cumsum(values[order], axis=0) < 1 - tolerances.FEASIBILITY
    ranked = np.vstack(
        [np.take_along_axis(nearest, order, axis=0), np.full(len(short.T), math.inf)]
    )
    return float(ranked[short.sum(axis=0), np.arange(nearest.shape[1])].max())
