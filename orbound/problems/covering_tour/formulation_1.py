"""Formulation 1: demand points are assigned to visited sites (Sarpong, 2013, section 4.3).

Its LP assigns a share z of a point to a site, with z at most the site's visits, and z times their
distance at most the cover distance. So a point is served if Σ min(visits, share allowed) ≥ 1 over
the sites. That needs no variables z: for each set of sites that give their whole share, it is a row
on the visits to the rest, and the most violated row is plain to see. The bound is the same, from an
LP with dozens of rows and not thousands.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from orbound.core.columns import Batch, Primal
from orbound.core.model import Heuristics, Model
from orbound.core.rows import Row, Visits
from orbound.support import tolerances
from orbound.support.arrays import Floats

_ROWS_PER_ROUND = 20


def formulation_1(
    mandatory: Model, exact: Model, cover: Floats, radius: float, radii: Sequence[float]
) -> Model:
    """From the model that has only the mandatory sites' rows, and the one that plans must meet."""

    def violated(primal: Primal) -> Iterator[Row]:
        visits, shares = _visits(primal, len(cover)), _shares(cover, radius)
        served = np.minimum(visits, shares).sum(axis=0)
        for point in np.argsort(served, kind="stable")[:_ROWS_PER_ROUND]:
            if served[point] < 1 - tolerances.FEASIBILITY:
                share = shares[:, point]
                whole = (share < visits[:, 0]) | (share == 0)
                yield Row(Visits(np.flatnonzero(~whole)), lower=1 - float(share[whole].sum()))

    def reach(primal: Primal) -> float:
        visits = _visits(primal, len(cover))

        def serves(radius: float) -> bool:
            served = np.minimum(visits, _shares(cover, radius)).sum(axis=0)
            return bool((served >= 1 - tolerances.FEASIBILITY).all())

        return radii[min(bisect_left(radii, True, key=serves), len(radii) - 1)]

    heuristics = Heuristics(mandatory.heuristics.seeds, construct=exact.heuristics.construct)
    lp, rules = replace(mandatory.lp, lazy_rows=violated), replace(mandatory.rules, cuts=())
    return Model(lp, heuristics, rules, integer=exact, reach=reach)


def _visits(primal: Primal, sites: int) -> Floats:
    """A column with an entry for each site. Every plan has the depot."""
    visits, counted = np.zeros((sites, 1)), Batch(primal).visits @ np.array([*primal.values()])
    visits[: len(counted), 0] = counted
    visits[0] = 1
    return visits


def _shares(cover: Floats, radius: float) -> Floats:
    """The most of each point that each site may serve."""
    return np.divide(radius, cover, out=np.ones_like(cover), where=cover > radius)
