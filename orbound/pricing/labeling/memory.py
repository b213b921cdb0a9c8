"""What labels remember, kept from one solve to the next."""

import numpy as np

from orbound.support.arrays import Bits, Bools, pack, unpack


class Memory:
    """For each vertex, the items that a label remembers there. Any memory gives a relaxation.

    Attributes:
        is_fixed: Whether growing it has proved too slow, so that ng-routes are priced instead.
    """

    def __init__(self) -> None:
        self._known = np.zeros((0, 0), np.bool_)
        self.is_fixed = False

    def recalled(self, size: int, kept: Bools) -> Bits:
        """For the items that have a bit. Cuts add items at the end, so the others keep theirs."""
        return pack(self._resized(size, len(kept))[:, kept])

    def store(self, memory: Bits, kept: Bools) -> None:
        self._known = self._resized(len(memory), len(kept))
        self._known[:, kept] = unpack(memory, int(kept.sum()))

    def fix(self, neighbourhoods: Bools, items: int) -> None:
        """The visits come first among the items. All others are remembered everywhere."""
        others = np.ones((len(neighbourhoods), items - len(neighbourhoods)), np.bool_)
        self._known, self.is_fixed = np.hstack([neighbourhoods, others]), True

    def _resized(self, size: int, items: int) -> Bools:
        known = np.zeros((size, items), np.bool_)
        if len(self._known) == size:
            known[:, : self._known.shape[1]] = self._known[:, :items]
        return known
