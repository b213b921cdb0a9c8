"""Rounds of cutting planes, for as long as they pay."""

import math
from collections.abc import Sequence

import numpy as np

from orbound.core.columns import Primal
from orbound.core.master_problem import Separator
from orbound.core.rows import Row
from orbound.master.duals import DualSolution
from orbound.support.errors import InputError

_ROUNDS, _TAIL_ROUNDS, _TAIL = 40, 3, 5e-4
"""Cutting ends after so many rounds, or when the last few gained less than this share."""

_AGE = 2
"""An added row is passed on to the next LP if it had a dual within so many iterations."""


def violated(separators: Sequence[Separator], primal: Primal) -> list[Row]:
    found = [row for separate in separators for row in separate(primal) or ()]
    if not all(isinstance(row, Row) for row in found):
        raise InputError("a function that finds cuts must return Rows")
    return [row for row in found if row.is_violated_by(primal)]


class Cutting:
    """Separates cuts for one LP, and remembers which added rows matter."""

    def __init__(self, separators: Sequence[Separator]) -> None:
        self._separators = separators
        self._bounds: list[float] = []  # before each round
        self._ages = np.zeros(0)

    def violated(self, primal: Primal, bound: float) -> list[Row]:
        """The next round's cuts for an optimal LP solution. None, once the bound tails off."""
        earlier = self._bounds
        gain = bound - (earlier[-_TAIL_ROUNDS] if len(earlier) >= _TAIL_ROUNDS else -math.inf)
        if len(earlier) >= _ROUNDS or gain <= _TAIL * abs(bound):
            return []
        earlier.append(bound)
        return violated(self._separators, primal)

    def observe(self, duals: DualSolution) -> None:
        added = duals.rows[len(duals.lp.lower) :]
        self._ages = np.append(self._ages, np.zeros(len(added) - len(self._ages))) + 1
        self._ages[added != 0] = 0

    def active(self, rows: Sequence[Row]) -> list[Row]:
        """Those of the LP's added rows that have had a dual of late, or that forbid columns."""
        ages = zip(rows, self._ages, strict=False)
        return [row for row, age in ages if age <= _AGE or row.forbids]
