"""Subset-row cuts on three and on five vertices, for routes that visit each at most once."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np

from orbound.core.columns import Batch, Primal
from orbound.core.route_lists import Unlisted
from orbound.core.rows import Arcs, Row, SubsetRow
from orbound.pricing.labeling.extension import ZERO, total
from orbound.support import tolerances
from orbound.support.arrays import Bits, Floats, Ints, pack
from orbound.support.compiled import inline, kernel

_VIOLATION = 0.02
_CUTS, _CUTS_PER_VERTEX = 80, 8
_SHORT = 13
_CANDIDATES = 20_000
_SEEDS, _SEED_SUM = 1500, 0.85
"""So many triples with at least this left-hand side are grown into sets of five."""


class _Support(NamedTuple):
    """The fractional routes of an LP solution."""

    value: Floats
    routes: Bits  # vertex × word: those that visit it
    together: Floats  # vertex × vertex: the value of those that visit both


@dataclass(frozen=True)
class SubsetRowCuts:
    """Each cut gets the least memory that keeps its violation. Inspection needs no such limit.

    Attributes:
        blocks: How many the master has.
        reversible: Whether a cut must count a route and its reverse alike.
    """

    blocks: int
    reversible: bool

    def __call__(self, primal: Primal, added: Sequence[Row]) -> list[Row]:
        used = {
            c: v for c, v in primal.items() if len(c.path) > 1 and v < 1 - tolerances.INTEGRALITY
        }
        if not used:
            return []
        columns = Batch(used)
        sets = _spread(_violated_sets(columns, np.array([*used.values()])))
        if sum(isinstance(row.count, Unlisted) for row in added) == self.blocks:
            return [Row(SubsetRow(each), upper=len(each) // 2) for each in sets]
        known = {r.count.vertices: r.count.memory for r in added if isinstance(r.count, SubsetRow)}
        return [
            Row(SubsetRow(each, self._memory(each, columns, known.get(each))), upper=len(each) // 2)
            for each in sets
        ]

    def _memory(self, members: tuple[int, ...], columns: Batch, earlier: Arcs | None) -> Arcs:
        """The arcs between paired visits, those among the members, and those of an earlier cut.

        With short routes, pricing can afford all arcs among their vertices. That saves rounds.
        """
        arcs = {(a, b) for a in members for b in members if a != b}
        for index in np.flatnonzero(columns.visits[list(members)].sum(axis=0) > 1).tolist():
            path = columns[index].path
            for start, end in _pairing([k for k, stop in enumerate(path) if stop in members]):
                arcs.update(pairwise(path[start : end + 1]))
        if earlier is not None:
            arcs.update(zip(earlier.tails.tolist(), earlier.heads.tolist(), strict=True))
        if columns.visits.sum() <= _SHORT * len(columns):
            return Arcs(permutations({stop for arc in arcs for stop in arc}, 2))
        return Arcs(arcs | {(b, a) for a, b in arcs} if self.reversible else arcs)


def _pairing(positions: list[int]) -> list[tuple[int, int]]:
    """As many pairs of neighbours as there can be, with the least distance within them."""
    options = [positions]
    if len(positions) % 2:
        options = [positions[:k] + positions[k + 1 :] for k in range(0, len(positions), 2)]
    best = min(options, key=lambda each: sum(each[1::2]) - sum(each[::2]))
    return list(zip(best[::2], best[1::2], strict=True))


def _violated_sets(columns: Batch, values: Floats) -> Iterator[tuple[int, ...]]:
    """The most violated first. A set of five must be violated by more than a triple, to pay."""
    visits = columns.visits
    support = _Support(values, pack(visits), (visits * values) @ visits.T)
    triples, sums = np.zeros((_CANDIDATES, 3), np.int64), np.zeros(_CANDIDATES)
    sums = sums[: _find_triples(support, triples, sums)]
    order = np.argsort(-sums.round(6), kind="stable")
    fives = np.zeros((min(len(order), _SEEDS), 5), np.int64)
    fives[:, :3], five_sums = triples[order[: len(fives)]], np.zeros(len(fives))
    _grow_to_five(support, fives, five_sums)
    sets = [*triples[order].tolist(), *np.sort(fives).tolist()]
    violations = np.append(sums[order] - 1, 0.7 * (five_sums - 2))
    for index in np.argsort(-violations.round(6), kind="stable").tolist():
        if violations[index] < _VIOLATION:
            return
        yield tuple(sets[index])


def _spread(sets: Iterator[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """The first few that do not crowd on the same vertices."""
    chosen, uses = dict[tuple[int, ...], None](), Counter[int]()
    for members in sets:
        if members not in chosen and all(uses[vertex] < _CUTS_PER_VERTEX for vertex in members):
            chosen[members] = None
            uses.update(members)
            if len(chosen) == _CUTS:
                break
    return list(chosen)


@kernel
def _find_triples(support: _Support, triples: Ints, sums: Floats) -> int:
    """Writes those that are violated or nearly so, and returns how many."""
    found, together = 0, support.together
    for a in range(len(together)):
        for b in range(a + 1, len(together)):
            for c in range(b + 1, len(together) if together[a, b] else 0):
                pairs = together[a, b] + together[a, c] + together[b, c]
                if pairs >= _SEED_SUM and together[a, c] and together[b, c]:
                    for word in range(support.routes.shape[1]):
                        routes = support.routes[:, word]
                        pairs -= 2 * total(
                            support.value, routes[a] & routes[b] & routes[c], word, 1
                        )
                    # As the room runs out, only the more violated are taken.
                    if pairs >= _SEED_SUM + 0.65 * (found / len(sums)) ** 2 and found < len(sums):
                        triples[found, 0], triples[found, 1], triples[found, 2] = a, b, c
                        sums[found] = pairs
                        found += 1
    return found


@kernel
def _grow_to_five(support: _Support, fives: Ints, sums: Floats) -> None:
    """Fills each line's last two places greedily, and then exchanges members while that gains."""
    for line in range(len(fives)):
        members, place, unchanged = fives[line], 3, 0
        while unchanged < 5:
            before = members[place]
            _fill(support, members, place)
            unchanged = unchanged + 1 if members[place] == before else 1
            place = (place + 1) % 5
        sums[line] = _left_side(support, members) if members[3] and members[4] else 0.0


@inline
def _fill(support: _Support, members: Ints, place: int) -> None:
    """Puts the best vertex in one place. 0 stands for none."""
    old, members[place] = members[place], 0
    best, chosen = _gain(support, members, old), old
    for vertex in range(1, len(support.together)):
        most, is_new = 0.0, True
        for member in members:
            most += support.together[member, vertex]
            is_new &= member != vertex
        gain = _gain(support, members, vertex) if is_new and most > best else 0.0
        if gain > best + 1e-9:
            best, chosen = gain, vertex
    members[place] = chosen


@inline
def _left_side(support: _Support, members: Ints) -> float:
    paired = 0.0
    for member in range(1, len(members)):
        paired += _gain(support, members[:member], members[member])
    return paired


@inline
def _gain(support: _Support, members: Ints, vertex: int) -> float:
    """The value of the routes on which a further member completes a pair."""
    gain = 0.0
    for word in range(support.routes.shape[1]):
        odd = ZERO
        for member in members:
            odd ^= support.routes[member, word]
        gain += total(support.value, odd & support.routes[vertex, word], word, 2)
    return gain
