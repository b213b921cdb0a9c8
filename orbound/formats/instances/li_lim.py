"""Pickups and deliveries with time windows, in the format of Li and Lim (2001)."""

import math
import re
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from orbound.formats.instances.routing import shipments
from orbound.formats.instances.solomon import routing_file
from orbound.formats.limits import CUSTOMERS
from orbound.formats.source import Source
from orbound.problems.routing.problem import Routing

_COLUMNS = ("x", "y", "demand", "ready time", "due date", "service time", "pickup", "delivery")
_START = re.compile(r"\s*([\d.]+[ \t]+){2}[\d.]+\s*\n\s*0([ \t]+[\d.eE+-]+){8}\s*\n")


def recognises(source: Source) -> bool:
    return _START.match(source.text[:1000]) is not None


def read(source: Source, *, round: str = "none", **limits: Any) -> Routing:
    (line, fleet), *rows = islice(source.lines(), CUSTOMERS.most + 3)
    if len(fleet) != 3 or not rows:
        raise source.error("expected the vehicles, their capacity and speed; then the nodes", line)
    CUSTOMERS.check(len(rows) - 1, source.error, rows[-1][0])
    if source.number(fleet[2], "speed", line) not in (0, 1):  # Both stand for time = distance.
        raise source.error(f"orbound reads a speed of 1, not {fleet[2]}", line)
    nodes = np.array([_node(source, number, *row) for number, row in enumerate(rows)])
    file = routing_file(source, nodes, fleet, line, round)
    pairs = shipments(source, nodes[:, [2, 6, 7]], [line for line, _ in rows], 0)
    return replace(file, pairs=pairs).problem(source, **limits)


def _node(source: Source, number: int, line: int, words: list[str]) -> list[float]:
    if len(words) != 1 + len(_COLUMNS) or source.whole(words[0], "node", line) != number:
        raise source.error(f"expected node {number}, then {', '.join(_COLUMNS)}", line)
    return [
        source.number(word, what, line, least=-math.inf if what in _COLUMNS[:3] else 0)
        for word, what in zip(words[1:], _COLUMNS, strict=True)
    ]
