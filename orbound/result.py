"""What a solve returns."""

import html
import math
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from numbers import Integral
from typing import Any

from orbound import tolerances
from orbound.bounds import LowerSet, UpperSet, mu1, mu2, relative_gap
from orbound.bounds.box import planar
from orbound.columns import Column
from orbound.errors import InputError

FORMAT = 1

_INFINITY = sys.float_info.max
"""Stands for "nothing is proven" in JSON, which has no infinity."""


class Status(StrEnum):
    """Why a solve ended. Both bound sets are valid in every case."""

    OPTIMAL = "optimal"
    """The solutions are proven to be the whole front, or the optimum."""

    BOUNDED = "bounded"
    """The search ended, and a gap remains."""

    STOPPED = "stopped"
    """A limit, a callback or Ctrl-C ended the search early. More time may narrow the gap."""

    INFEASIBLE = "infeasible"
    """It is proven that there is no solution."""


@dataclass(frozen=True)
class Solution:
    """A feasible plan.

    Attributes:
        objectives: Its values.
        routes: Without the depot, naming sites as the input does.
        columns: In place of routes, each column used, and how often. In a `Decomposition` its
            entries are by the names of the rows.
        variables: The values of a `Decomposition`'s own variables, by name.
    """

    objectives: tuple[float, ...]
    routes: tuple[tuple[Hashable, ...], ...] = ()
    columns: tuple[tuple[Column, int], ...] | None = field(default=None, repr=False)
    variables: Mapping[str, float] = field(default_factory=dict, repr=False)

    def to_dict(self) -> dict[str, Any]:
        if self.columns is None:
            routes = [[_json_name(name) for name in route] for route in self.routes]
            return {"objectives": list(self.objectives), "routes": routes}
        return {
            "objectives": list(self.objectives),
            "columns": [{"count": count, **_json_column(each)} for each, count in self.columns],
            "variables": dict(self.variables),
        }


