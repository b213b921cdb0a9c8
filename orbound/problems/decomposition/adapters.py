"""Between the loop, which knows rows by number and minimizes, and a user's pricers."""

import math
import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from orbound.core.columns import Column
from orbound.core.model import Variation
from orbound.core.pricer import Duals, Priced, Pricer
from orbound.core.rows import Arcs, Row, Touches, Visits
from orbound.problems.decomposition.master_model import MasterModel
from orbound.support import tolerances
from orbound.support.budget import Budget
from orbound.support.errors import InputError

PriceFunction = Callable[[Duals], Iterable[Column] | Column | None]

_MAGNIFICATIONS, _BLIND_MAGNIFICATIONS = (1e2, 1e5, 1e9), (1e15, 1e30)
_CLEARLY = 1000
"""A function is not exact if its best is so many times the noise worse than an earlier column."""


@dataclass(frozen=True, eq=False)
class _RowDuals(Duals):
    """Duals that are looked up by the user's own row objects."""

    master: MasterModel = field(kw_only=True)

    def position(self, row: Any) -> int:
        return self.master.position(row)

    @classmethod
    def of(cls, duals: Duals, master: MasterModel, **changes: Any) -> "_RowDuals":
        return cls(**(vars(duals) | changes), master=master)

    @classmethod
    def for_function(cls, duals: Duals, master: MasterModel, factor: float) -> "_RowDuals":
        """Signed as pywraplp signs them. Only with two sums is a function told any weights."""
        weight = duals.cost_weight if master.second == "sum" else 1.0
        values = factor * master.sign * duals.values
        return cls.of(duals, master, values=values, cost_weight=weight, constant=0.0, added=())


@dataclass
class ProtocolPricer:
    """A user's `Pricer`. In a maximization it sees the same formula, with a cost weight of -1."""

    pricer: Pricer
    master: MasterModel
    _has_paths: bool = False

    @property
    def name(self) -> str:
        return self.pricer.name

    def price(self, duals: Duals, budget: Budget) -> Priced:
        weight = self.master.sign * duals.cost_weight
        known = getattr(self.pricer, "counts", ())
        heeded = tuple(each for each in duals.added if isinstance(each[0].count, known))
        theirs = _RowDuals.of(duals, self.master, cost_weight=weight, added=heeded)
        priced = self.pricer.price(theirs, budget)
        if not isinstance(priced, Priced) or math.isnan(priced.bound):
            raise InputError(f"pricer {self.name!r} must return a Priced whose bound is not NaN")
        columns = _numbered(priced.columns, self.master, self.name, duals.level)
        self._has_paths |= any(column.path for column in columns)
        if _charges((each for each in duals.added if each not in heeded), self._has_paths):
            return Priced(columns)
        least, noise = _least(duals, columns, default=math.inf)
        if least < priced.bound - _CLEARLY * noise:
            raise InputError(
                f"pricer {self.name!r} claims that no reduced cost is below {priced.bound:g}, "
                f"but returned a column with {least:g}"
            )
        return Priced(columns, min(priced.bound, least))


@dataclass
class FunctionPricer:
    """A plain function from duals, signed as pywraplp signs them, to its best columns.

    An exact one proves a bound only by finding nothing that improves. Its best column would give
    a Lagrangian bound sooner, but a wrong one if the function stops at the first that improves.
    """

    function: PriceFunction
    master: MasterModel
    exact: bool
    _given: dict[Column, None] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return getattr(self.function, "__name__", type(self.function).__name__)

    def price(self, duals: Duals, budget: Budget) -> Priced:
        weighs = duals.cost_weight or self.master.second == "sum"
        for factor in [1.0] if weighs else self._magnified(_MAGNIFICATIONS):
            columns = self._call(_RowDuals.for_function(duals, self.master, factor))
            # Having nothing to offer speaks only of costs and rows, not of the block's limits.
            least, noise = _least(duals, columns, default=duals.constant)
            if least < -noise and columns:
                return Priced(columns)
        if not duals.cost_weight and not duals.second_weight:
            for probe in self._probes(duals, both_signs=least < -noise):
                if _least(duals, probe, default=0.0)[0] < -noise:
                    return Priced(probe)
        allowed = [each for each in self._given if is_within(each, duals.level)]
        earlier, _ = _least(duals, allowed, default=math.inf)
        credible = not columns or least <= earlier + _CLEARLY * noise
        has_paths = any(column.path for column in allowed)
        if not self.exact or not credible or _charges(duals.added, has_paths):
            return Priced(columns)
        is_empty = not allowed and not duals.cost_weight and not duals.second_weight
        return Priced(columns, 0.0 if is_empty else min(least, earlier, 0.0))

    def _magnified(self, factors: Iterable[float]) -> list[float]:
        """Phase 1 ignores costs, and a function cannot be told to. So its duals dwarf the costs."""
        scale = max(1.0, *(abs(column.cost) for column in [*self._given, *self.master.variables]))
        return [scale * each for each in factors]

    def _probes(self, duals: Duals, both_signs: bool) -> Iterator[list[Column]]:
        """Its answers at extreme duals, before phase 1 concludes that it has no column to offer.

        A column may be far dearer than those seen. And a function that returns only what pays
        must show any column that it has at some generic duals or at their negative.
        """
        generic = np.sqrt(np.arange(len(duals.values)) + math.pi)
        for values in [duals.values, *([generic, -generic] if both_signs else [])]:
            for factor in _BLIND_MAGNIFICATIONS:
                theirs = _RowDuals.for_function(replace(duals, values=values), self.master, factor)
                try:
                    yield self._call(theirs)
                except (ArithmeticError, TypeError, ValueError):
                    if not self._given:  # Otherwise it works, and only cannot take such duals.
                        raise

    def _call(self, duals: Duals) -> list[Column]:
        columns = _numbered(_listed(self.function(duals)), self.master, self.name, duals.level)
        self._given |= dict.fromkeys(columns)
        return columns


