"""What a solve returns."""

import html
import math
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from numbers import Integral
from typing import Any

from orbound.bounds import LowerSet, UpperSet, epsilon_gap, mu1, mu2, relative_gap
from orbound.bounds.gaps import gap_between
from orbound.core.columns import Column
from orbound.support import tolerances
from orbound.support.errors import InputError, SolverError
from orbound.support.variables import value_of

FORMAT = 1

INFINITY = sys.float_info.max
"""Stands for "nothing is proven" in JSON, which has no infinity."""

_LESS_THAN_A_UNIT = 0.1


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
        variables: The values of your model's variables, by name.
        details: What else its problem says of it, as plain data. See docs/results.md.
        vehicles: The vehicle that drives each route, where the vehicles have numbers.
        dropped: The optional customers that no route visits.
    """

    objectives: tuple[float, ...]
    routes: tuple[tuple[Hashable, ...], ...] = ()
    columns: tuple[tuple[Column, int], ...] | None = field(default=None, repr=False)
    variables: Mapping[str, float] = field(default_factory=dict, repr=False)
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)
    vehicles: tuple[int, ...] = field(default=(), repr=False, compare=False)
    dropped: tuple[Hashable, ...] = field(default=(), repr=False, compare=False)

    def value(self, expression: Any) -> float:
        """That of a variable of your model, of its name, or of a linear expression."""
        return value_of(expression, self.variables)

    def to_dict(self) -> dict[str, Any]:
        if self.columns is None:
            routes = [[_json_name(name) for name in route] for route in self.routes]
            more = {
                "vehicles": list(self.vehicles),
                "dropped": [_json_name(name) for name in self.dropped],
                "details": dict(self.details),
            }
            given = {key: value for key, value in more.items() if value}
            return {"objectives": list(self.objectives), "routes": routes, **given}
        return {
            "objectives": list(self.objectives),
            "columns": [{"count": count, **_json_column(each)} for each, count in self.columns],
            "variables": dict(self.variables),
        }


@dataclass(frozen=True)
class LpSolution:
    """The optimum of the root's LP relaxation, before any cuts.

    Attributes:
        columns: Each column in use, with its value. A route's `data` is its stops, by name.
        duals: By the name of the row, or by the customer or site that the row is about. They have
            pywraplp's signs.
        variables: The values of a `Decomposition`'s own variables, by name.
        value: The objective.
        block_duals: The dual of each block's convexity row.
    """

    columns: tuple[tuple[Column, float], ...] = field(repr=False)
    duals: Mapping[Hashable, float] = field(repr=False)
    variables: Mapping[str, float] = field(default_factory=dict, repr=False)
    value: float = 0.0
    block_duals: tuple[float, ...] = field(default=(), repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            "value": self.value,
            "columns": [{"value": value, **_json_column(each)} for each, value in self.columns],
            "variables": dict(self.variables),
            "duals": [[_json_name(row), dual] for row, dual in self.duals.items()],
            "block_duals": list(self.block_duals),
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
        root: With one objective, the root LP's solution and duals, if that LP was solved.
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
    root: LpSolution | None = field(default=None, compare=False)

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
        return value if abs(bound - value) <= rounding_error(value) else bound

    def with_solutions(self, solutions: Iterable[Solution]) -> "Result":
        """The same bound on a minimization, held against other solutions.

        Raises:
            SolverError: If a solution beats the bound, which is then wrong.
        """
        given = tuple(sorted(solutions, key=lambda solution: solution.objectives))
        points = [solution.objectives for solution in given]
        for point in points:
            eased = [value + tolerances.SUM_RESOLUTION * (abs(value) or 1) for value in point]
            if not self.lower.admits(eased):
                raise SolverError(f"a solution with the values {point} beats the lower bound")
        nearly = UpperSet([value - rounding_error(value) for value in point] for point in points)
        if given and not self.lower.open_regions(nearly):
            lower = LowerSet.staircase(points)
            return replace(self, status=Status.OPTIMAL, reason=None, lower=lower, solutions=given)
        status = Status.BOUNDED if self.status == Status.OPTIMAL else self.status
        return replace(self, status=status, solutions=given)

    @property
    def upper(self) -> UpperSet:
        """The objective values of the solutions."""
        return UpperSet(solution.objectives for solution in self.solutions)

    @property
    def gap(self) -> dict[str, float | None]:
        """How far the solutions may be from the best, as fractions.

        With one objective the key is `relative`. With two, `epsilon` is how far any possible
        solution may be ahead of those found, and is 0 only if the front is proven; `largest` is
        the largest relative gap of one solution; `mu1` and `mu2` are the thesis's measures.
        A gap is None without a solution, or without a finite bound. See docs/results.md.
        """
        lower, upper = self.lower, self.upper
        measures = {"relative": lambda: relative_gap(lower, upper)}
        if len(self.objectives) > 1:
            measures = {
                "epsilon": lambda: epsilon_gap(lower, upper),
                "largest": lambda: max(plan_gap(self, each) for each in self.solutions),
                "mu1": lambda: mu1(lower, upper),
                "mu2": lambda: mu2(lower, upper),
            }
        if not self.solutions or not math.isfinite(self.bound + lower.chain[-1][1]):
            return dict.fromkeys(measures)
        if self.status == Status.OPTIMAL:
            return dict.fromkeys(measures, 0.0)
        return {name: finite_or_none(measure()) for name, measure in measures.items()}

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON, in the format of docs/results.md."""
        points = [
            [min(max(value, -INFINITY), INFINITY) for value in point] for point in self.lower.points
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
        } | ({} if self.root is None else {"root": self.root.to_dict()})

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
        matrix = (
            f"<table><thead><tr>{header}</tr></thead><tbody>{_tags('tr', body)}</tbody></table>"
        )
        return _tags("p", map(html.escape, [self._summary(), *self.notes])) + matrix * bool(body)

    def _summary(self) -> str:
        status = f"{self.status} ({self.reason})" if self.reason else self.status
        count = f"{len(self.solutions)} solution{'s' * (len(self.solutions) != 1)}"
        bound = [f"bound {self.bound:.6g}"] * (len(self.objectives) == len(self.lower.points) == 1)
        return ", ".join([self.problem, status, count, *bound, *stated_gaps(self)])


