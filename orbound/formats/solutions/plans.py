"""Plans to be checked: a `.sol` file, a TSPLIB tour, or one of our results."""

import json
import operator
import re
from collections.abc import Hashable, Sequence
from itertools import dropwhile, takewhile
from pathlib import Path
from typing import Any, NamedTuple

from orbound.core.result import FORMAT
from orbound.formats.source import Source

_ROUTE = re.compile(r"route\s*#?\s*(\d{1,9})\s*:(.*)", re.IGNORECASE)
_COST = re.compile(r"cost\s*:?\s*(\S+)", re.IGNORECASE)
_TOUR = re.compile(r"^\s*TOUR_SECTION", re.IGNORECASE | re.MULTILINE)


class Plan(NamedTuple):
    routes: list[list[Hashable]]
    vehicles: list[int]  # of the routes, as far as the file states them
    claimed: list[float]  # the objective values, likewise
    precision: float  # of those values


def read_plans(path: Path, names: Sequence[Hashable]) -> list[Plan]:
    """`names` are the instance's, depots first. A `.sol` file has their positions, from 0."""
    source = Source.open(path)
    if source.text.lstrip()[0] in "{[":
        return _from_result(source)
    return [(_from_tour if _TOUR.search(source.text) else _from_sol)(source, names)]


def _from_tour(source: Source, names: Sequence[Hashable]) -> Plan:
    """It may start anywhere. TSPLIB's tours may not state a DIMENSION."""
    lines = dropwhile(lambda each: not _TOUR.match(each[1][0]), source.lines())
    words = [(line, word) for line, words in list(lines)[1:] for word in words]
    listed = takewhile(lambda each: each[1].upper() not in ("-1", "EOF"), words)
    tour: list[Hashable] = [source.whole(word, "node", line, least=1) for line, word in listed]
    if names[0] not in tour:
        raise source.error(f"the tour does not have node {names[0]}")
    depot = tour.index(names[0])
    return Plan([tour[depot + 1 :] + tour[:depot]], [], [], 0.0)


def _from_sol(source: Source, names: Sequence[Hashable]) -> Plan:
    """Route k is driven by the k-th vehicle."""
    plan = Plan([], [], [], 0.0)
    for line, words in source.lines():
        text = " ".join(words)
        if route := _ROUTE.fullmatch(text):
            numbers = [source.whole(word, "customer", line, least=1) for word in route[2].split()]
            if max(numbers, default=0) >= len(names):
                raise source.error(f"the instance has no customer {max(numbers)}", line)
            plan.routes.append([names[number] for number in numbers])
            plan.vehicles.append(int(route[1]) - 1)
        elif cost := _COST.fullmatch(text):
            value = source.number(cost[1], "cost", line)
            # Half a unit of the last digit, wherever an exponent puts that.
            digits, _, exponent = cost[1].lower().partition("e")
            half = f"0.{'0' * len(digits.partition('.')[2])}5e{exponent or 0}"
            plan = plan._replace(claimed=[value], precision=float(half))
        elif not text[0].isalpha() or text.lower().startswith(("route ", "route#", "cost ")):
            raise source.error("expected 'Route #k: customers' or 'Cost value'", line)
    if not plan.routes:
        raise source.error("there is no line 'Route #1: ...'")
    return plan


def _from_result(source: Source) -> list[Plan]:
    try:
        result = json.loads(source.text)
        version = result["format"]
        plans = [
            Plan(
                [list(map(_name, _array(route))) for route in _array(each["routes"])],
                [operator.index(vehicle) for vehicle in _array(each.get("vehicles", []))],
                list(map(float, _array(each["objectives"]))),
                0.0,
            )
            for each in result["solutions"]
        ]
    except json.JSONDecodeError as error:
        raise source.error(f"this is not JSON: {error.msg}", error.lineno) from None
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError):
        raise source.error("this is not a result of orbound with routes") from None
    if version != FORMAT:
        raise source.error(f"result format {version!r} is unknown to this version of orbound")
    if not plans:
        raise source.error("the result has no solution to check")
    return plans


def _array(value: object) -> list[Any]:
    if not isinstance(value, list):
        raise TypeError
    return value


def _name(value: object) -> Hashable:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise TypeError
    return value
