"""Lexicographic optimization (Fourman, 1985; Sarpong, 2013, section 2.4.2)."""

from collections.abc import Iterator

from orbound.compact.scalarizer import Corner, Optimum, Scalarizer, known_to_exist, lowered


def lexicographic(model: Scalarizer) -> Iterator[Optimum]:
    """A nondominated point for each objective that is best in it. Equal points come once."""
    seen = set()
    for first in model.objectives:
        optimum = lexicographic_optimum(model, first, model.anywhere)
        if optimum.point not in seen:
            seen.add(optimum.point)
            yield optimum


def lexicographic_optimum(model: Scalarizer, first: int, corner: Corner) -> Optimum:
    """Minimizes one objective, then breaks ties by the others in their order.

    Some solution must lie below the corner.
    """
    for objective in [first, *(k for k in model.objectives if k != first)]:
        optimum = known_to_exist(model.least(objective, corner))
        corner = lowered(corner, objective, optimum.point[objective])
    return optimum
