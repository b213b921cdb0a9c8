"""The default: point by point, wherever the gap is widest."""

from typing import Any

from orbound.search.scalarization import Scalarization

_FOR_THE_BOUND = 0.9
"""The share of the time that is left. The rest is for a plan."""


def widest_first(search: Scalarization[Any]) -> None:
    """Covers the whole range coarsely first, so that an early stop has little gap anywhere."""
    generation = search.widest()
    generation.converge(search.run.budget.part(_FOR_THE_BOUND))
    search.record(generation)
