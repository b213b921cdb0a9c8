"""Routing instances with time windows, in the format of Solomon (1987)."""

import math
import re
from itertools import islice
from typing import Any

import numpy as np

from orbound.formats.instances import distances
from orbound.formats.instances.routing import RoutingFile
from orbound.formats.limits import CUSTOMERS
from orbound.formats.source import Source
from orbound.problems.routing.problem import Routing
from orbound.support.arrays import Floats

ROUNDING = "tenths"

_COLUMNS = ("x", "y", "demand", "ready time", "due date", "service time")
_HEADING_LINES = 6
_PUBLISHED_NAME, _PUBLISHED_SIZES = re.compile(r"(C|R|RC)[12]\d\d"), (25, 50, 100)


def recognises(source: Source) -> bool:
    return "VEHICLE" in [line.strip().upper() for line in source.text[:1000].split("\n")]


def read(source: Source, *, round: str = ROUNDING, **limits: Any) -> Routing:
    lines = list(islice(source.lines(), _HEADING_LINES + CUSTOMERS.most + 2))
    rows = lines[_HEADING_LINES:]
    headings = [words[0].upper() for _, words in lines[:_HEADING_LINES]]
    if not rows or (headings[1], headings[4]) != ("VEHICLE", "CUSTOMER"):
        raise source.error("expected a name, a VEHICLE table, and a CUSTOMER table with the depot")
    CUSTOMERS.check(len(rows) - 1, source.error, rows[-1][0])
    line, fleet = lines[3]
    if len(fleet) != 2:
        raise source.error("expected the number of vehicles and their capacity", line)
    nodes = np.array([_node(source, number, *row) for number, row in enumerate(rows)])
    _check_end(source, headings[0], len(rows) - 1, rows[-1][0])
    return routing_file(source, nodes, fleet, line, round).problem(source, **limits)


def routing_file(
    source: Source, nodes: Floats, fleet: list[str], line: int, round: str
) -> RoutingFile:
    """From each node's x, y, demand, window and service time, and the line on the vehicles."""
    return RoutingFile(
        travel=distances.rounded(distances.euclidean(nodes[:, :2], nodes[:, :2]), round),
        demands=nodes[:, 2],
        capacity=source.number(fleet[1], "capacity", line, least=0),
        service_times=nodes[:, 5],
        time_windows=nodes[:, 3:5],
        positions=nodes[:, :2],
        first_name=0,
        depots=[0],
        max_length=math.inf,
        max_vehicles=source.whole(fleet[0], "the number of vehicles", line, least=1),
    )


def _check_end(source: Source, name: str, customers: int, line: int) -> None:
    """The format has no count and no end mark, but its columns are aligned."""
    previous, last = source.text.rsplit("\n", 2)[-2:]
    if source.ends_in_a_word and len(last) < len(previous.rstrip()):
        raise source.error("the file may be cut short; if it is whole, end this line", line)
    if _PUBLISHED_NAME.fullmatch(name) and customers not in _PUBLISHED_SIZES:
        doubt = f"{name} has 25, 50 or 100 customers, not {customers}; the file may be cut short"
        source.note(doubt)


def _node(source: Source, number: int, line: int, words: list[str]) -> list[float]:
    if len(words) > 1 + len(_COLUMNS):
        raise source.error("orbound does not model further columns, such as pickups", line)
    if len(words) <= len(_COLUMNS) or source.whole(words[0], "customer", line) != number:
        raise source.error(f"expected customer {number}, then {', '.join(_COLUMNS)}", line)
    return [
        source.number(word, what, line, least=-math.inf if what in "xy" else 0)
        for word, what in zip(words[1:], _COLUMNS, strict=True)
    ]
