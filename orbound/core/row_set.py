"""The coefficients of hundreds of rows at once, with a bit for each row."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from orbound.core.columns import OWN, Batch
from orbound.core.rows import Arcs, Row, SubsetRow, Touches
from orbound.support.arrays import Bits, Floats, Ints, pack, unpack

_Counter = Callable[[Ints], Ints]
"""From paths to their counts, path × row."""


class RowSet:
    """Rows whose counts have the same type, and count the same blocks, are evaluated together."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = rows
        groups = defaultdict[tuple[type, int | None], list[int]](list)
        for index, row in enumerate(rows):
            groups[type(row.count), row.block].append(index)
        self._alone: list[int] = []
        self._together: list[tuple[list[int], int | None, _Counter]] = []
        for (kind, block), places in groups.items():
            if kind in _COUNTERS and (len(places) > 2 or kind is SubsetRow):
                counter = _COUNTERS[kind]([rows[index].count for index in places])
                self._together.append((places, block, counter))
            else:
                self._alone += places

    def coefficients(self, columns: Batch) -> Floats:
        """A line for each row."""
        dense = np.empty((len(self._rows), len(columns)))
        for places, block, counter in self._together:
            counted = columns.blocks != OWN if block is None else columns.blocks == block
            dense[places] = counter(columns.paths).T * counted
        for index in self._alone:
            dense[index] = self._rows[index].coefficients(columns)
        return dense


def vertex_bits(counts: Sequence[Touches | SubsetRow], size: int) -> Bits:
    """Vertex × word: the counts that name each vertex."""
    members = np.zeros((size, len(counts)), np.bool_)
    vertices = [vertex for count in counts for vertex in count.vertices]
    places = [place for place, count in enumerate(counts) for _ in count.vertices]
    members[vertices, places] = True
    return pack(members)


def arc_bits(sets: Sequence[Arcs | None], size: int) -> Bits:
    """Tail × head × word: the sets that have each arc. None has them all."""
    bits = np.empty((size, size, len(sets) // 64 + 1), np.uint64)
    bits[:] = pack(np.array([arcs is None for arcs in sets], np.bool_))
    for place, arcs in enumerate(sets):
        if arcs is not None:
            bits[arcs.tails, arcs.heads, place // 64] |= np.uint64(1 << place % 64)
    return bits


def size_for(counts: Sequence[Any]) -> int:
    """Room for every vertex that they name, and for one that stands for all the others."""
    arcs = (getattr(count, "memory", count) for count in counts)
    sizes = [len(each.matrix) for each in arcs if isinstance(each, Arcs)]
    return max(sizes + [max(getattr(count, "vertices", ()), default=0) + 2 for count in counts])


def _touching(counts: Sequence[Touches]) -> _Counter:
    members = vertex_bits(counts, size_for(counts))

    def count(paths: Ints) -> Ints:
        touched = np.bitwise_or.reduce(members[np.minimum(paths.T, len(members) - 1)], axis=0)
        return unpack(touched, len(counts)).view(np.int8)

    return count


def _on_arcs(counts: Sequence[Arcs]) -> _Counter:
    bits = arc_bits(counts, size_for(counts))

    def count(paths: Ints) -> Ints:
        stops = np.minimum(paths.T, len(bits) - 1)
        return _totals(bits[stops[:-1], stops[1:]], len(counts))

    return count


def _on_subsets(counts: Sequence[SubsetRow]) -> _Counter:
    size = size_for(counts)
    memory = arc_bits([count.memory for count in counts], size)
    return partial(second_visits, vertex_bits(counts, size), memory, len(counts))


def second_visits(members: Bits, memory: Bits, rows: int, paths: Ints) -> Ints:
    """The counts of subset rows, path × row."""
    stops = np.minimum(paths.T, len(members) - 1)
    visited, odd = members[stops], memory[stops[:-1], stops[1:]]
    odd[0] = 0  # From here on: the rows with an odd number of visits on arriving at the head.
    for before, arc in pairwise(range(len(odd))):
        odd[arc] &= odd[before] ^ visited[arc]
    return _totals(odd & visited[1:], rows)


def _totals(bits: Bits, rows: int) -> Ints:
    """From position × path × word, how many positions have each bit."""
    return np.asarray(unpack(bits, rows).sum(axis=0, dtype=np.int16))


_COUNTERS: dict[type, Callable[[Any], _Counter]] = {
    Touches: _touching,
    Arcs: _on_arcs,
    SubsetRow: _on_subsets,
}
