"""`load`: a result that `--json` wrote."""

import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from orbound.bounds import LowerSet
from orbound.bounds.box import planar
from orbound.core.columns import Column
from orbound.core.result import (
    FORMAT,
    INFINITY,
    LpSolution,
    Result,
    Solution,
    Status,
    is_set_problem,
)
from orbound.formats.source import Source
from orbound.support import tolerances
from orbound.support.errors import InputError


def load(stored: str | os.PathLike[str] | Mapping[str, Any]) -> Result:
    """A result of this release or an earlier one: from its JSON file, or from `to_dict()`.

    Raises:
        InputError: If it is not a result, is damaged, or is in a newer format.
    """
    if not isinstance(stored, str | os.PathLike):
        return _from_dict(stored)
    source = Source.open(Path(stored))
    try:
        content = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise source.error(f"this is not JSON, or is cut off: {error.msg}", error.lineno) from None
    except (RecursionError, ValueError):
        raise source.error("this is not a result of orbound") from None
    try:
        return _from_dict(content)
    except InputError as error:
        raise source.error(str(error)) from None


def _from_dict(content: Any) -> Result:
    if not isinstance(content, Mapping) or not {"format", "status"} <= content.keys():
        raise InputError("this is not a result of orbound")
    if content["format"] != FORMAT:
        raise InputError(
            f"result format {content['format']!r} is unknown to this version of orbound, which "
            f"reads format {FORMAT}; a newer one may read it"
        )
    try:
        return _stored_result(content)
    except KeyError as error:
        raise InputError(f"this result is damaged: {error} is missing") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"this result is damaged: {error}") from None


def _stored_result(content: Mapping[str, Any]) -> Result:
    objectives = _each(content["objectives"], str)
    if len(objectives) not in (1, 2):
        raise ValueError("there must be one objective or two")
    problem = _one(content["problem"], str)
    solutions = _each(content["solutions"], dict)
    row = int if is_set_problem(problem) else str
    result = Result(
        problem,
        Status(content["status"]),
        objectives,
        _stored_lower(_one(content["lower"], dict), len(objectives)),
        tuple(_stored_solution(each, len(objectives), row) for each in solutions),
        _one(content.get("reason"), str | None),
        _one(content.get("statistics", {}), dict),
        _each(content.get("notes", []), str),
        _choice(content.get("sense", "min"), "min", "max") == "max",
        _stored_root(_one(content["root"], dict), row) if "root" in content else None,
    )
    for values in (solution.objectives for solution in result.solutions):
        low, high = (
            [value + sign * tolerances.SUM_RESOLUTION * max(abs(value), 1) for value in values]
            for sign in (-1, 1)
        )
        if not (low[0] <= result.bound if result.maximizes else result.lower.admits(high)):
            raise ValueError("a solution is better than its bound")
    if (result.status == Status.INFEASIBLE) == bool(result.lower.points) or (
        result.status == Status.OPTIMAL and not result.solutions
    ):
        raise ValueError(f"the status {result.status} does not go with its bound sets")
    return result


def _stored_lower(content: Mapping[str, Any], size: int) -> LowerSet:
    points = [
        [value * math.inf if abs(value) == INFINITY else value for value in _point(point, size)]
        for point in _each(content["points"], list)
    ]
    if _choice(content["shape"], "staircase", "polyline") == "staircase" and len(points) > 1:
        return LowerSet.staircase(points)
    return LowerSet(tuple(map(planar, points)), size)


def _stored_solution(content: Mapping[str, Any], size: int, row: type) -> Solution:
    values = _point(content["objectives"], size)
    if "columns" not in content:
        routes = tuple(_each(route, str | int) for route in _each(content["routes"], list))
        return Solution(
            values,
            routes,
            details=_one(content.get("details", {}), dict),
            vehicles=_each(content.get("vehicles", []), int),
            dropped=_each(content.get("dropped", []), str | int),
        )
    columns = tuple(
        (_stored_column(each, row), _one(each["count"], int))
        for each in _each(content["columns"], dict)
    )
    return Solution(values, (), columns, _amounts(content.get("variables", {})))


def _stored_root(content: Mapping[str, Any], row: type) -> LpSolution:
    columns, duals = _each(content["columns"], dict), _each(content["duals"], list)
    return LpSolution(
        tuple((_stored_column(each, row), _number(each["value"])) for each in columns),
        {_one(name, str | int): _number(dual) for name, dual in duals},
        _amounts(content["variables"]),
        _number(content["value"]),
        tuple(map(_number, _one(content["block_duals"], list))),
    )


def _number(value: Any) -> float:
    return _point([value], 1)[0]


def _stored_column(content: Mapping[str, Any], row: type) -> Column:
    cost = content["cost"]
    return Column(
        _point(cost, 2) if isinstance(cost, list) else _number(cost),
        {row(name): value for name, value in _amounts(content["entries"]).items()},
        content["data"],
        path=_each(content.get("path", []), int),
        block=_one(content["block"], int),
        index=_one(content.get("index"), int | None),
    )


def _point(values: Any, size: int) -> tuple[float, ...]:
    point = tuple(map(float, _each(values, int | float)))
    if len(point) != size or not all(map(math.isfinite, point)):
        raise ValueError(f"{values!r:.60} is not a point with {size} finite values")
    return point


def _amounts(content: Any) -> dict[str, float]:
    return {name: float(_one(value, int | float)) for name, value in _one(content, dict).items()}


def _choice(value: Any, *choices: str) -> str:
    if value not in choices:
        raise ValueError(f"{value!r:.60} is not one of {', '.join(choices)}")
    return str(value)


def _each(values: Any, kind: Any) -> tuple[Any, ...]:
    return tuple(_one(value, kind) for value in _one(values, list))


def _one(value: Any, kind: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"expected {getattr(kind, '__name__', kind)}, not {value!r:.60}")
    return value
