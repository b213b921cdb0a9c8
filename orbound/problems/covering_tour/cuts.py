"""Covering cuts: rows that need k different stops need ⌈k / max_stops⌉ routes.

So many routes must touch the sites of those rows. With mandatory sites alone this is a rounded
capacity cut, in the stronger form that counts a route once however often it enters. The classical
cut that some route enters the sites of one row is that row itself.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property, reduce

import numpy as np

from orbound.core import branching
from orbound.core.columns import Batch, Primal
from orbound.core.rows import Row, Touches
from orbound.problems.covering_tour.hitting_sets import HittingSets
from orbound.support import tolerances
from orbound.support.arrays import Bools, Floats

_SEEDS, _CUTS = 20, 8
_VIOLATION = 0.02


def serving(covers: Bools, columns: Batch) -> Bools:
    """Columns × rows, from sites × rows."""
    return reduce(np.logical_or, (covers[stops] for stops in columns.paths.T))


class CoveringCuts:
    """`covers` is sites × rows."""

    def __init__(self, covers: Bools, max_stops: float) -> None:
        self._covers, self._max_stops = covers, max_stops
        self._servable: defaultdict[float, list[int]] = defaultdict(list)
        """For a number of stops, sets of rows that they may serve. So they may serve any part."""

    def __call__(self, primal: Primal) -> list[Row]:
        primal = branching.of_block(primal, None)
        shares = np.array(list(primal.values()))
        if not self._covers.shape[1] or np.allclose(
            shares, shares.round(), atol=tolerances.INTEGRALITY
        ):
            return []
        served = serving(self._covers, Batch(primal)).T
        clusters = {rows.tobytes(): (rows, total) for rows, total in _clusters(served, shares)}
        found = []
        for rows, total in sorted(clusters.values(), key=lambda each: -each[0].sum()):
            routes = math.floor(total + _VIOLATION)
            if self._need_more(rows, routes and routes * self._max_stops):
                sites = np.flatnonzero(self._covers[:, rows].any(axis=1))
                found.append((total - routes, len(sites), Row(Touches(sites), lower=routes + 1)))
        return [row for *_, row in sorted(found, key=lambda each: each[:2])[:_CUTS]]

    @cached_property
    def _hitting(self) -> HittingSets:
        return HittingSets(self._covers)

    def _need_more(self, rows: Bools, stops: float) -> bool:
        """Whether it is proven that so many stops cannot serve these rows."""
        bits = _as_bits(rows)
        if bits.bit_count() <= stops or any(not bits & ~each for each in self._servable[stops]):
            return False
        if self._hitting.need_more(rows, int(stops)):
            return True
        self._servable[stops].append(bits)
        return False


class ShareCuts(CoveringCuts):
    """For rows that may be left unmet, as long as their `people` together are at most `spare`.

    With no route at all, this is a cover inequality of that knapsack.
    """

    def __init__(self, covers: Bools, people: Floats, spare: float, max_stops: float) -> None:
        super().__init__(covers, max_stops)
        # A row that must be met has more than the spare people, and any such number will do.
        self._people, self._spare = np.minimum(people, 2 * spare + 1), spare

    def _need_more(self, rows: Bools, stops: float) -> bool:
        """Coverage is submodular, so stops serve at most the sum of what each one does."""
        people = self._people[rows]
        best = np.sort(self._covers[:, rows] @ people)[::-1][: int(min(stops, len(self._covers)))]
        return bool(people.sum() * (1 - tolerances.OBJECTIVE) - best.sum() > self._spare)


def _as_bits(flags: Bools) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _clusters(serving: Bools, shares: Floats) -> Iterator[tuple[Bools, float]]:
    """Sets of rows that few routes serve, each with the weight of those routes.

    `serving` is rows × routes. From each seed, the row that brings in the least weight joins next.
    """
    yield np.ones(len(serving), np.bool_), float(shares[serving.any(axis=0)].sum())
    weighted, seen = serving * shares, set()
    for seed in np.unique(np.linspace(0, len(serving) - 1, _SEEDS).astype(int)):
        inside = serving[seed]
        while inside.tobytes() not in seen:
            seen.add(inside.tobytes())
            more = weighted @ ~inside
            if not more.any():
                break
            yield more == 0, float(shares[inside].sum())
            inside = inside | serving[np.where(more > 0, more, math.inf).argmin()]
