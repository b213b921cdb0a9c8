"""The method of Sylva and Crema (2004; Sarpong, 2013, section 2.5.2), for any number of objectives.

It minimizes one fixed weighted sum over the region that no known point dominates, until that is
empty. The paper describes the region with a binary variable and a big-M row per point and
objective. Here it is a union of zones, each the points up to one corner, and they are solved one
at a time. So the model does not grow, and no objective needs an upper bound.
"""

from collections.abc import Iterator
from operator import le

from orbound.compact.scalarizer import Corner, Optimum, Scalarizer, lowered


def sylva_crema(model: Scalarizer) -> Iterator[Optimum]:
    """The whole front."""
    weights = [1 for _ in model.objectives]
    zones = [model.anywhere]
    empty: list[Corner] = []
    while zones:
        optimum = model.weighted(weights, zones[0])
        if optimum is None:
            empty.append(zones.pop(0))
        else:
            yield optimum
            zones = _without(optimum.point, zones, empty)


def _without(point: Corner, zones: list[Corner], empty: list[Corner]) -> list[Corner]:
    """The zones, less all that `point` dominates: what is left beats it in some objective."""
    kept = [zone for zone in zones if not _within(point, zone)]
    parts = {
        lowered(zone, objective, value - 1)
        for zone in zones
        if _within(point, zone)
        for objective, value in enumerate(point)
    }
    # In descending order a part comes after every part that holds it.
    for part in sorted(parts, reverse=True):
        if not any(_within(part, zone) for zone in kept + empty):
            kept.append(part)
    return kept


def _within(point: Corner, corner: Corner) -> bool:
    return all(map(le, point, corner))
