"""Between the loop, which knows rows by position and minimizes, and the user's own terms."""

import math
import numbers
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from orbound.core.columns import Column
from orbound.core.model import Variation
from orbound.core.pricer import Duals
from orbound.core.rows import Arcs, Includes, JustOne, Row, Touches, Visits
from orbound.problems.decomposition.entries import SeenEntries
from orbound.problems.decomposition.master_model import MasterModel
from orbound.support import tolerances
from orbound.support.errors import InputError

_NUMBERS = (int, float, numbers.Real, np.bool_)


@dataclass(frozen=True, eq=False)
class _RowDuals(Duals):
    """Duals that are looked up by the user's own row objects."""

    master: MasterModel = field(kw_only=True)

    def __getitem__(self, row: Any) -> float:
        return self.values.item(self.master.position(row))

    def position(self, row: Any) -> int:
        return self.master.position(row)


@dataclass(frozen=True, eq=False)
class Translation:
    """Every column that a user hands in comes through here, and is checked.

    Attributes:
        whole_costs: Whether the user has said that each column's cost is a whole number.
    """

    master: MasterModel
    seen: SeenEntries
    whole_costs: bool

    def for_pricer(self, duals: Duals, counts: tuple[type, ...]) -> Duals:
        """In a maximization a `Pricer` sees the same formula, with a cost weight of -1."""
        weight = self.master.sign * duals.cost_weight
        return self._duals(duals, cost_weight=weight, added=known_rows(duals, counts))

    def for_function(self, duals: Duals, factor: float = 1.0) -> Duals:
        """Signed as pywraplp signs them. Only with two sums is a function told any weights."""
        weight = duals.cost_weight if self.master.second == "sum" else 1.0
        values = factor * self.master.sign * duals.values
        pairs = known_rows(duals, ())
        return self._duals(duals, values=values, cost_weight=weight, constant=0.0, added=pairs)

    def variation(self, function: Variation, rows: list[Any]) -> Variation:
        """A user's IPPS or SOGA heuristic, which sees columns and duals by their own rows."""

        def vary(column: Column, duals: Duals) -> list[Column]:
            theirs = replace(column, entries={rows[k]: a for k, a in column.entries.items()})
            made = function(theirs, self.for_function(duals))
            return self.columns(made, "a heuristic returned", column.block)

        return vary

    def columns(self, given: Any, source: str, block: int, level: float = math.inf) -> list[Column]:
        """From none, one or several. `source` begins a message, such as "pricer 'f' returned"."""
        listed = given if isinstance(given, Iterable) else [] if given is None else [given]
        columns = [self.column(each, source, block) for each in listed]
        for column in (each for each in columns if not is_within(each, level)):
            raise InputError(
                f"{source} a column whose second cost {column.second_cost:g} is "
                f"above duals.level, {level:g}"
            )
        return columns

    def column(self, given: Column, source: str, block: int) -> Column:
        """With its rows by position, and its cost to be minimized."""
        master = self.master
        if not isinstance(given, Column) or not isinstance(given.entries, Mapping):
            raise InputError(f"{source} {given!r}; it must return Columns with a dict of entries")
        if (given.second_cost is None) != (master.second is None):
            raise InputError(
                f"{source} {'one cost' if master.second else 'a pair of costs'}, but the "
                f"Decomposition has second={master.second!r}; 'sum' and 'max' take a pair"
            )
        if not isinstance(given.key, Hashable):
            raise InputError(f"{source} a column whose key {given.key!r} is not hashable")
        cost = _finite(given.cost, "cost", source)
        second = None if given.second_cost is None else _finite(given.second_cost, "cost", source)
        if master.second == "max" and (second or 0.0) < 0:
            raise InputError(f"{source} a negative second cost, {second:g}")
        if self.whole_costs and not cost.is_integer():
            raise InputError(f"{source} a column that costs {cost!r}, but whole_costs is set")
        entries: dict[int, float] = {}
        for row, value in given.entries.items():
            if entry := _finite(value, "entry", source):
                position = master.position(row)
                entries[position] = entries.get(position, 0.0) + entry
        self.seen.note(entries)
        return Column(
            master.sign * cost,
            entries,
            given.data,
            path=tuple(given.path),
            block=block,
            second_cost=second,
            key=given.key,
        )

    def _duals(self, duals: Duals, **changes: Any) -> Duals:
        return _RowDuals(**(vars(duals) | changes), master=self.master)


def known_rows(duals: Duals, counts: tuple[type, ...]) -> tuple[tuple[Row, float], ...]:
    """The added rows on these counts. Any pricer is told which rows go together or apart."""
    return tuple(
        (row, dual if isinstance(row.count, counts) or row.forbids else 0.0)
        for row, dual in duals.added
        if isinstance(row.count, (*counts, Includes, JustOne))
    )


def has_unknown_charges(duals: Duals, counts: tuple[type, ...], has_paths: bool) -> bool:
    """Whether a pricer that knows only these counts may take a column to cost more than it does."""
    ignored = counts if has_paths else (*counts, Arcs, Touches, Visits)
    charged = (row for row, dual in duals.added if dual and not row.forbids)
    return not all(isinstance(row.count, ignored) for row in charged)


def least_reduced_cost(
    duals: Duals, columns: Iterable[Column], default: float
) -> tuple[float, float]:
    """That of these columns, and the error that a solver may have left in it."""
    reduced = {column: duals.reduced_cost(column) for column in columns}
    best, noise = min(reduced, key=reduced.__getitem__, default=None), duals.tolerance
    if best is None or reduced[best] == math.inf:
        return (default if best is None else math.inf), tolerances.LP_ERROR * noise
    earned = (abs(duals[row] * entry) for row, entry in best.entries.items())
    terms = abs(duals.cost_weight * best.cost) + abs(duals.constant) + sum(earned)
    return reduced[best], tolerances.LP_ERROR * (noise + tolerances.NOISE * terms)


def is_within(column: Column, level: float) -> bool:
    return (column.second_cost or 0.0) <= level + tolerances.RESOURCE * abs(level)


def _finite(value: Any, what: str, source: str) -> float:
    if not isinstance(value, _NUMBERS) or not math.isfinite(value):
        raise InputError(f"{source} a column with the {what} {value!r}")
    return float(value)
