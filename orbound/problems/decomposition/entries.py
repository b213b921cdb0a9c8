"""Which rows count things, as far as a user's columns have shown.

Rounding Σ entry × λ up and down loses no solution only if every column of the block has a whole
entry in the row. A plain function cannot be asked that. So a row qualifies while all its entries so
far are 0 or one unit, and a later column that shows otherwise makes the tree start again.
"""

from collections import defaultdict
from collections.abc import Mapping

from orbound.support.arrays import Floats
from orbound.support.errors import BrokenPremise

_ENOUGH = 3
"""A row with so many different entries does not qualify, whatever they are."""


class SeenEntries:
    """The different nonzero entries in each row, and the rows that a tree has branched on."""

    def __init__(self) -> None:
        self._values = defaultdict[int, set[float]](set)
        self._relied_on: set[int] = set()

    def note(self, entries: Mapping[int, float]) -> None:
        for row, entry in entries.items():
            if entry not in (seen := self._values[row]) and len(seen) < _ENOUGH:
                seen.add(entry)
                if row in self._relied_on:
                    self._relied_on.clear()
                    raise BrokenPremise

    def units(self, lower: Floats, upper: Floats) -> dict[int, float]:
        """The rows whose entries all have one size, which is 1 or that of the row's limit."""
        sizes = {row: {abs(value) for value in seen} for row, seen in self._values.items()}
        single = {row: min(seen) for row, seen in sizes.items() if len(seen) == 1}
        return {r: a for r, a in single.items() if a in (1, abs(lower[r]), abs(upper[r]))}

    def has_only_ones(self, row: int) -> bool:
        return self._values[row] == {1.0}

    def rely_on(self, *rows: int) -> None:
        self._relied_on.update(rows)
