"""Solve-Once-Generate-for-All (Sarpong, 2013, Algorithm 3.9)."""

from typing import Any

from orbound.search.scalarization import Scalarization
from orbound.search.strategies.sequential import restricted_front


def soga(search: Scalarization[Any]) -> None:
    """Prices at the first point alone, and adapts what it finds to the duals of all the others."""
    run, points = search.run, restricted_front(search)
    if not points:
        return
    first, *others = points
    first.step(run.budget)
    for other in others:
        adapt, optimum = other.model.heuristics.adapt, other.optimum
        if adapt is not None and optimum is not None and not run.budget.spent():
            run.keep(optimum.duals.improving_variations(adapt, first.found))
    search.record(first)
