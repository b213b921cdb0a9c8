"""Where a master problem's rows and columns are in the linear program that GLOP holds."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np

from orbound.core.columns import Batch, Column
from orbound.core.master_problem import MasterProblem
from orbound.core.row_set import RowSet
from orbound.core.rows import Row
from orbound.master.glop import LinearProgram
from orbound.master.slacks import Slacks
from orbound.support.arrays import NONE, Bools, Floats, Ints

_MOST_RETIRED = 20
"""With more retired rows than these and half the live ones, the program is loaded anew."""


class Layout:
    """The program has a convexity row for each block, the master's own rows, and the added rows.

    pywraplp can delete nothing. So a row that the next node lacks is retired by freeing its limits,
    and a column that it forbids is fixed at 0. A row that only forbids is not in the program.

    Attributes:
        columns: For each variable of the program its column, or None for a slack.
        costs: For each variable, as are `lower` and `upper`.
        positions: Of each column among the variables.
        limits: The lower and the upper limit of each row of the program.
    """

    def __init__(self, lp: MasterProblem, columns: Sequence[Column] = ()) -> None:
        self.lp = lp
        self.program = LinearProgram()
        self.columns: list[Column | None] = []
        self.costs, self.lower, self.upper = np.zeros((3, 0))
        self.positions: dict[Column, int] = {}
        self.slacks = Slacks(*np.zeros((3, 0), np.int64))
        self._rows_with_slacks = 0
        self._height = len(lp.blocks) + len(lp.lower)
        self._live: dict[Row, int] = {}
        self._has_negatives = np.zeros(self._height, np.bool_)
        self._place_rows()
        self.add(list(lp.variables))
        self.lower[:], self.upper[:] = lp.variable_bounds
        self.add(columns)

    def add(self, columns: Sequence[Column]) -> None:
        new = Batch(column for column in dict.fromkeys(columns) if column not in self.positions)
        if not new:
            return
        matrix = self.lp.matrix(new).sparse()
        if not (allowed := matrix.costs < math.inf).all():
            new, matrix = Batch(compress(new, allowed)), matrix.select(np.flatnonzero(allowed))
        # The convexity row of a block without limits stays empty. The last flag is for `OWN`.
        limited = [each.at_least > 0 or each.at_most < math.inf for each in self.lp.blocks]
        counted = np.flatnonzero(np.array([*limited, False])[new.blocks])
        first, rows = len(self.costs), self._places[matrix.rows]
        placed = rows != NONE
        self._extend(
            np.concatenate([new.blocks[counted], rows[placed]]),
            np.concatenate([counted, matrix.columns[placed]]) + first,
            np.concatenate([np.ones(len(counted)), matrix.values[placed]]),
        )
        self.positions.update(zip(new, range(first, first + len(new)), strict=True))
        self._append(new, matrix.costs, math.inf)

    def moved_to(self, lp: MasterProblem) -> "Layout":
        """This layout, changed to hold another master with the same columns; or a new one."""
        rows = set(lp.added)
        kept = {row: place for row, place in self._live.items() if row in rows}
        live = len(lp.blocks) + len(lp.lower) + len(kept)
        columns = Batch(self.positions)
        if self._height - live > _MOST_RETIRED + len(kept) // 2:
            return Layout(lp, columns)

        before, self.lp, self._live = self.lp, lp, kept
        positions = np.fromiter(self.positions.values(), np.int64, len(columns))
        first = self._height
        if new := self._place_rows():
            values = RowSet(new).coefficients(columns)
            lines, places = np.nonzero(values)
            self._extend(lines + first, positions[places], values[lines, places])
        forbidding = [lp.added[index] for index in lp.forbidding]
        if forbidding != [before.added[index] for index in before.forbidding]:
            forbidden = RowSet(forbidding).coefficients(columns).any(axis=0)
            self.upper[positions] = np.where(forbidden, 0, math.inf)
        self.upper[self.slacks.positions] = 0
        own = slice(len(lp.variables))
        self.lower[own], self.upper[own] = lp.variable_bounds
        return self

    def add_slacks(self) -> Slacks:
        """Gives one, fixed at 0, to each limit that has none. Returns them all."""
        first, (lower, upper) = self._rows_with_slacks, self.limits
        if first < self._height:
            finite = np.isfinite([lower[first:], upper[first:]])
            sides, rows = np.nonzero(finite)
            new = Slacks(len(self.costs) + np.arange(len(rows)), rows + first, 1 - 2 * sides)
            self.program.add_slacks(new.rows, new.positions, new.signs.astype(np.float64))
            self._append([None] * len(rows), np.zeros(len(rows)), 0.0)
            self.slacks, self._rows_with_slacks = self.slacks.joined(new), self._height
        return self.slacks

    def rescale(self) -> None:
        self.program.rescale(self.limits, len(self.costs))

    def gather(self, values: Floats) -> Floats:
        """From a value for each row of the program, one for each row of the master problem."""
        return np.where(self._places == NONE, 0.0, values[self._places]) if len(values) else values

    def spread(self, values: Floats, default: float = 0.0) -> Floats:
        """The reverse of `gather`."""
        spread, placed = np.full(self._height, default), self._places != NONE
        spread[self._places[placed]] = values[placed]
        return spread

    def full_rows(self) -> Bools:
        """Those with an upper limit of 0, in which no column so far can make room."""
        return np.asarray((self.limits[1] == 0) & ~self._has_negatives)

    def _place_rows(self) -> list[Row]:
        """Gives each added row a place, and returns those that had none."""
        lp, split = self.lp, len(self.lp.blocks)
        new = [row for row in lp.added if not row.forbids and row not in self._live]
        self._live.update(zip(new, range(self._height, self._height + len(new)), strict=True))
        self._height += len(new)
        self._has_negatives = np.append(self._has_negatives, np.zeros(len(new), np.bool_))
        added = np.array([self._live.get(row, NONE) for row in lp.added], np.int64)
        self._places: Ints = np.append(np.arange(len(lp.lower)) + split, added)
        lower, upper = self.spread(lp.limits[0], -math.inf), self.spread(lp.limits[1], math.inf)
        lower[:split], upper[:split] = lp.block_limits
        self.limits = lower, upper
        return new

    def _extend(self, rows: Ints, positions: Ints, values: Floats) -> None:
        self.program.extend(rows, positions, values)
        is_own = positions < len(self.lp.variables)  # These may be negative themselves.
        self._has_negatives[rows[(values < 0) | is_own]] = True

    def _append(self, columns: Sequence[Column | None], costs: Floats, upper: float) -> None:
        self.columns += columns
        self.costs = np.concatenate([self.costs, costs])
        self.lower = np.concatenate([self.lower, np.zeros(len(costs))])
        self.upper = np.concatenate([self.upper, np.full(len(costs), upper)])
