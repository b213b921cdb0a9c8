"""Improved Point-by-Point Search (Sarpong, 2013, Algorithm 3.8)."""

from typing import Any

from orbound.search.loop import Step
from orbound.search.scalarization import Scalarization


def ipps(search: Scalarization[Any]) -> None:
    """PPS, with variations of each new column put in the pool for the points to come."""
    run = search.run
    for generation in search.walk():
        while generation.step(run.budget) is Step.CONTINUE:
            vary, optimum = generation.model.heuristics.vary, generation.optimum
            if vary is not None and optimum is not None and not optimum.in_phase_1:
                run.keep(optimum.duals.improving_variations(vary, generation.found))
        search.record(generation)
