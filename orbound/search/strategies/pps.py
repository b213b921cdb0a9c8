"""Point-by-Point Search (Sarpong, 2013, section 3.3.1)."""

from typing import Any

from orbound.search.scalarization import Scalarization


def pps(search: Scalarization[Any]) -> None:
    """Solves each LP to the end before the next."""
    for generation in search.walk():
        generation.converge(search.run.budget)
        search.record(generation)
