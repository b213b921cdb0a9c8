"""Robust branching rules, whose rows leave the subproblems as they are.

Each gives its splits with the most fractional count first.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations, islice, pairwise
from typing import TypeVar

import numpy as np

from orbound.core.columns import OWN, Batch, Column, Primal
from orbound.core.master_problem import MasterProblem
from orbound.core.model import Split
from orbound.core.rows import Arcs, Count, Entry, Includes, JustOne, Listed, Row, Uses, Visits
from orbound.support import tolerances
from orbound.support.errors import InputError

K = TypeVar("K")

_CANDIDATES = 20


def on_variables(lp: MasterProblem, primal: Primal) -> Iterator[Split]:
    """The master's own integer variables: the sum of those with the highest cost, and then each.

    Where many have one cost, as a roster's shortfalls do, bounding one only moves its fraction to
    another.
    """
    own = of_block(primal, OWN).items()
    whole = {c: value for c, value in own if c.index is not None and lp.domain(c).integer}
    sums = defaultdict[tuple[float, float | None], float](float)
    for column, value in whole.items():
        sums[column.cost, column.second_cost] += value
    dear = (costs for costs in sums if any(costs) and fraction(sums[costs]))
    if costs := max(dear, key=lambda each: abs(each[0]) + abs(each[1] or 0), default=None):
        alike = (c for c in lp.variables if (c.cost, c.second_cost) == costs)
        indices = tuple(c.index for c in alike if c.index is not None and lp.domain(c).integer)
        if len(indices) > 1:
            yield from splits({indices: sums[costs]}, lambda each: (Listed(each), OWN))
    values = {c.index: value for c, value in whole.items() if c.index is not None}
    yield from splits(values, lambda index: (Listed((index,)), OWN))


def on_uses(primal: Primal) -> Iterator[Split]:
    """The number of columns of a block, such as its vehicles."""
    uses = defaultdict[int, float](float)
    for column, value in of_block(primal, None).items():
        uses[column.block] += value
    return splits(uses, lambda block: (Uses(), block))


def on_listed_columns(primal: Primal) -> Iterator[Split]:
    values = {c: value for c, value in of_block(primal, None).items() if c.index is not None}
    return splits(values, lambda column: (Listed((column.index or 0,)), column.block))


def excluding_listed_columns(primal: Primal) -> Iterator[Split]:
    """One child, without this whole solution or any that contains it.

    It is for a solution that meets a limit on the second objective only within GLOP's tolerance.
    Where no cost is negative, nothing that contains it is better than it.
    """
    used = sorted(c.index for c, value in primal.items() if c.index is not None and value > 0.5)
    yield [Row(Listed(tuple(used)), upper=len(used) - 1)]


def on_paths(primal: Primal, block: int | None = None) -> list[Split]:
    """The visits to a vertex; else the flow on an edge; else the flow on an arc.

    They are summed over one block, or over all if their paths number the vertices alike.
    """
    visits, edges, arcs = (defaultdict[tuple[int, ...], float](float) for _ in range(3))
    for column, value in of_block(primal, block).items():
        for tail, head in pairwise((0, *column.path, 0) if column.path else ()):
            visits[(head,)] += value if head else 0
            edges[min(tail, head), max(tail, head)] += value
            arcs[tail, head] += value
    return (
        _first(splits(visits, lambda vertex: (Visits(vertex), block)))
        or _first(splits(edges, lambda edge: (Arcs([edge, edge[::-1]]), block)))
        or _first(splits(arcs, lambda arc: (Arcs([arc]), block)))
    )


def on_entries(
    primal: Primal, units: Mapping[int, float], blocks: Iterable[int]
) -> Iterator[Split]:
    """What one block puts into one row. `units` has the rows whose entries are multiples of one.

    This is complete for blocks that have one column each, with entries of 0 or one unit.
    """
    sums, chosen = defaultdict[tuple[int, int], float](float), set(blocks)
    for column, value in primal.items():
        for row, entry in column.entries.items() if column.block in chosen else ():
            if row in units:
                sums[column.block, row] += value * entry / units[row]
    return splits(sums, lambda key: (Entry(key[1], units[key[1]]), key[0]))


def on_pairs(primal: Primal, rows: Iterable[int], block: int) -> Iterator[Split]:
    """Two rows together or apart (Ryan and Foster, 1981). Each of `rows` has room for one."""
    used, eligible = of_block(primal, block), set(rows)
    shares = _shares(used, 2, eligible.__contains__)
    for (first, _), (second, _) in _most_fractional(shares):
        together = Row(JustOne((first, second)), upper=0, block=block)
        if together.is_violated_by(used):
            yield [together, Row(Includes(((first, 1.0), (second, 1.0))), upper=0, block=block)]


def on_thresholds(
    primal: Primal, block: int | None = None, with_second_cost: bool = False
) -> list[Split]:
    """The columns that are in one row, or in two together.

    That suffices for partitioning. Otherwise those with at least the entries of a largest
    fractional column are fractional in sum (Vanderbeck and Wolsey, 1996).
    """
    used = of_block(primal, block)

    def counted(least: tuple[tuple[int, float], ...]) -> tuple[Count, int | None]:
        return Includes(least), block

    for size in (1, 2):
        if found := _first(splits(_shares(used, size, lambda row: True), counted)):
            return found
    columns, values = Batch(used), np.array(list(used.values()))
    rows = sorted({row for column in used for row in column.entries})
    rows += [Includes.SECOND_COST] * with_second_cost
    fractional = [index for index, value in enumerate(values) if fraction(value)]
    if not fractional or not rows:
        return []
    amounts = np.array([Includes.amounts(columns, row) for row in rows])
    largest = max(fractional, key=lambda index: amounts[:, index].sum())
    kept, least = np.ones(len(used), np.bool_), list[tuple[int, float]]()
    for row, amount in zip(rows, amounts, strict=True):
        if (amount[kept] < amount[largest]).any():
            kept &= amount >= amount[largest]
            least.append((row, float(amount[largest])))
            if found := list(splits({tuple(least): float(values[kept].sum())}, counted)):
                return found
    return []


def magnified(lp: MasterProblem, primal: Primal) -> Primal:
    """The solution with its distance from the nearest whole one stretched, so that rules see it.

    A tiny value matters where it has a large coefficient, as in x ≤ 10⁹ y. Every count is linear
    in the values, so it stays between the same two whole numbers.
    """
    errors = {}
    for column, value in primal.items():
        lower, upper, integer = lp.domain(column)
        error = min(max(value, lower), upper) - round(value)
        errors[column] = error if integer and abs(error) > tolerances.NOISE * abs(value) else 0.0
    total = 100 * sum(map(abs, errors.values())) or 1.0
    return {column: round(primal[column]) + error / total for column, error in errors.items()}


def splits(
    sums: Mapping[K, float], counted: Callable[[K], tuple[Count, int | None]]
) -> Iterator[Split]:
    """Rounds each fractional sum up and down. `counted` gives its count, and its block or None."""
    for key in _most_fractional(sums):
        (count, block), floor = counted(key), math.floor(sums[key])
        yield [Row(count, lower=floor + 1, block=block), Row(count, upper=floor, block=block)]


def checked(rows: Sequence[Row], primal: Primal) -> Split:
    """What a user's rule returned."""
    if not all(isinstance(row, Row) and row.is_violated_by(primal) for row in rows):
        raise InputError("a branching rule must return Rows that the solution violates")
    return rows


