"""Dynamic ng-neighbourhoods (Roberti and Mingozzi, 2014): they grow from the LP's cycles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from orbound.core.columns import Primal
from orbound.core.ng_routes import Revisits
from orbound.core.rows import Row

_MOST_ADDED = 16
"""To what any one vertex remembers."""

_SHORT = 5
"""Each walk loses its shortest cycle, and all with up to so many stops in between."""


@dataclass(frozen=True)
class CycleCuts:
    """Gives one row that forbids those cycles, and all that the row before it forbade."""

    size: int

    def __call__(self, primal: Primal, added: Sequence[Row]) -> list[Row]:
        known = np.zeros((self.size, self.size), np.bool_)
        for count in (row.count for row in added if isinstance(row.count, Revisits)):
            known |= count.memory
        memory = known.copy()
        for column in sorted(primal, key=primal.__getitem__, reverse=True):
            cycles = sorted(_cycles(column.path), key=lambda cycle: len(cycle[1]))
            for rank, (stop, between) in enumerate(cycles):
                full = memory[between].sum(axis=1) >= _MOST_ADDED
                if (not rank or len(between) <= _SHORT) and memory[between, stop][full].all():
                    memory[between, stop] = True
        return [] if np.array_equal(known, memory) else [Row(Revisits(memory), upper=0)]


def _cycles(walk: Sequence[int]) -> Iterator[tuple[int, list[int]]]:
    """Each stop that is visited again, with the stops in between."""
    last: dict[int, int] = {}
    for position, stop in enumerate(walk):
        if stop in last:
            yield stop, list(walk[last[stop] + 1 : position])
        last[stop] = position
