"""The covering tour's heuristics for IPPS and SOGA (Sarpong, 2013, section 4.4.5).

A column here is just a route, and what it covers follows at each level. So the thesis's change of
the covered set comes free, and what is left to do is to drop the stops that it makes redundant.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from orbound.core.columns import Column
from orbound.core.pricer import Duals
from orbound.problems.routes import RouteColumns
from orbound.support.arrays import Bools, Floats


def for_lower_levels(
    column_of: RouteColumns, rows: Floats, column: Column, duals: Duals
) -> Iterator[Column]:
    """IPPS: gives up the farthest row that the route serves, for as long as it still pays."""
    stops = list(column.path)
    walks = rows[stops].min(axis=0)
    for radius in np.unique(walks[np.isfinite(walks)])[-2::-1]:
        covers = rows <= radius
        needed = _without_redundant(stops, covers)
        if needed != stops:
            stops, earned = needed, duals.values[: rows.shape[1]] @ covers[needed].any(axis=0)
            made = column_of.known_feasible([stops])
            if not made or made[0].cost + duals.constant >= earned:
                return
            yield made[0]


def for_other_duals(
    column_of: RouteColumns, covers: Bools, column: Column, duals: Duals
) -> list[Column]:
    """SOGA: keeps the stops that earn something at another level's rows and duals."""
    stops = _without_redundant(column.path, covers & (duals.values[: covers.shape[1]] > 0))
    return column_of.known_feasible([stops]) if len(stops) < len(column.path) else []


def _without_redundant(stops: Sequence[int], covers: Bools) -> list[int]:
    """Drops, one by one, each stop whose rows the others cover too."""
    counts, kept = covers[list(stops)].sum(axis=0), []
    for stop in stops:
        if (counts[covers[stop]] == 1).any():
            kept.append(stop)
        else:
            counts -= covers[stop]
    return kept
