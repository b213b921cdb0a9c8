"""Every column found so far, for any model of a problem."""

from collections.abc import Iterable
from itertools import islice

import numpy as np

from orbound.columns import OWN, Column
from orbound.master.prices import Prices
from orbound.model import Model

_CAPACITY = 10_000


class Pool:
    """Columns in the order of their last use. Past its capacity it forgets the stalest."""

    def __init__(self) -> None:
        self._columns: dict[Column, None] = {}
        self.generated = 0

    def add(self, columns: Iterable[Column]) -> None:
        for column in (each for each in columns if each.block != OWN):
            self.generated += self._columns.pop(column, True) is True
            self._columns[column] = None
        for column in list(islice(self._columns, max(len(self._columns) - _CAPACITY, 0))):
            del self._columns[column]

    def view(self, model: Model) -> "PoolView":
        return PoolView(list(self._columns), model)


class PoolView:
    """The pool at one moment, tabulated for one model, so that pricing it is a single product."""

    def __init__(self, columns: list[Column], model: Model) -> None:
        self._columns = columns
        self._table = model.tabulate(columns)
        self._blocks = np.array([column.block for column in columns], dtype=np.int64)

    def cheapest(self, prices: Prices, count: int, below: float) -> list[Column]:
        """The `count` columns of least reduced cost, of those below a value."""
        reduced = prices.reduce(self._table, self._blocks)
        chosen = np.flatnonzero(reduced < below)
        chosen = chosen[np.argsort(reduced[chosen], kind="stable")[:count]]
        return [self._columns[index] for index in chosen.tolist()]
