"""Routing instances in the VRPLIB format, in the spellings of CVRPLIB, LKH-3 and Vigo."""

import math
from typing import Any

import numpy as np

from orbound.formats.instances import distances
from orbound.formats.instances.routing import RoutingFile
from orbound.formats.instances.tsplib import Document, declared_type
from orbound.formats.source import Source
from orbound.problems.routing.problem import Routing
from orbound.support.arrays import Floats

_SYNONYMS = {"MAX. LENGTH": "DISTANCE", "SERV. TIME": "SERVICE_TIME"}
_TYPES = ("CVRP", "ACVRP", "DCVRP", "ADCVRP", "VRPTW", "CVRPTW", "VRP")
_KNOWN = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "DISTANCE", "SERVICE_TIME", "VEHICLES"),
    *("SCALE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "DEMAND_SECTION"),
    *("DEPOT_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"),
)
_ROUNDINGS = {"EUC_2D": "nearest", "EXACT_2D": "none", "FLOOR_2D": "down", "CEIL_2D": "up"}


def recognises(source: Source) -> bool:
    return declared_type(source) is not None


def read(source: Source, *, round: str | None = None, **limits: Any) -> Routing:
    document = Document(source, _SYNONYMS)
    if "TYPE" in document:
        document.choice("TYPE", _TYPES)
    document.refuse_others(_KNOWN)
    demands = document.per_node("DEMAND_SECTION", 1, least=0)[:, 0]
    positions = _optional(document, "NODE_COORD_SECTION", 2, -math.inf)
    if positions is None:
        positions = _optional(document, "DISPLAY_DATA_SECTION", 2, -math.inf)
    service = _optional(document, "SERVICE_TIME_SECTION", 1, 0)
    uniform_service = np.full(document.size, document.number("SERVICE_TIME", 0))
    return RoutingFile(
        travel=_travel(document, round),
        demands=demands,
        capacity=document.number("CAPACITY", math.inf),
        service_times=uniform_service if service is None else service[:, 0],
        time_windows=_optional(document, "TIME_WINDOW_SECTION", 2, 0),
        positions=positions,
        first_name=1,
        depot=_depot(document),
        # Files write 0 for "no limit".
        max_length=document.number("DISTANCE", 0) or math.inf,
        max_vehicles=document.number("VEHICLES", 0) or math.inf,
    ).problem(source, **limits)


def rounding(source: Source) -> str:
    """What the file itself asks for, in the words of the option `round`."""
    document = Document(Source(source.name, source.text), _SYNONYMS)
    kind, scale = document["EDGE_WEIGHT_TYPE"].value.upper(), document.number("SCALE", 1) or 1
    name = _ROUNDINGS.get(kind, "none")
    return name if name == "none" or scale == 1 else f"{name}, to multiples of {1 / scale:g}"


def _optional(document: Document, key: str, width: int, least: float) -> Floats | None:
    return document.per_node(key, width, least) if key in document else None


def _travel(document: Document, rounding: str | None) -> Floats:
    kind = document.choice("EDGE_WEIGHT_TYPE", [*_ROUNDINGS, "EXPLICIT"])
    if kind == "EXPLICIT":
        return distances.rounded(document.edge_weights(least=0), rounding or "none")
    positions = document.per_node("NODE_COORD_SECTION", 2)
    exact = distances.euclidean(positions, positions)
    if rounding is not None:
        return distances.rounded(exact, rounding)
    scale = document.number("SCALE", 1) or 1  # It sets the precision, not the unit.
    return distances.rounded(exact * scale, _ROUNDINGS[kind]) / scale


def _depot(document: Document) -> int:
    if "DEPOT_SECTION" not in document:
        return 0
    nodes = [node for node in document.numbers("DEPOT_SECTION", None).tolist() if node != -1]
    line = document["DEPOT_SECTION"].line
    if len(nodes) > 1:
        raise document.source.error(f"orbound does not model several depots ({len(nodes)})", line)
    if not nodes or not nodes[0].is_integer() or not 1 <= nodes[0] <= document.size:
        raise document.source.error("DEPOT_SECTION needs the number of a node", line)
    return int(nodes[0]) - 1
