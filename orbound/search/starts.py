"""Warm starts: what a solved LP passes on to the LPs near it."""

from bisect import bisect_left, insort_left
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from orbound.core.columns import Column
from orbound.core.rows import Row
from orbound.master.duals import Centre


class Start(NamedTuple):
    """Good columns, and cuts that hold for the solutions whose level is under the ceiling."""

    ceiling: float
    columns: Sequence[Column]
    cuts: Sequence[Row]
    centre: Centre | None = None


class Starts:
    """Those of the LPs at the root."""

    def __init__(self, starts: Iterable[Start] = ()) -> None:
        self._starts = sorted(starts, key=_ceiling)

    def __iter__(self) -> Iterator[Start]:
        return iter(self._starts)

    def add(self, start: Start) -> None:
        insort_left(self._starts, start, key=_ceiling)

    def near(self, ceiling: float) -> Start:
        """The columns of the nearest LPs above and below, and the cuts of the one above."""
        index = bisect_left(self._starts, ceiling, key=_ceiling)
        neighbours = self._starts[max(index - 1, 0) : index + 1]
        above = self._starts[index] if index < len(self._starts) else Start(ceiling, (), ())
        columns = [column for each in neighbours for column in each.columns]
        return above._replace(ceiling=ceiling, columns=columns)


def _ceiling(start: Start) -> float:
    return start.ceiling
