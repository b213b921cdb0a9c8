"""Between the loop, which knows rows by number and minimizes, and a user's pricers."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from orbound import tolerances
from orbound.budget import Budget
from orbound.columns import Column
from orbound.errors import InputError
from orbound.model import Variation
from orbound.pricer import Duals, Priced, Pricer
from orbound.problems.decomposition.master_model import MasterModel

PriceFunction = Callable[[Duals], Iterable[Column] | Column | None]

_MAGNIFICATIONS, _BLIND_MAGNIFICATIONS = (1e2, 1e5, 1e9), (1e15, 1e30)
_CLEARLY = 1e6
"""So many tolerances worse than a column that it gave before, a function's best is not its best."""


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
        if len(heeded) < len(duals.added):
            return Priced(columns)
        least = min(map(duals.reduced_cost, columns), default=math.inf)
        if least < priced.bound - _CLEARLY * duals.tolerance:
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
        for factor in [1.0] if weighs else self._magnifications():
            columns = self._call(_RowDuals.for_function(duals, self.master, factor))
            # Having nothing to offer speaks only of costs and rows, not of the block's limits.
            least = min(map(duals.reduced_cost, columns), default=duals.constant)
            if least < -tolerances.LP_ERROR * duals.tolerance and columns:
                return Priced(columns)
        allowed = (each for each in self._given if is_within(each, duals.level))
        earlier = min(map(duals.reduced_cost, allowed), default=math.inf)
        credible = not columns or least <= earlier + _CLEARLY * duals.tolerance
        proves = self.exact and credible and not duals.added
        return Priced(columns, min(least, earlier, 0.0) if proves else -math.inf)

    def _magnifications(self) -> list[float]:
        """Phase 1 ignores costs, and a function cannot be told to. So its duals dwarf the costs."""
        scale = max(1.0, *(abs(column.cost) for column in [*self._given, *self.master.variables]))
        further = () if self._given else _BLIND_MAGNIFICATIONS  # No cost of its own is known.
        return [scale * each for each in (*_MAGNIFICATIONS, *further)]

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
