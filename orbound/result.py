"""What a solve returns."""

import math
import sys
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from numbers import Integral
from typing import Any

from orbound import tolerances
from orbound.bounds import LowerSet, UpperSet, mu1, mu2, relative_gap
from orbound.columns import Column

FORMAT = 1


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
        columns = [
            {
                "count": count,
                "cost": column.cost
                if column.second_cost is None
                else [column.cost, column.second_cost],
                "block": column.block,
                "entries": {str(row): float(value) for row, value in column.entries.items()},
                "data": _json_data(column.data),
            }
            for column, count in self.columns
        ]
        return {
            "objectives": list(self.objectives),
            "columns": columns,
            "variables": dict(self.variables),
        }


@dataclass(frozen=True)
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
        most = sys.float_info.max  # stands for "nothing is proven", as JSON has no infinity
        points = [[min(max(value, -most), most) for value in point] for point in self.lower.points]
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