def rounding_error(value: float) -> float:
    """How far two computations of one objective value may differ.

    Two whole numbers stay apart for as long as floats can hold the sums that make them.
    """
    return max(min(tolerances.OBJECTIVE * abs(value), _LESS_THAN_A_UNIT), 4 * math.ulp(value))


def plan_gap(result: Result, plan: Solution) -> float:
    """The relative gap in the first objective, to solutions that are no worse in the second."""
    return gap_between(plan.objectives[0], result.bound_for(plan))


def percent(gap: float | None) -> str:
    """Rounded up, so that only no gap reads 0.00%."""
    if gap is None or math.isinf(gap):
        return "unknown"
    return f"{math.ceil(10_000 * gap * (1 - tolerances.OBJECTIVE)) / 100:.2f}%"


def stated_gaps(result: Result) -> list[str]:
    """Each gap with its name, the most telling first. Empty if all is proven, or none is known."""
    gaps = result.gap
    if result.status == Status.OPTIMAL or all(gap is None for gap in gaps.values()):
        return []
    return [f"{name} gap {percent(gap)}" for name, gap in gaps.items()]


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
    if is_set_problem(result.problem) and isinstance(column.data, Integral):
        return str(int(column.data) + 1)
    entries = (f"{row}: {value:g}" for row, value in column.entries.items() if value)
    return ", ".join(entries) if column.data is None else str(column.data)


def is_set_problem(kind: str) -> bool:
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


def finite_or_none(value: float) -> float | None:
    """Strict JSON has no infinity."""
    return value if math.isfinite(value) else None
