"""Sequential Search (Sarpong, 2013, Algorithms 3.4 to 3.7)."""

from typing import Any

from orbound.search.loop import ColumnGeneration
from orbound.search.scalarization import Scalarization


def sequential_1(search: Scalarization[Any]) -> None:
    """Prices once at every point of the restricted front."""
    for generation in restricted_front(search):
        generation.step(search.run.budget)
        search.record(generation)


def sequential_2(search: Scalarization[Any]) -> None:
    """Prices only at the points that no column from this round improves."""
    for generation in restricted_front(search):
        generation.look_at_pool()
        generation.step(search.run.budget)
        search.record(generation)


def restricted_front(search: Scalarization[Any]) -> list[ColumnGeneration]:
    """The open LPs from the top, each solved over the columns so far."""
    points = []
    for generation in search.walk():
        generation.settle(search.run.budget)
        search.record(generation)
        points.append(generation)
    return points
