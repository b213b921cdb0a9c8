"""The order of a diagram's variables, which decides its size.

A constraint is part of the state from its first variable to its last. So a good order keeps the
variables of each constraint together.
"""

from collections.abc import Sequence

import numpy as np

from orbound.support.arrays import Ints

_MOST_FOR_SPECTRUM = 1500
_CLEARLY_SHORTER = 0.8
"""People write models in a sensible order, so another must beat it by this factor."""


def good_order(size: int, scopes: Sequence[Sequence[int]]) -> list[int]:
    """As the variables were made but with latecomers moved up, or else the spectral order."""
    scopes = [scope for scope in scopes if len(scope) > 1]
    if not scopes:
        return list(range(size))
    lengths = np.array([len(scope) for scope in scopes])
    members = np.array([variable for scope in scopes for variable in scope])
    starts = np.cumsum(lengths) - lengths

    def total_span(order: Ints) -> float:
        layers = np.argsort(order)[members]
        return (np.maximum.reduceat(layers, starts) - np.minimum.reduceat(layers, starts)).sum()

    best = min(np.arange(size), _moved_up(size, scopes), key=total_span)
    # Where the constraints have few other variables between theirs, no order is much better.
    if size <= _MOST_FOR_SPECTRUM and total_span(best) > 2 * lengths.sum():
        spectral = _spectral(size, scopes)
        if total_span(spectral) < _CLEARLY_SHORTER * total_span(best):
            best = spectral
    return best.tolist()


def _moved_up(size: int, scopes: Sequence[Sequence[int]]) -> Ints:
    """A variable that is defined by much earlier ones, as "works the weekend" is, follows them."""
    places = np.arange(size, dtype=np.float64)
    defining: dict[int, list[int]] = {}
    for *_, before, last in map(sorted, scopes):
        defining.setdefault(last, []).append(before)
    for variable in sorted(defining):
        # Constraints among the latecomers themselves, such as a limit on their sum, do not count.
        lasts = [last for last in defining[variable] if places[last] == last]
        if lasts and max(lasts) < variable - 1:
            places[variable] = max(lasts) + 0.5
    return np.argsort(places, kind="stable")


def _spectral(size: int, scopes: Sequence[Sequence[int]]) -> Ints:
    """By the Fiedler vector of the graph in which short constraints tie their variables closely."""
    ties = np.full((size, size), 1e-6 / size)
    for scope in scopes:
        ties[np.ix_(scope, scope)] += len(scope) ** -2.0
    fiedler = np.linalg.eigh(np.diag(ties.sum(axis=0)) - ties)[1][:, 1]
    return np.argsort(fiedler * np.sign(fiedler @ np.arange(size) or 1), kind="stable")
