"""Branching on regions of the map.

A decision on one site or edge moves the bound little, as a neighbour can stand in for it. One on
the routes that enter a region leaves no such way out. Strong branching chooses among all kinds.
"""

from collections.abc import Iterator
from itertools import chain, pairwise, zip_longest

import numpy as np

from orbound.core.branching import of_block, splits
from orbound.core.columns import Primal
from orbound.core.model import Split
from orbound.core.rows import Arcs, Row, Visits
from orbound.support.arrays import Floats

_CENTRES = 20
_SIZES = (0.04, 0.08, 0.14, 0.22, 0.32, 0.45, 0.6, 0.8)
"""Of a region, as shares of all sites."""

_LEAST_FRACTION = 0.05

Region = tuple[int, ...]


def on_regions(travel: Floats, primal: Primal) -> Iterator[Split]:
    """In turn: the visits to a site, an edge, the entries to a region, and the visits to one."""
    flow = np.zeros(travel.shape)
    for column, value in of_block(primal, None).items():
        for tail, head in pairwise((0, *column.path, 0)):
            flow[tail, head] += value
    visits, edges = flow.sum(axis=0), np.triu(flow + flow.T)
    at_sites = {(site,): visits[site] for site in range(1, len(flow)) if visits[site]}
    on_edges = {(a, b): edges[a, b] for a, b in np.argwhere(edges).tolist()}
    in_regions = {region: visits[list(region)].sum() for region in _regions(travel, visits)}
    entries = {each: total - flow[np.ix_(each, each)].sum() for each, total in in_regions.items()}
    kinds = (
        splits(at_sites, lambda site: (Visits(site), None)),
        splits(on_edges, lambda edge: (Arcs([edge, edge[::-1]]), None)),
        _on_entries(entries, len(flow)),
        splits(in_regions, lambda region: (Visits(region), None)),
    )
    return filter(None, chain.from_iterable(zip_longest(*kinds)))


def _regions(travel: Floats, visits: Floats) -> Iterator[Region]:
    """The sites farthest from the depot, and those nearest to each of the most visited."""
    centres = np.argsort(-visits[1:].round(6), kind="stable")[:_CENTRES] + 1
    for distances in (-travel[0], *travel[centres[visits[centres] > 0]]):
        order = np.argsort(distances[1:], kind="stable") + 1
        for share in _SIZES:
            if (size := round(share * len(order))) > 1:
                yield tuple(sorted(order[:size].tolist()))


def _on_entries(entries: dict[Region, float], sites: int) -> Iterator[Split]:
    """The border is counted in both directions, so that a route and its reverse count alike."""
    for region in sorted(entries, key=lambda each: abs(entries[each] % 1 - 0.5)):
        if _LEAST_FRACTION < entries[region] % 1 < 1 - _LEAST_FRACTION:
            inside = np.isin(np.arange(sites), region)
            border, floor = Arcs(np.argwhere(inside[:, None] != inside)), int(entries[region])
            yield [Row(border, upper=2 * floor), Row(border, lower=2 * floor + 2)]
