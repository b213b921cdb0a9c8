"""Branching rules that keep pricing intact. Each splits on the count that is most fractional."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from itertools import combinations, pairwise
from typing import TypeVar

from orbound.core.columns import OWN, Column, Primal
from orbound.core.model import Model
from orbound.core.rows import Arcs, Count, Includes, Listed, Row, Uses, Visits
from orbound.support import tolerances

K = TypeVar("K")


def on_variables(model: Model, primal: Primal) -> list[Row]:
    """The integer variables that a model has from the start."""
    own = _of_block(primal, OWN).items()
    values = {c.index: w for c, w in own if c.index is not None and model.domain(c).integer}
    return _split(values, lambda index: Listed((index,)), OWN)


def magnified(model: Model, primal: Primal) -> Primal:
    """The solution with its distance from the nearest whole one stretched, so that rules see it.

    A tiny weight matters where it has a large coefficient, as in x ≤ 10⁹ y. Every count is linear
    in the weights, so it stays between the same two whole numbers.
    """
    errors = {}
    for column, weight in primal.items():
        lower, upper, integer = model.domain(column)
        error = min(max(weight, lower), upper) - round(weight)
        errors[column] = error if integer and abs(error) > tolerances.NOISE * abs(weight) else 0.0
    total = 100 * sum(map(abs, errors.values())) or 1.0
    return {column: round(primal[column]) + error / total for column, error in errors.items()}


def on_uses(primal: Primal, block: int = 0) -> list[Row]:
    """The number of routes, or of any block's columns."""
    return _split({block: sum(_of_block(primal, block).values())}, lambda _: Uses(), block)


def on_listed_columns(primal: Primal) -> list[Row]:
    values = {c.index: w for c, w in primal.items() if c.index is not None}
    return _split(values, lambda index: Listed((index,)), 0)


def excluding_listed_columns(primal: Primal) -> list[Row]:
    """One child, without this whole solution or any that contains it.

    It is for a solution that meets a limit on the second objective only within GLOP's tolerance.
    Where no cost is negative, nothing that contains it is better than it.
    """
    used = sorted(c.index for c, weight in primal.items() if c.index is not None and weight > 0.5)
    return [Row(Listed(tuple(used)), upper=len(used) - 1)]


def on_paths(primal: Primal, block: int = 0) -> list[Row]:
    """The visits to a site; else the trips between two in either direction; else in one."""
    visits, edges, arcs = (defaultdict[tuple[int, ...], float](float) for _ in range(3))
    for column, weight in _of_block(primal, block).items():
        for tail, head in pairwise((0, *column.path, 0) if column.path else ()):
            visits[(head,)] += weight if head else 0
            edges[min(tail, head), max(tail, head)] += weight
            arcs[tail, head] += weight
    return (
        _split(visits, Visits, block)
        or _split(edges, lambda edge: Arcs([edge, edge[::-1]]), block)
        or _split(arcs, lambda arc: Arcs([arc]), block)
    )


def on_entries(primal: Primal, block: int = 0, with_second_cost: bool = False) -> list[Row]:
    """The columns that are in one row, or in two together (Ryan and Foster, 1981).

    That suffices for partitioning. Otherwise those with at least the entries of a largest
    fractional column are fractional in sum (Vanderbeck and Wolsey, 1996).
    """
    used = _of_block(primal, block)
    for size in (1, 2):
        sums: Counter[tuple[tuple[int, float], ...]] = Counter()
        for column, weight in used.items():
            ones = [(row, 1.0) for row, entry in sorted(column.entries.items()) if entry >= 1]
            sums.update(dict.fromkeys(combinations(ones, size), weight))
        if children := _split(sums, Includes, block):
            return children
    rows = sorted({row for column in used for row in column.entries})
    rows += [Includes.SECOND_COST] * with_second_cost
    fractional = [column for column, weight in used.items() if fraction(weight)]
    if not fractional:
        return []
    largest = max(fractional, key=lambda column: sum(Includes.amount(column, r) for r in rows))
    least: list[tuple[int, float]] = []
    for row in rows:
        amount = Includes.amount(largest, row)
        kept = {c: w for c, w in used.items() if Includes.amount(c, row) >= amount}
        if len(kept) < len(used):
            used = kept
            least.append((row, amount))
            if children := _split({tuple(least): sum(used.values())}, Includes, block):
                return children
    return []


def _of_block(primal: Primal, block: int) -> dict[Column, float]:
    return {column: weight for column, weight in primal.items() if column.block == block}


def fraction(value: float) -> float:
    """The distance to a whole number, unless that is rounding error."""
    distance = abs(value - round(value))
    return distance if distance > tolerances.INTEGRALITY else 0.0


def _split(values: Mapping[K, float], count_of: Callable[[K], Count], block: int) -> list[Row]:
    fractional = [key for key, value in values.items() if fraction(value)]
    if not fractional:
        return []
    key = max(fractional, key=lambda each: round(fraction(values[each]), 6))
    return _children(count_of(key), math.floor(values[key]), block)


def _children(count: Count, floor: int, block: int) -> list[Row]:
    return [Row(count, lower=floor + 1, block=block), Row(count, upper=floor, block=block)]
