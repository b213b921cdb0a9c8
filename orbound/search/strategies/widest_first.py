"""The default: point by point, wherever the gap is widest."""

from typing import Any

from orbound.search.scalarization import Scalarization

_FOR_THE_BOUND = 0.85
"""The share of an LP's time. The rest is for a plan."""


def widest_first(search: Scalarization[Any]) -> None:
    """Covers the whole range coarsely first, so that an early stop has little gap anywhere."""
    generation, whole = search.widest(), search.run.budget
    budget = whole.at_most(search.time_share * whole.seconds).part(_FOR_THE_BOUND)
    generation.converge(budget, search.cutoff())
    search.record(generation)
