"""Units for the rows, columns and costs of a program, since solvers' tolerances are absolute.

Every unit is a power of two, so scaling loses no digit.
"""

import math
from typing import NamedTuple

import numpy as np

from orbound.support.arrays import Floats, Ints

_ORDINARY = 64.0
"""Numbers within this factor of 1 are left as they are."""

_WIDEST_ROW = 2.0**40
"""An entry so much smaller than the largest of its row does not set the row's unit."""

_COARSEST = 2.0**20
"""Tolerances are fractions of the cost unit. In one no larger, they hide no whole unit of cost."""


class Units(NamedTuple):
    """The solver sees row i divided by `rows[i]`, and variable j divided by `columns[j]`."""

    rows: Floats
    columns: Floats

    def entries(self, rows: Ints, columns: Ints, values: Floats) -> Floats:
        return np.asarray(values * self.columns[columns] / self.rows[rows])


def units_of(
    rows: Ints, columns: Ints, values: Floats, limits: tuple[Floats, Floats], width: int
) -> Units:
    """Geometric scaling of a matrix that is given as triplets and has `width` columns.

    A row is never coarser than both its limit and its smallest entry, so that one large entry
    cannot hide a violation by the others. A row without entries takes its limit as its unit.
    """
    limit = np.minimum(*map(np.abs, limits))
    sizes = np.abs(values)
    least, most = extremes(rows, sizes, len(limit))
    empty = most == 0
    least[empty] = most[empty] = np.where((limit > 0) & (limit < math.inf), limit, 1.0)[empty]
    least = np.maximum(least, most / _WIDEST_ROW)
    row_units = _power_of_two(np.clip(limit, least, np.sqrt(least * most)))

    least, most = extremes(columns, sizes / row_units[rows], width)
    least[most == 0] = most[most == 0] = 1.0
    return Units(row_units, 1 / _power_of_two(np.sqrt(least * most)))


def are_ordinary(values: Floats, most: float = _ORDINARY) -> bool:
    """Whether these numbers can do without scaling."""
    sizes = np.abs(values[values != 0])
    return bool(sizes.min(initial=1) * _ORDINARY >= 1 and sizes.max(initial=1) <= most)


def are_alike(a: Floats | float, b: Floats | float) -> bool:
    """Whether these units differ too little to be worth a change."""
    return bool(np.all((a <= b * _ORDINARY) & (b <= a * _ORDINARY)))


def cost_unit(costs: Floats) -> float:
    """Near the smallest of these costs, which no larger one may hide. 0 if all are 0.

    Where all are huge, it is up to `_COARSEST` times less, as they may differ by little.
    """
    sizes = np.abs(costs[costs != 0])
    if not len(sizes):
        return 0.0
    least = float(sizes.min())
    unit = max(min(least, _COARSEST), least / _COARSEST, sizes.max() / 2.0**64)
    return float(2.0 ** round(math.log2(unit)))


def extremes(groups: Ints, sizes: Floats, count: int) -> tuple[Floats, Floats]:
    """The least and the greatest positive size in each group: +inf and 0 if it has none."""
    least, most = np.full(count, math.inf), np.zeros(count)
    np.minimum.at(least, groups, np.where(sizes > 0, sizes, math.inf))
    np.maximum.at(most, groups, sizes)
    return least, most


def _power_of_two(sizes: Floats) -> Floats:
    ordinary = (sizes * _ORDINARY >= 1) & (sizes <= _ORDINARY)
    return np.where(ordinary, 1.0, 2.0 ** np.round(np.log2(sizes)))
