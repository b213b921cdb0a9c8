"""Plans to be checked: a `.sol` file, or one of our results."""

import json
import re
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from orbound.core.result import FORMAT
from orbound.formats.source import Source

_ROUTE = re.compile(r"route\s*#?\s*\d+\s*:(.*)", re.IGNORECASE)
_COST = re.compile(r"cost\s*:?\s*(\S+)", re.IGNORECASE)


class Plan(NamedTuple):
    routes: list[list[Hashable]]
    claimed: list[float]  # the objective values, as far as the file states them
    precision: float  # of those values


def read_plans(path: Path, names: Sequence[Hashable]) -> list[Plan]:
    """`names` are the instance's. A `.sol` file counts customers from 1, whatever their names."""
    source = Source.open(path)
    return _from_result(source) if source.text.lstrip()[0] in "{[" else [_from_sol(source, names)]


def _from_sol(source: Source, names: Sequence[Hashable]) -> Plan:
    plan = Plan([], [], 0.0)
    for line, words in source.lines():
        text = " ".join(words)
        if route := _ROUTE.fullmatch(text):
            numbers = [source.whole(word, "customer", line, least=1) for word in route[1].split()]
            if max(numbers, default=0) >= len(names):
                raise source.error(f"the instance has no customer {max(numbers)}", line)
            plan.routes.append([names[number] for number in numbers])
        elif cost := _COST.fullmatch(text):
            value = source.number(cost[1], "cost", line)
            # Half a unit of the last digit, wherever an exponent puts that.
            digits, _, exponent = cost[1].lower().partition("e")
            half = f"0.{'0' * len(digits.partition('.')[2])}5e{exponent or 0}"
            plan = Plan(plan.routes, [value], float(half))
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