def variation(function: Variation, master: MasterModel, rows: list[Any]) -> Variation:
    """A user's IPPS or SOGA heuristic, which sees columns and duals by their own rows."""

    def vary(column: Column, duals: Duals) -> list[Column]:
        theirs = replace(column, entries={rows[k]: value for k, value in column.entries.items()})
        made = _listed(function(theirs, _RowDuals.for_function(duals, master, 1.0)))
        return [replace(_checked(each, master, "heuristic"), block=column.block) for each in made]

    return vary


def _least(duals: Duals, columns: Iterable[Column], default: float) -> tuple[float, float]:
    """The least reduced cost, and the error that a solver may have left in it."""
    best, noise = min(columns, key=duals.reduced_cost, default=None), duals.tolerance
    if best is None or (least := duals.reduced_cost(best)) == math.inf:
        return (default if best is None else math.inf), tolerances.LP_ERROR * noise
    earned = (abs(duals[row] * entry) for row, entry in best.entries.items())
    terms = abs(duals.cost_weight * best.cost) + abs(duals.constant) + sum(earned)
    return least, tolerances.LP_ERROR * (noise + tolerances.NOISE * terms)


def _charges(added: Iterable[tuple[Row, float]], has_paths: bool) -> bool:
    """Whether a pricer that ignores these rows may take a column to cost more than it does."""
    counts = (row.count for row, dual in added if dual and not row.forbids)
    return any(has_paths or not isinstance(count, Arcs | Touches | Visits) for count in counts)


def is_within(column: Column, level: float) -> bool:
    return (column.second_cost or 0.0) <= level + tolerances.RESOURCE * abs(level)


def _listed(returned: Any) -> Iterable[Column]:
    return returned if isinstance(returned, Iterable) else [] if returned is None else [returned]


def _numbered(
    columns: Iterable[Column], master: MasterModel, pricer: str, level: float
) -> list[Column]:
    checked = [_checked(column, master, pricer) for column in columns]
    for column in (each for each in checked if not is_within(each, level)):
        raise InputError(
            f"pricer {pricer!r} returned a column whose second cost {column.second_cost:g} is "
            f"above duals.level, {level:g}"
        )
    return checked


def _checked(column: Column, master: MasterModel, pricer: str) -> Column:
    """A user's column with its rows by number and its cost to be minimized."""
    if not isinstance(column, Column) or not isinstance(column.entries, Mapping):
        raise InputError(
            f"pricer {pricer!r} must return Columns with a dict of entries: {column!r}"
        )
    if (column.second_cost is None) != (master.second is None):
        raise InputError(
            f"pricer {pricer!r} returned {'one cost' if master.second else 'a pair of costs'}, "
            f"but the Decomposition has second={master.second!r}; 'sum' and 'max' take a pair"
        )
    costs = [column.cost, column.second_cost][: 1 + bool(master.second)]
    for what, value in (
        *(("cost", c) for c in costs),
        *(("entry", v) for v in column.entries.values()),
    ):
        if not isinstance(value, numbers.Real | np.bool_) or not math.isfinite(value):
            raise InputError(f"pricer {pricer!r} returned a column with the {what} {value!r}")
    second = None if column.second_cost is None else float(column.second_cost)
    if master.second == "max" and (second or 0.0) < 0:
        raise InputError(f"pricer {pricer!r} returned a negative second cost, {second:g}")
    entries: dict[int, float] = {}
    for row, value in column.entries.items():
        if value:
            position = master.position(row)
            entries[position] = entries.get(position, 0.0) + float(value)
    cost = master.sign * float(column.cost)
    return Column(cost, entries, column.data, path=column.path, second_cost=second)
