"""What a plan of a covering tour means for the people, in words and numbers."""

import math
from typing import Any

import numpy as np

from orbound.core.result import Solution, numbered_routes
from orbound.plotting.wording import measured, number
from orbound.problems.covering_tour.coverage import Coverage
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.support import tolerances
from orbound.support.arrays import NONE


def noun(problem: CoveringTour) -> str:
    return "demand points" if problem.population is None else "people"


def headcount(people: float) -> str:
    """Estimates have fractions, and some are given in thousands."""
    return f"{people:,.0f}" if people >= 100 else f"{people:.3g}"


def share(part: float, whole: float) -> str:
    """Rounded down, so that only everyone reads 100%."""
    tenths = math.floor(1000 * part / whole * (1 + tolerances.NOISE)) if whole else 1000
    return f"{min(tenths, 1000 if part == whole else 999) / 10:g}%"


def coverage_of(problem: CoveringTour, plan: Solution) -> Coverage:
    return problem.coverage(numbered_routes(plan, problem.names))


def cover_distance(problem: CoveringTour, plan: Solution) -> float:
    return plan.objectives[1] if problem.cover_distance is None else problem.cover_distance


def for_report(problem: CoveringTour, plan: Solution) -> dict[str, Any]:
    """Each demand point's stop, the one that is farthest, and the people within each distance."""
    coverage, radius = coverage_of(problem, plan), cover_distance(problem, plan)
    if not len(coverage.people):
        return {}
    labels = {band: f"{band:g} {problem.unit or ''}".strip() for band in coverage.bands()}
    labels[radius] = f"{measured(radius, problem.unit)}, the cover distance"
    if coverage.distances.max() <= radius:
        labels = {distance: label for distance, label in labels.items() if distance <= radius}
    counts = {distance: coverage.within(distance) for distance in sorted(labels)}
    return {
        "nearest": coverage.nearest.tolist(),
        "distances": [number(d) if d < math.inf else "" for d in coverage.distances.tolist()],
        "beyond": np.flatnonzero(coverage.distances > radius).tolist(),
        "farthest": _farthest(problem, coverage),
        "within": [
            [labels[distance], headcount(count), share(count, coverage.total)]
            for distance, count in counts.items()
        ],
    }


def _farthest(problem: CoveringTour, coverage: Coverage) -> dict[str, Any]:
    point = int(coverage.distances.argmax())
    name, site = problem.demand_names[point], coverage.nearest[point]
    if site == NONE:
        others = int(np.count_nonzero(coverage.nearest == NONE)) - 1
        also = f", or from {others:,} more demand point{'s' * (others > 1)}" if others else ""
        return {"point": point, "text": f"No stop can be reached from {name}{also}."}
    way = f"{measured(coverage.distances[point], problem.unit)} from {problem.names[site]}"
    return {"point": point, "text": f"The demand point farthest from a stop is {name}, at {way}."}
