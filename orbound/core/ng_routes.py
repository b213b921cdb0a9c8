"""ng-routes (Baldacci, Mingozzi and Roberti, 2011): walks that may repeat a stop after a long way.

They relax a master. A pricer's bound need not hold for them, as no solution has one.
"""

import zlib

import numpy as np

from orbound.core.columns import Batch, Column
from orbound.support.arrays import Bools, pack


def repeats_a_stop(column: Column) -> bool:
    return len(set(column.path)) < len(column.path)


class Revisits:
    """1 for a walk that returns to a stop which all the stops in between remember.

    Attributes:
        memory: Vertex × vertex: whether the first remembers the second.
    """

    def __init__(self, memory: Bools) -> None:
        self.memory = memory
        self._digest = zlib.crc32(memory.tobytes())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Revisits) and np.array_equal(self.memory, other.memory)

    def __hash__(self) -> int:
        return self._digest

    def __repr__(self) -> str:
        return f"Revisits({self.memory.sum()} memories)"

    def of(self, columns: Batch) -> Bools:
        counts = np.count_nonzero(columns.paths, axis=1) > columns.visits.sum(axis=0)
        if counts.any():
            own = pack(np.diag(np.arange(len(self.memory)) > 0))
            walks, kept = columns.paths[counts].T, pack(self.memory)
            held, again = np.zeros((2, *own[walks[0]].shape), np.uint64)
            for stop, remembered in zip(own[walks], kept[walks], strict=True):
                again |= held & stop
                held = held & remembered | stop
            counts[counts] = again.any(axis=1)
        return np.asarray(counts)
