"""Which rows count things, as far as a user's columns have shown.

Rounding Σ entry × λ up and down loses no solution only if every column of the block has a whole
entry in the row. A plain function cannot be asked that, and it never returns a column that lies
between two better ones. So it is a premise, which a result's notes state. It is made only where
nothing speaks against it, and a later column that does makes the tree start again.
"""

import math
from collections import defaultdict
from collections.abc import Mapping

from orbound.support.arrays import Floats
from orbound.support.errors import BrokenPremise

_ENOUGH = 3
"""A row with so many different entries does not qualify, whatever they are."""

_LEAST_SCALE = 1000
"""A smaller whole entry counts things, of which a column that was not seen may have fewer."""


class SeenEntries:
    """The different nonzero entries in each row, and the rows that a tree has branched on."""

    def __init__(self) -> None:
        self._values = defaultdict[int, set[float]](set)
        self._relied_on: set[int] = set()

    def note(self, entries: Mapping[int, float]) -> None:
        for row, entry in entries.items():
            if entry not in (seen := self._values[row]) and len(seen) < _ENOUGH:
                seen.add(entry)
                if row in self._relied_on or (self._relied_on and abs(entry) < 1):
                    self._relied_on.clear()
                    raise BrokenPremise

    def units(self, lower: Floats, upper: Floats) -> dict[int, float]:
        """The rows whose entries all have one size, which is 1 or that of the row's limit.

        None, if some row has shares of 1 as its entries or its limits: then any row may. A size
        other than 1 is a scale only where every row qualifies. Otherwise it may be an amount that
        some other row makes the columns split.
        """
        units, all_qualify = {}, True
        for row, seen in self._values.items():
            sizes = {abs(value) for value in seen}
            limits = {abs(each) for each in (lower[row], upper[row]) if 0 < abs(each) < math.inf}
            size = max(sizes, default=0.0)
            if sizes == {1} and not any(limit % 1 for limit in limits):
                units[row] = 1.0
            elif sizes == limits == {size} and (size % 1 or size >= _LEAST_SCALE):
                units[row] = size
            elif size > 1:
                all_qualify = False
            elif sizes:
                return {}
        return {row: unit for row, unit in units.items() if all_qualify or unit == 1}

    def has_only_ones(self, row: int) -> bool:
        return self._values[row] == {1.0}

    def rely_on(self, *rows: int) -> None:
        self._relied_on.update(rows)
