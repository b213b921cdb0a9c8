"""From the pairs that a distance table gives to the two matrices of a covering tour."""

import math
from collections.abc import Sequence

import numpy as np

from orbound.support.arrays import Bools, Floats


class GivenDistances:
    """Places are numbered from the depot: the sites, and then the demand points."""

    def __init__(self, sites: Sequence[str], demand_points: Sequence[str]) -> None:
        self._sites, self._points, self._size = sites, demand_points, len(sites)
        # NaN until a pair is given. Two demand points need no distance, so they get no room.
        self._from_sites = np.full((len(sites), len(sites) + len(demand_points)), math.nan)
        self._from_points = np.full((len(demand_points), len(sites)), math.nan)
        self.missing = 0

    def needs(self, start: int, end: int) -> bool:
        return start != end and (start < self._size or end < self._size)

    def add(self, start: int, end: int, distance: float) -> bool:
        """False if the pair already has another distance."""
        if start < self._size:
            matrix, pair = self._from_sites, (start, end)
        else:
            matrix, pair = self._from_points, (start - self._size, end)
        known = matrix.item(pair)
        matrix[pair] = distance
        return math.isnan(known) or known == distance

    def matrices(self, depot_covers: bool) -> tuple[Floats, Floats, list[str]]:
        """`travel`, `cover`, and remarks on what was assumed and what is missing."""
        from_sites, from_points = (
            np.where(np.isnan(each), math.inf, each)
            for each in (self._from_sites, self._from_points)
        )
        remarks: list[str] = []
        travel = self._travel(from_sites[:, : self._size], remarks)
        first = 0 if depot_covers else 1
        cover = np.full((self._size, len(self._points)), math.inf)
        cover[first:] = self._cover(
            from_points.T[first:], from_sites[first:, self._size :], remarks
        )
        return travel, cover, remarks

    def _travel(self, travel: Floats, remarks: list[str]) -> Floats:
        given = np.isfinite(travel)
        if given.any() and not (given & given.T).any():
            if _has_round_trip(given):
                remarks.append("no two sites have a distance both ways, so every road is one-way")
            else:
                remarks.append("sites have distances one way only, so each is used both ways")
                travel = np.minimum(travel, travel.T)
        lacking = np.isinf(travel) & ~np.eye(self._size, dtype=np.bool_)
        self.missing += int(lacking.sum())
        for pairs, fact in (
            (lacking, "missing pairs of sites, which are not travelled"),
            (travel == 0, "pairs of sites at distance 0, which is not taken as 'no road'"),
        ):
            if pairs.any():
                remarks.append(_counted(fact, pairs, self._sites, self._sites))
        return travel

    def _cover(self, inward: Floats, outward: Floats, remarks: list[str]) -> Floats:
        """People go from a demand point to a site, unless the table has no pair both ways."""
        if np.isfinite(outward).any() and not (np.isfinite(inward) & np.isfinite(outward)).any():
            remarks.append("distances from sites to demand points are used for the way back")
            inward = np.minimum(inward, outward)
        lacking = np.isinf(inward)
        self.missing += int(lacking.sum())
        if lacking.any():
            fact = "missing pairs of a demand point and a site, which are not covered"
            remarks.append(_counted(fact, lacking.T, self._points, self._sites[-len(inward) :]))
        return inward


def _has_round_trip(roads: Bools) -> bool:
    reached, frontier = roads[0].copy(), roads[0]
    while frontier.any():
        frontier = roads[frontier].any(axis=0) & ~reached
        reached |= frontier
    return bool(reached[0])


def _counted(fact: str, pairs: Bools, origins: Sequence[str], targets: Sequence[str]) -> str:
    start, end = divmod(int(pairs.argmax()), len(targets))
    return f"{fact}: {pairs.sum():,}, such as from {origins[start]!r} to {targets[end]!r}"
