"""The vehicles of a VRPLIB file, as PyVRP extends the format.

An attribute is a keyword with one value for all, or a section with a line for each vehicle.
"""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from orbound.formats.instances.tsplib import Document
from orbound.pricing.paths.resources import Resource
from orbound.problems.routing.vehicles import VehicleType
from orbound.support.arrays import Floats

_NUMBERS = {
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
}
_CAPACITIES, _DEPOTS = "CAPACITY_SECTION", "VEHICLES_DEPOT_SECTION"
_CUSTOMERS = "VEHICLES_ALLOWED_CLIENTS_SECTION"
_SECTIONS = (*(key + "_SECTION" for key in _NUMBERS), _CAPACITIES, _DEPOTS, _CUSTOMERS)
KEYWORDS = (*_NUMBERS, *_SECTIONS)


def are_listed(document: Document) -> bool:
    return any(key in document for key in _SECTIONS)


def read(
    document: Document, travel: Floats, demands: Floats, depots: Sequence[int], returns: bool
) -> list[VehicleType]:
    """`demands` has a column for each kind of load. Without any attribute there is no type."""
    common = {name: document.number(key, 0) for key, name in _NUMBERS.items() if key in document}
    if not returns:
        common["returns"] = False
    if demands.shape[1] > 1 and _CAPACITIES not in document:
        raise document.source.error(f"several kinds of demand need a {_CAPACITIES}")
    if len(depots) > 1 and _DEPOTS not in document:
        cause = f"several depots ({len(depots)}) need a {_DEPOTS}, with the depot of each vehicle"
        raise document.source.error(cause, document["DEPOT_SECTION"].line)
    if not are_listed(document):
        return [_type(None, travel, demands, **common)] if common else []

    entry, own = document["VEHICLES"], dict[str, list[Any]]()
    count = document.source.whole(entry.value, "VEHICLES", entry.line, least=1)
    for key, name in _NUMBERS.items():
        if (section := key + "_SECTION") in document:
            own[name] = document.table(section, "vehicle", count, 1, least=0)[:, 0].tolist()
    if _CAPACITIES in document:
        own["capacities"] = document.table(
            _CAPACITIES, "vehicle", count, demands.shape[1], 0
        ).tolist()
    if _CUSTOMERS in document:
        own["customers"] = document.customer_lists(_CUSTOMERS, "vehicle", count, depots)
    if _DEPOTS in document:
        own["start"] = document.table(_DEPOTS, "vehicle", count, 1, least=1)[:, 0].tolist()
        for start in (each for each in own["start"] if each - 1 not in depots):
            cause = f"{_DEPOTS} has node {start:g}, which is not in DEPOT_SECTION"
            raise document.source.error(cause, document[_DEPOTS].line)
        own["start"] = list(map(int, own["start"]))
    return [
        _type(len(list(alike)), travel, demands, **common | dict(zip(own, values, strict=True)))
        for values, alike in groupby(zip(*own.values(), strict=True))
    ]


def _type(count: int | None, travel: Floats, demands: Floats, **given: Any) -> VehicleType:
    capacity, *others = given.pop("capacities", [None])
    limits = [Resource(load, most) for load, most in zip(demands.T[1:], others, strict=True)]
    if (max_distance := given.pop("max_distance", math.inf)) < math.inf:
        limits.append(Resource(travel, max_distance))
    return VehicleType(count, capacity, resources=tuple(limits), **given)
