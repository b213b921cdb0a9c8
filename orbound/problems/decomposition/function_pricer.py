"""A user's plain function as a pricer."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from orbound.core.columns import Batch, Column
from orbound.core.matrix import Matrix
from orbound.core.pricer import Duals, Priced
from orbound.core.row_set import RowSet
from orbound.problems.decomposition.translation import (
    Translation,
    has_unknown_charges,
    is_within,
    known_rows,
    least_reduced_cost,
)
from orbound.support.arrays import Floats
from orbound.support.budget import Budget
from orbound.support.errors import InputError

PriceFunction = Callable[[Duals], Iterable[Column] | Column | None]

_MAGNIFICATIONS, _BLIND_MAGNIFICATIONS = (1e2, 1e5, 1e9), (1e15, 1e30)
_CLEARLY = 1000
"""A function is not exact if its best is so many times the noise worse than an earlier column."""


class FunctionPricer:
    """A plain function from duals, signed as pywraplp signs them, to its best columns.

    An exact one proves a bound only by finding nothing that improves. Its best column would give
    a Lagrangian bound sooner, but a wrong one if the function stops at the first that improves.
    """

    def __init__(
        self,
        function: PriceFunction,
        translation: Translation,
        block: int,
        exact: bool,
        keeps_pairs: bool,
    ) -> None:
        self.name: str = getattr(function, "__name__", type(function).__name__)
        self._function, self._translation, self._block = function, translation, block
        self._exact, self._keeps_pairs = exact, keeps_pairs
        self._earlier = _Earlier()

    def price(self, duals: Duals, budget: Budget) -> Priced:
        # What the function is not told of, or does not keep, cannot be held against its answer.
        pairs = known_rows(duals, ()) if self._keeps_pairs else ()
        its = replace(duals, added=pairs) if duals.added else duals
        weighs = duals.cost_weight or self._translation.master.second == "sum"
        for factor in [1.0] if weighs else self._magnified(_MAGNIFICATIONS):
            columns = self._call(duals, factor)
            # Having nothing to offer speaks only of costs and rows, not of the convexity row.
            least, noise = least_reduced_cost(its, columns, default=duals.constant)
            if least == math.inf:
                raise InputError(
                    f"pricer {self.name!r} returned only columns that break duals.together or "
                    "duals.apart, though its block says keeps_pairs"
                )
            if least < -noise and columns:
                return Priced(columns)
        in_phase_1 = not duals.cost_weight and not duals.second_weight
        for probe in self._probes(duals, both_signs=least < -noise) if in_phase_1 else ():
            if least_reduced_cost(its, probe, default=0.0)[0] < -noise:
                return Priced(probe)
        if not self._exact or has_unknown_charges(duals, (), self._earlier.has_paths):
            return Priced(columns)
        earlier = self._earlier.least(its, below=least)
        if columns and least > earlier + _CLEARLY * noise:
            return Priced(columns)
        is_empty = in_phase_1 and not columns and self._earlier.least(its, math.inf) == math.inf
        return Priced(columns, 0.0 if is_empty else min(least, earlier, 0.0))

    def _magnified(self, factors: Iterable[float]) -> list[float]:
        """Phase 1 ignores costs, and a function cannot be told to. So its duals dwarf the costs."""
        known = [*self._earlier.columns, *self._translation.master.variables]
        scale = max(1.0, *(abs(column.cost) for column in known))
        return [scale * each for each in factors]

    def _probes(self, duals: Duals, both_signs: bool) -> Iterator[list[Column]]:
        """Its answers at extreme duals, before phase 1 concludes that it has no column to offer.

        A column may be far dearer than those seen. And a function that returns only what pays
        must show any column that it has at some generic duals or at their negative.
        """
        generic = np.sqrt(np.arange(len(duals.values)) + math.pi)
        for values in [duals.values, *([generic, -generic] if both_signs else [])]:
            for factor in _BLIND_MAGNIFICATIONS:
                try:
                    yield self._call(replace(duals, values=values), factor)
                except (ArithmeticError, TypeError, ValueError):
                    if not self._earlier.columns:  # Otherwise it only cannot take such duals.
                        raise

    def _call(self, duals: Duals, factor: float) -> list[Column]:
        returned = self._function(self._translation.for_function(duals, factor))
        source = f"pricer {self.name!r} returned"
        columns = self._translation.columns(returned, source, self._block, duals.level)
        self._earlier.add(columns)
        return columns


class _Earlier:
    """The columns that a function has returned, as a matrix that grows."""

    def __init__(self) -> None:
        self.columns: list[Column] = []
        self.has_paths = False
        self._known: set[Column] = set()
        self._matrix = Matrix.from_entries([], [])
        self._second_costs: Floats = np.zeros(0)

    def add(self, columns: Iterable[Column]) -> None:
        new = [column for column in dict.fromkeys(columns) if column not in self._known]
        self.columns += new
        self._known.update(new)
        self.has_paths |= any(column.path for column in new)

    def least(self, duals: Duals, below: float) -> float:
        """The least reduced cost below a value, or +inf. The added rows may only forbid."""
        if new := Batch(self.columns[len(self._matrix) :]):
            more = Matrix.from_entries(new.costs, [column.entries for column in new])
            self._matrix = self._matrix.beside(more)
            self._second_costs = np.append(self._second_costs, new.second_costs)
        costs = duals.cost_weight * self._matrix.costs + duals.second_weight * self._second_costs
        reduced = costs + duals.constant - self._matrix.dot(duals.values)
        places = np.flatnonzero(reduced < below)
        if not len(places):
            return math.inf
        candidates = Batch(self.columns[place] for place in places.tolist())
        forbidding = RowSet([row for row, _ in duals.added if row.forbids])
        allowed = ~forbidding.coefficients(candidates).any(axis=0)
        allowed &= np.array([is_within(column, duals.level) for column in candidates])
        return float(reduced[places[allowed]].min(initial=math.inf))
