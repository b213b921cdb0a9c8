"""What a solve returns."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from numbers import Integral
from typing import Any

from orbound.bounds import LowerSet, UpperSet, mu1, mu2, relative_gap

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
    """A feasible plan. Routes leave out the depot, and name sites as the input does."""

    objectives: tuple[float, ...]
    routes: tuple[tuple[Hashable, ...], ...]

    def to_dict(self) -> dict[str, Any]:
        routes = [[_json_name(name) for name in route] for route in self.routes]
        return {"objectives": list(self.objectives), "routes": routes}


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
    """

    problem: str
    status: Status
    objectives: tuple[str, ...]
    lower: LowerSet
    solutions: tuple[Solution, ...] = ()
    reason: str | None = None
    statistics: Mapping[str, Any] = field(default_factory=dict)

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
        known = bool(self.solutions and self.lower.points)
        return {
            name: gap(self.lower, self.upper) if known else None for name, gap in measures.items()
        }

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON, in the format of docs/formats.md."""
        return {
            "format": FORMAT,
            "problem": self.problem,
            "status": self.status.value,
            "reason": self.reason,
            "objectives": list(self.objectives),
            "lower": {"shape": self.lower.shape, "points": [list(p) for p in self.lower.points]},
            "solutions": [solution.to_dict() for solution in self.solutions],
            "gap": self.gap,
            "statistics": dict(self.statistics),
        }


def _json_name(name: Hashable) -> int | str:
    return int(name) if isinstance(name, Integral) else str(name)


def finite_or_none(value: float) -> float | None:
    """Strict JSON has no infinity."""
    return value if math.isfinite(value) else None
