"""Routing instances in the VRPLIB format, and TSPLIB's tours.

It takes the spellings of CVRPLIB, LKH-3 and Vigo, and the extensions of PyVRP.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from orbound.formats.instances import distances, vrplib_vehicles
from orbound.formats.instances.edge_weights import WEIGHT_TYPES
from orbound.formats.instances.routing import RoutingFile, shipments
from orbound.formats.instances.tsplib import Document, declared_type
from orbound.formats.source import Source
from orbound.problems.routing.problem import Routing
from orbound.support.arrays import Floats

_SYNONYMS = {"MAX. LENGTH": "DISTANCE", "SERV. TIME": "SERVICE_TIME"}
_TOURS = ("TSP", "ATSP", "TSPTW")
_TYPES = (
    *("CVRP", "ACVRP", "DCVRP", "ADCVRP", "VRPTW", "CVRPTW", "VRP", "OVRP", "HFVRP", "HVRP"),
    *("MDVRP", "MDVRPTW", "SDVRPTW", "GVRP", "PCVRP", "PCVRPTW", "PDPTW", *_TOURS),
)
_GROUPS, _SHIPMENTS = "MUTUALLY_EXCLUSIVE_GROUP_SECTION", "PICKUP_AND_DELIVERY_SECTION"
_KNOWN = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "DISTANCE", "SERVICE_TIME", "VEHICLES"),
    *("SCALE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "DEMAND_SECTION"),
    *("DEPOT_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION", "PRIZE_SECTION", _GROUPS),
    *vrplib_vehicles.KEYWORDS,
)


def recognises(source: Source) -> bool:
    return declared_type(source) is not None


def read(source: Source, *, round: str | None = None, **limits: Any) -> Routing:
    document = Document(source, _SYNONYMS)
    kind = document.choice("TYPE", _TYPES) if "TYPE" in document else "CVRP"
    document.refuse_others((*_KNOWN, _SHIPMENTS) if kind == "PDPTW" else _KNOWN)
    travel, depots, demands = _travel(document, round), _depots(document), _demands(document, kind)
    service = _optional(document, "SERVICE_TIME_SECTION", 1, 0)
    uniform_service = np.full(document.size, document.number("SERVICE_TIME", 0))
    prizes = _optional(document, "PRIZE_SECTION", 1, 0)
    # Files write 0 for "no limit", and for a customer who must be visited.
    most = document.number("VEHICLES", kind in _TOURS) or math.inf
    file = RoutingFile(
        travel=travel,
        demands=demands[:, 0],
        capacity=document.number("CAPACITY", math.inf),
        service_times=uniform_service if service is None else service[:, 0],
        time_windows=_optional(document, "TIME_WINDOW_SECTION", 2, 0),
        positions=_positions(document),
        first_name=1,
        depots=depots,
        max_length=document.number("DISTANCE", 0) or math.inf,
        max_vehicles=math.inf if vrplib_vehicles.are_listed(document) else float(most),
        vehicles=vrplib_vehicles.read(document, travel, demands, depots, returns=kind != "OVRP"),
        penalties=None if prizes is None else np.where(prizes > 0, prizes, math.inf)[:, 0],
        groups=document.customer_lists(_GROUPS, "group", None, depots)
        if _GROUPS in document
        else (),
    )
    return (_with_shipments(file, document) if kind == "PDPTW" else file).problem(source, **limits)


def rounding(source: Source) -> str:
    """What the file itself asks for, in the words of the option `round`."""
    document = Document(Source(source.name, source.text), _SYNONYMS)
    kind, scale = document["EDGE_WEIGHT_TYPE"].value.upper(), document.number("SCALE", 1) or 1
    name = WEIGHT_TYPES[kind].rounding if kind in WEIGHT_TYPES else "none"
    return name if name == "none" or scale == 1 else f"{name}, to multiples of {1 / scale:g}"


def _optional(document: Document, key: str, width: int, least: float) -> Floats | None:
    return document.per_node(key, width, least) if key in document else None


def _demands(document: Document, kind: str) -> Floats:
    if kind in (*_TOURS, "PDPTW") and "DEMAND_SECTION" not in document:
        return np.zeros((document.size, 1))
    several = "CAPACITY_SECTION" in document
    return document.per_node(
        "DEMAND_SECTION", document.width("DEMAND_SECTION") if several else 1, 0
    )


def _with_shipments(file: RoutingFile, document: Document) -> RoutingFile:
    """A line has a demand, a window, a service time, a pickup and a delivery."""
    table = document.per_node(_SHIPMENTS, 6)
    if (table[:, 1:] < 0).any():
        cause = f"only a demand can be negative in {_SHIPMENTS}"
        raise document.source.error(cause, document[_SHIPMENTS].line)
    rows = sorted(document[_SHIPMENTS].rows, key=lambda row: float(row[1][0]))
    pairs = shipments(document.source, table[:, [0, 4, 5]], [line for line, _ in rows], 1)
    return replace(
        file,
        demands=table[:, 0],
        time_windows=table[:, 1:3],
        service_times=table[:, 3],
        pairs=pairs,
    )


def _positions(document: Document) -> Floats | None:
    """For a map. GEO gives the latitude first."""
    if "NODE_COORD_SECTION" not in document:
        return _optional(document, "DISPLAY_DATA_SECTION", 2, -math.inf)
    kind = document["EDGE_WEIGHT_TYPE"].value.upper()
    width = WEIGHT_TYPES[kind].coordinates if kind in WEIGHT_TYPES else 2
    return document.per_node("NODE_COORD_SECTION", width)[:, [1, 0] if kind == "GEO" else [0, 1]]


def _travel(document: Document, rounding: str | None) -> Floats:
    kind = document.choice("EDGE_WEIGHT_TYPE", [*WEIGHT_TYPES, "EXPLICIT"])
    if kind == "EXPLICIT":
        return distances.rounded(document.edge_weights(least=0), rounding or "none")
    weights = WEIGHT_TYPES[kind]
    exact = weights.exact(document.per_node("NODE_COORD_SECTION", weights.coordinates))
    if rounding is not None:
        return distances.rounded(exact, rounding)
    scale = document.number("SCALE", 1) or 1  # It sets the precision, not the unit.
    return distances.rounded(exact * scale, weights.rounding) / scale


def _depots(document: Document) -> list[int]:
    if "DEPOT_SECTION" not in document:
        return [0]
    nodes = [node for node in document.numbers("DEPOT_SECTION", None).tolist() if node != -1]
    if not nodes or len(set(nodes).intersection(range(1, document.size + 1))) < len(nodes):
        cause = "DEPOT_SECTION needs the number of a node, or of several different ones"
        raise document.source.error(cause, document["DEPOT_SECTION"].line)
    return [int(node) - 1 for node in nodes]