@dataclass(frozen=True, repr=False)
class Result:
    """Two sets that enclose the Pareto front, or with one objective a bound and a solution.

    Attributes:
        problem: The kind of problem.
        status: What may be concluded.
        objectives: The names of the objectives.
        lower: No solution lies below this set.
        solutions: Real solutions, none dominating another, sorted by the first objective.
        reason: What stopped the search, or why the problem is infeasible.
        statistics: Seconds and counts.
        notes: What you should know of how it was solved.
        maximizes: If so, `lower` holds a value that no solution exceeds.
    """

    problem: str
    status: Status
    objectives: tuple[str, ...]
    lower: LowerSet
    solutions: tuple[Solution, ...] = ()
    reason: str | None = None
    statistics: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    maximizes: bool = False

    @property
    def bound(self) -> float:
        """No solution beats this first objective. It is infinite if unknown, or if infeasible."""
        return self.lower.at() if self.lower.points or not self.maximizes else -math.inf

    def bound_for(self, solution: Solution) -> float:
        """A bound on the first objective of solutions that are no worse in the second.

        It equals the solution's own value exactly if that is proven to be the best.
        """
        value, *second = solution.objectives
        bound = self.lower.at(*second)
        if second and bound > value:  # Rounding has put the solution a hair below the lower set.
            bound = min(value, self.lower.at(second[0] + tolerances.OBJECTIVE * abs(second[0])))
        return value if math.isclose(bound, value, rel_tol=tolerances.OBJECTIVE) else bound

    def with_solutions(self, solutions: Iterable[Solution]) -> "Result":
        """The same bound on a minimization, held against other solutions."""
        given = tuple(sorted(solutions, key=lambda solution: solution.objectives))
        slack = 1 - tolerances.OBJECTIVE
        nearly = UpperSet(
            (min(x * slack, x / slack), *rest) for x, *rest in (s.objectives for s in given)
        )
        if self.lower.open_regions(nearly):
            return replace(self, solutions=given)
        lower = LowerSet.staircase(solution.objectives for solution in given)
        return replace(self, status=Status.OPTIMAL, reason=None, lower=lower, solutions=given)

    @property
    def upper(self) -> UpperSet:
        """The objective values of the solutions."""
        return UpperSet(solution.objectives for solution in self.solutions)

    @property
    def gap(self) -> dict[str, float | None]:
        """`mu1` and `mu2`, or `relative` with one objective: fractions, or None without a plan."""
        measures = (
            {"mu1": mu1, "mu2": mu2} if len(self.objectives) > 1 else {"relative": relative_gap}
        )
        known = bool(self.solutions) and math.isfinite(self.bound + self.lower.chain[-1][1])
        return {
            name: gap(self.lower, self.upper) if known else None for name, gap in measures.items()
        }

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON, in the format of docs/results.md."""
        points = [
            [min(max(value, -_INFINITY), _INFINITY) for value in point]
            for point in self.lower.points
        ]
        return {
            "format": FORMAT,
            "problem": self.problem,
            "status": self.status.value,
            "reason": self.reason,
            "objectives": list(self.objectives),
            "sense": "max" if self.maximizes else "min",
            "lower": {"shape": self.lower.shape, "points": points},
            "solutions": [solution.to_dict() for solution in self.solutions],
            "gap": self.gap,
            "notes": list(self.notes),
            "statistics": dict(self.statistics),
        }

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> "Result":
        """The inverse of `to_dict`, for this release and every earlier one.

        Raises:
            InputError: If the content is damaged, or is in a newer format.
        """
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

    def __repr__(self) -> str:
        return f"<Result: {self._summary()}>"

    def _repr_html_(self) -> str:
        """The solutions as a table, for notebooks."""
        rows = [[*self.objectives, f"bound on {self.objectives[0]}", "plan"]]
        for each in self.solutions:
            routes = " | ".join(", ".join(map(str, route)) for route in each.routes)
            values = (f"{value:.6g}" for value in (*each.objectives, self.bound_for(each)))
            rows += [[*values, routes if each.columns is None else f"{len(each.columns)} columns"]]
        header, *body = (
            _tags("td" if k else "th", map(html.escape, row)) for k, row in enumerate(rows)
        )
        table = f"<table><thead><tr>{header}</tr></thead><tbody>{_tags('tr', body)}</tbody></table>"
        return _tags("p", map(html.escape, [self._summary(), *self.notes])) + table * bool(body)

    def _summary(self) -> str:
        status = f"{self.status} ({self.reason})" if self.reason else self.status
        count = f"{len(self.solutions)} solution{'s' * (len(self.solutions) != 1)}"
        bound = [f"bound {self.bound:.6g}"] * (len(self.objectives) == len(self.lower.points) == 1)
        gaps = [f"{name} gap {gap:.2%}" for name, gap in self.gap.items() if gap]
        return ", ".join([self.problem, status, count, *bound, *gaps])


def numbered_routes(solution: Solution, names: Sequence[Hashable]) -> list[list[int]]:
    """The routes as positions in `names`. A stored result has some kinds of name as text."""
    number: dict[Hashable, int] = {_json_name(name): k for k, name in enumerate(names)}
    number |= {name: k for k, name in enumerate(names)}
    try:
        return [[number[name] for name in route] for route in solution.routes]
    except KeyError as error:
        raise InputError(f"the result is not of this problem, which has no site {error}") from None


def column_name(result: Result, column: Column) -> str:
    """Its place in a set problem's matrix, from 1; or else the user's data, or its entries."""
    if _is_set_problem(result.problem) and isinstance(column.data, Integral):
        return str(int(column.data) + 1)
    entries = (f"{row}: {value:g}" for row, value in column.entries.items() if value)
    return ", ".join(entries) if column.data is None else str(column.data)


def _is_set_problem(kind: str) -> bool:
    """Its rows and columns go by number."""
    return kind.startswith("set-")


def _tags(tag: str, contents: Iterable[str]) -> str:
    return "".join(f"<{tag}>{content}</{tag}>" for content in contents)


def _json_column(column: Column) -> dict[str, Any]:
    return {
        "cost": column.cost if column.second_cost is None else [column.cost, column.second_cost],
        "block": column.block,
        "entries": {str(row): float(value) for row, value in column.entries.items()},
        "data": _json_data(column.data),
        "path": [int(vertex) for vertex in column.path],
        "index": _json_data(column.index),
    }


def _json_name(name: Hashable) -> int | str:
    return int(name) if isinstance(name, Integral) else str(name)


def _json_data(data: Any) -> Any:
    """A user's data as strict JSON; as text where it is none."""
    if hasattr(data, "tolist"):
        return _json_data(data.tolist())
    if isinstance(data, Mapping):
        return {str(key): _json_data(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_json_data(each) for each in data]
    plain = isinstance(data, str | int | None) or (isinstance(data, float) and math.isfinite(data))
    return data if plain else str(data)


def _stored_result(content: Mapping[str, Any]) -> Result:
    objectives = _each(content["objectives"], str)
    if len(objectives) not in (1, 2):
        raise ValueError("there must be one objective or two")
    problem = _one(content["problem"], str)
    solutions = _each(content["solutions"], dict)
    row = int if _is_set_problem(problem) else str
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
        [value * math.inf if abs(value) == _INFINITY else value for value in _point(point, size)]
        for point in _each(content["points"], list)
    ]
    if _choice(content["shape"], "staircase", "polyline") == "staircase" and len(points) > 1:
        return LowerSet.staircase(points)
    return LowerSet(tuple(map(planar, points)), size)


def _stored_solution(content: Mapping[str, Any], size: int, row: type) -> Solution:
    values = _point(content["objectives"], size)
    if "columns" not in content:
        routes = tuple(_each(route, str | int) for route in _each(content["routes"], list))
        return Solution(values, routes)
    columns = tuple(
        (_stored_column(each, row), _one(each["count"], int))
        for each in _each(content["columns"], dict)
    )
    return Solution(values, (), columns, _amounts(content.get("variables", {})))


def _stored_column(content: Mapping[str, Any], row: type) -> Column:
    cost = content["cost"]
    return Column(
        _point(cost, 2) if isinstance(cost, list) else _point([cost], 1)[0],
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


def finite_or_none(value: float) -> float | None:
    """Strict JSON has no infinity."""
    return value if math.isfinite(value) else None
