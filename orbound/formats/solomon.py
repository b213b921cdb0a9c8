"""Routing instances with time windows, in the format of Solomon (1987)."""

import math
from typing import Any

import numpy as np

from orbound.formats import distances
from orbound.formats.routing import RoutingFile
from orbound.formats.source import Source
from orbound.problems.routing import Routing

_COLUMNS = ("x", "y", "demand", "ready time", "due date", "service time")


def recognises(source: Source) -> bool:
    return "VEHICLE" in [line.strip().upper() for line in source.text[:1000].split("\n")]


def read(source: Source, *, round: str = "tenths", **limits: Any) -> Routing:
    lines = source.lines()
    headings = [words[0].upper() for _, words in lines[:6]]
    if len(lines) < 7 or (headings[1], headings[4]) != ("VEHICLE", "CUSTOMER"):
        raise source.error("expected a name, a VEHICLE table, and a CUSTOMER table with the depot")
    line, fleet = lines[3]
    if len(fleet) != 2:
        raise source.error("expected the number of vehicles and their capacity", line)
    nodes = np.array([_node(source, number, *row) for number, row in enumerate(lines[6:])])
    return RoutingFile(
        travel=distances.rounded(distances.euclidean(nodes[:, :2], nodes[:, :2]), round),
        demands=nodes[:, 2],
        capacity=source.number(fleet[1], "capacity", line, least=0),
        service_times=nodes[:, 5],
        time_windows=nodes[:, 3:5],
        positions=nodes[:, :2],
        first_name=0,
        depot=0,
        max_length=math.inf,
        max_vehicles=source.whole(fleet[0], "the number of vehicles", line, least=1),
    ).problem(source, **limits)


def _node(source: Source, number: int, line: int, words: list[str]) -> list[float]:
    if len(words) > 1 + len(_COLUMNS):
        raise source.error("orbound does not model further columns, such as pickups", line)
    if len(words) <= len(_COLUMNS) or source.whole(words[0], "customer", line) != number:
        raise source.error(f"expected customer {number}, then {', '.join(_COLUMNS)}", line)
    return [
        source.number(word, what, line, least=-math.inf if what in "xy" else 0)
        for word, what in zip(words[1:], _COLUMNS, strict=True)
    ]
