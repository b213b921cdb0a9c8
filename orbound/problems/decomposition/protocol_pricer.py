"""A user's `Pricer`, with what else it offers, in the loop's terms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from orbound.core.columns import Column
from orbound.core.pricer import Charging, Duals, Enumerator, Priced, Pricer
from orbound.pricing.listed import ColumnList
from orbound.problems.decomposition.translation import (
    Translation,
    has_unknown_charges,
    least_reduced_cost,
)
from orbound.support.budget import Budget
from orbound.support.errors import InputError

_CLEARLY = 1000
"""A bound is refused if a column beats it by so many times the noise."""


class ProtocolPricer:
    """Its bound counts only where it has charged for every added row that has a dual."""

    def __init__(self, pricer: Pricer, translation: Translation, block: int) -> None:
        self._pricer, self._translation, self._block = pricer, translation, block
        self._counts = tuple(pricer.counts) if isinstance(pricer, Charging) else ()
        self._has_paths = False

    @property
    def name(self) -> str:
        return self._pricer.name

    def price(self, duals: Duals, budget: Budget) -> Priced:
        priced = self._pricer.price(self._translation.for_pricer(duals, self._counts), budget)
        if not isinstance(priced, Priced) or math.isnan(priced.bound):
            raise InputError(f"pricer {self.name!r} must return a Priced whose bound is not NaN")
        columns = self._columns(priced.columns, duals)
        if has_unknown_charges(duals, self._counts, self._has_paths):
            return Priced(columns)
        least, noise = least_reduced_cost(duals, columns, default=math.inf)
        if least < priced.bound - _CLEARLY * noise:
            raise InputError(
                f"pricer {self.name!r} claims that no reduced cost is below {priced.bound:g}, "
                f"but returned a column with {least:g}"
            )
        return Priced(columns, min(priced.bound, least))

    def enumerate(self, duals: Duals, below: float, budget: Budget) -> list[Column] | None:
        pricer = self._pricer
        if not isinstance(pricer, Enumerator) or has_unknown_charges(duals, self._counts, True):
            return None
        listed = pricer.enumerate(self._translation.for_pricer(duals, self._counts), below, budget)
        return None if listed is None else self._columns(listed, duals)

    def _columns(self, returned: Sequence[Column], duals: Duals) -> list[Column]:
        source = f"pricer {self.name!r} returned"
        columns = self._translation.columns(returned, source, self._block, duals.level)
        self._has_paths |= any(column.path for column in columns)
        return columns


@dataclass(frozen=True)
class WithGiven:
    """A pricer whose block also has the columns that the user handed in.

    It may be unable to make those, so its bound alone would not hold for the block.
    """

    pricer: Pricer
    given: ColumnList

    @property
    def name(self) -> str:
        return self.pricer.name

    def price(self, duals: Duals, budget: Budget) -> Priced:
        made, given = self.pricer.price(duals, budget), self.given.price(duals, budget)
        return Priced([*made.columns, *given.columns], min(made.bound, given.bound))

    def enumerate(self, duals: Duals, below: float, budget: Budget) -> list[Column] | None:
        pricer = self.pricer
        made = pricer.enumerate(duals, below, budget) if isinstance(pricer, Enumerator) else None
        return None if made is None else [*made, *self.given.enumerate(duals, below, budget)]