def of_block(primal: Primal, block: int | None) -> dict[Column, float]:
    """The columns of one block; for None, all generated ones."""
    if block is None:
        return {column: value for column, value in primal.items() if column.block != OWN}
    return {column: value for column, value in primal.items() if column.block == block}


def fraction(value: float) -> float:
    """The distance to a whole number, unless that is rounding error."""
    distance = abs(value - round(value))
    return distance if distance > tolerances.INTEGRALITY else 0.0


def _shares(
    primal: Primal, size: int, is_eligible: Callable[[int], bool]
) -> Counter[tuple[tuple[int, float], ...]]:
    """For each set of so many rows, the value of the columns that have 1 or more in all of them."""
    shares: Counter[tuple[tuple[int, float], ...]] = Counter()
    for column, value in primal.items():
        entries = sorted(column.entries.items())
        ones = [(row, 1.0) for row, entry in entries if entry >= 1 and is_eligible(row)]
        shares.update(dict.fromkeys(combinations(ones, size), value))
    return shares


def _most_fractional(sums: Mapping[K, float]) -> list[K]:
    fractional = [key for key, value in sums.items() if fraction(value)]
    return sorted(fractional, key=lambda key: -round(fraction(sums[key]), 6))


def _first(candidates: Iterator[Split]) -> list[Split]:
    return list(islice(candidates, _CANDIDATES))
