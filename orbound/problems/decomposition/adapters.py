"""Between the loop, which knows rows by number and minimizes, and a user's pricers."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from orbound import tolerances
from orbound.budget import Budget
from orbound.columns import Column, Duals, Priced, Pricer
from orbound.errors import InputError
from orbound.problems.decomposition.master_model import MasterModel

PriceFunction = Callable[[Duals], Iterable[Column] | Column | None]

_MAGNIFICATIONS = (1e2, 1e5, 1e9)
_CLEARLY = 1e6
"""So many tolerances worse than a column that it gave before, a function's best is not its best."""


@dataclass(frozen=True, eq=False)
class _RowDuals(Duals):
    """Duals that are looked up by the user's own row objects."""

    master: MasterModel = field(kw_only=True)

    def __getitem__(self, row: Any) -> float:
        return float(self.values[self.master.position(row)])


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
        theirs = _RowDuals(
            duals.values, weight, duals.constant, duals.tolerance, master=self.master
        )
        priced = self.pricer.price(theirs, budget)
        if not isinstance(priced, Priced) or math.isnan(priced.bound):
            raise InputError(f"pricer {self.name!r} must return a Priced whose bound is not NaN")
        columns = [_numbered(column, self.master, self.name) for column in priced.columns]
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
        for factor in [1.0] if duals.cost_weight else self._magnifications():
            columns = self._call(factor * self.master.sign * duals.values)
            # Having nothing to offer speaks only of costs and rows, not of the block's limits.
            least = min(map(duals.reduced_cost, columns), default=duals.constant)
            if least < -tolerances.LP_ERROR * duals.tolerance and columns:
                return Priced(columns)
        earlier = min(map(duals.reduced_cost, self._given), default=math.inf)
        credible = not columns or least <= earlier + _CLEARLY * duals.tolerance
        return Priced(columns, min(least, earlier, 0.0) if self.exact and credible else -math.inf)

    def _magnifications(self) -> list[float]:
        """Phase 1 ignores costs, and a function cannot be told to. So its duals dwarf the costs."""
        known = [*self._given, *self.master.variables]
        return [
            each * max(1.0, *(abs(column.cost) for column in known)) for each in _MAGNIFICATIONS
        ]

    def _call(self, values: np.ndarray) -> list[Column]:
        returned = self.function(_RowDuals(values, master=self.master))
        if not isinstance(returned, Iterable):
            returned = [] if returned is None else [returned]
        columns = [_numbered(column, self.master, self.name) for column in returned]
        self._given |= dict.fromkeys(columns)
        return columns


def _numbered(column: Column, master: MasterModel, pricer: str) -> Column:
    """A user's column, checked, with its rows by number and its cost to be minimized."""
    if not isinstance(column, Column) or not isinstance(column.entries, Mapping):
        raise InputError(
            f"pricer {pricer!r} must return Columns with a dict of entries: {column!r}"
        )
    for what, value in (("cost", column.cost), *(("entry", v) for v in column.entries.values())):
        if not isinstance(value, numbers.Real | np.bool_) or not math.isfinite(value):
            raise InputError(f"pricer {pricer!r} returned a column with the {what} {value!r}")
    entries: dict[int, float] = {}
    for row, value in column.entries.items():
        if value:
            position = master.position(row)
            entries[position] = entries.get(position, 0.0) + float(value)
    return Column(master.sign * float(column.cost), entries, column.data)
