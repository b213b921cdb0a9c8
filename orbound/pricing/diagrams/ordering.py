"""The order of a diagram's variables, which decides its size.

A constraint is part of the state from its first variable to its last. So a good order keeps the
variables of each constraint together.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from orbound.support.arrays import Floats, Ints
from orbound.support.compiled import kernel
from orbound.support.program import Linear

_CLEARLY_SHORTER = 0.85
"""People write models in a sensible order, so another must beat it by this factor."""

_FAMILIES, _SMOOTHINGS = 4, 8


def good_order(size: int, sums: Sequence[Linear]) -> list[int]:
    """The order in which the variables were made, mended; or another that is clearly better."""
    sums = [each for each in sums if len(each.variables) > 1]
    if len(sums) < 2:
        return list(range(size))
    scopes = _Scopes(size, [each.variables for each in sums])
    best = scopes.with_latecomers_moved_up(np.arange(size))
    others = [scopes.with_latecomers_moved_up(each) for each in _transposed(size, sums)]
    others += [scopes.smoothed(each) for each in (best, *others, scopes.greedy())]
    other = min(others, key=scopes.total_span)
    is_better = scopes.total_span(other) < _CLEARLY_SHORTER * scopes.total_span(best)
    return (other if is_better else best).tolist()


def _transposed(size: int, sums: Sequence[Linear]) -> Iterator[Ints]:
    """For each large family of short, scattered constraints, an order that gathers each of them.

    Variables that were made by shift and then by day come by day, as "one shift a day" has them.
    """
    families: dict[Hashable, list[Sequence[int]]] = defaultdict(list)
    for variables, coefficients, domain, _ in sums:
        if 2 * len(variables) < min(variables[-1] - variables[0], size // 2):
            families[coefficients, domain].append(variables)
    for family in sorted(families.values(), key=lambda each: -len(set().union(*each)))[:_FAMILIES]:
        places = np.arange(size)
        for scope in reversed(family):
            places[list(scope)] = scope[0]
        yield np.argsort(places, kind="stable")


class _Scopes:
    """The variables of each constraint. An order lists the variable of each layer."""

    def __init__(self, size: int, scopes: Sequence[Sequence[int]]) -> None:
        self._size, self._lengths = size, np.array([len(scope) for scope in scopes])
        self._members = np.array([variable for scope in scopes for variable in scope])
        self._starts = np.cumsum(self._lengths) - self._lengths
        self._owners = np.repeat(np.arange(len(scopes)), self._lengths)

    def total_span(self, order: Ints) -> float:
        layers, starts = np.argsort(order)[self._members], self._starts
        return (np.maximum.reduceat(layers, starts) - np.minimum.reduceat(layers, starts)).sum()

    def with_latecomers_moved_up(self, order: Ints) -> Ints:
        """A variable that much earlier ones define, such as "works the weekend", follows them."""
        layers = np.argsort(order)[self._members]
        lasts = np.maximum.reduceat(layers, self._starts)
        befores = np.maximum.reduceat(
            np.where(layers < lasts[self._owners], layers, 0), self._starts
        )
        defining: dict[int, list[int]] = defaultdict(list)
        for last, before in zip(lasts.tolist(), befores.tolist(), strict=True):
            defining[last].append(before)
        places: list[float] = list(range(self._size))
        for layer in sorted(defining):
            # Constraints among the latecomers, such as a limit on their sum, do not count.
            earlier = [each for each in defining[layer] if places[each] == each]
            if earlier and max(earlier) < layer - 1:
                places[layer] = max(earlier) + 0.5
        moved = order[np.argsort(places, kind="stable")]
        return min(order, moved, key=self.total_span)

    def smoothed(self, order: Ints) -> Ints:
        """FORCE (Aloul, Markov and Sakallah, 2003), in which short constraints pull the hardest."""
        pulls = (self._lengths**-2.0)[self._owners]
        totals = np.bincount(self._members, pulls, self._size).clip(1e-12)
        for _ in range(_SMOOTHINGS):
            centres = (
                np.add.reduceat(np.argsort(order)[self._members], self._starts) / self._lengths
            )
            places = np.bincount(self._members, pulls * centres[self._owners], self._size) / totals
            order = order[np.argsort(places[order], kind="stable")]
        return order

    def greedy(self) -> Ints:
        order, by_variable = (
            np.empty(self._size, np.int64),
            np.argsort(self._members, kind="stable"),
        )
        firsts = np.searchsorted(self._members[by_variable], np.arange(self._size + 1))
        starts = np.append(self._starts, len(self._members))
        left, gains = self._lengths.copy(), np.zeros(self._size)
        _close_early(starts, self._members, firsts, self._owners[by_variable], left, gains, order)
        return order


@kernel
def _close_early(
    starts: Ints, members: Ints, firsts: Ints, scopes: Ints, left: Ints, gains: Floats, order: Ints
) -> None:
    """From variable 0 on, takes the one whose open constraints have the fewest variables left."""
    variable = 0
    for layer in range(len(order)):
        order[layer], gains[variable] = variable, -np.inf
        for scope in scopes[firsts[variable] : firsts[variable + 1]]:
            before = (left[scope] < starts[scope + 1] - starts[scope]) / left[scope]
            left[scope] -= 1
            for other in members[starts[scope] : starts[scope + 1]]:
                gains[other] += 1 / max(left[scope], 1) - before
        for other in range(len(order)):
            if gains[other] > gains[variable] + 1e-9:
                variable = other
