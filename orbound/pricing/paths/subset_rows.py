"""What a path pays for subset-row cuts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbound.core.row_set import arc_bits, second_visits, vertex_bits
from orbound.core.rows import SubsetRow
from orbound.support.arrays import Bits, Floats, Ints


class Cuts(NamedTuple):
    """A path pays a cut's penalty at every second visit to its members.

    It forgets a first visit when it takes an arc outside the cut's memory. Each cut has a bit, and
    the highest penalty comes first.
    """

    members: Bits  # vertex × word; no words if there are no cuts
    memory: Bits  # tail × head × word
    penalties: Floats

    @classmethod
    def none(cls, size: int) -> "Cuts":
        return cls(
            np.zeros((size, 0), np.uint64), np.zeros((size, size, 0), np.uint64), np.zeros(0)
        )

    @classmethod
    def of(cls, penalized: Sequence[tuple[SubsetRow, float]], numbers: Ints, sink: int) -> "Cuts":
        """`numbers` are those that the counts give to the vertices."""
        counts, penalties = zip(*sorted(penalized, key=lambda each: -each[1]), strict=True)
        members = vertex_bits(counts, len(numbers))[numbers]
        members[sink] = 0  # Only the stops on the way count.
        memory = arc_bits([count.memory for count in counts], len(numbers))
        if numbers[0]:
            memory = np.ascontiguousarray(memory[np.ix_(numbers, numbers)])
        return cls(members, memory, np.array(penalties, np.float64))

    def paid_by(self, path: Sequence[int]) -> Floats:
        """For each cut that the path counts in."""
        if not len(self.penalties) or not path:
            return self.penalties[:0]
        (counts,) = second_visits(self.members, self.memory, len(self.penalties), np.array([path]))
        return np.asarray(self.penalties[counts > 0] * counts[counts > 0])

    def most(self) -> float:
        """No path that visits each vertex at most once pays more, unless it pays +inf."""
        return float(self.penalties[np.isfinite(self.penalties)].sum()) * (len(self.members) // 2)
