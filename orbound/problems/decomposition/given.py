"""The columns and the solution that a user hands to a `Decomposition`."""

import numbers
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from ortools.linear_solver import pywraplp

from orbound.core.columns import OWN, Column, Primal
from orbound.core.model import Model
from orbound.core.result import Solution
from orbound.master.integer import good_solution
from orbound.problems.decomposition.translation import Translation
from orbound.search.plans import as_plan
from orbound.support import arrays, tolerances
from orbound.support.budget import Budget
from orbound.support.errors import InputError


class Given:
    """Those in the loop's terms. A column may name its rows, as the columns of a result do.

    Attributes:
        columns: All that were given, with those of the solution.
    """

    def __init__(
        self,
        solver: pywraplp.Solver,
        translation: Translation,
        blocks: int,
        columns: Iterable[Column],
        solution: Any,
    ) -> None:
        self._translation, self._blocks = translation, blocks
        rows, variables = solver.constraints(), solver.variables()
        self._rows = dict(zip(arrays.told_apart([r.name() for r in rows]), rows, strict=True))
        own = (each for each in translation.master.variables if each.index is not None)
        self._own = dict(zip((int(variable.this) for variable in variables), own, strict=True))
        self._solution: dict[Column, float] | None = None
        if isinstance(solution, Solution):
            names = arrays.told_apart([variable.name() for variable in variables])
            named = zip(variables, names, strict=True)
            values = [
                (v, solution.variables[name]) for v, name in named if name in solution.variables
            ]
            self._solution = self._read([*(solution.columns or ()), *values])
        elif isinstance(solution, Mapping):
            self._solution = self._read(solution.items())
        elif solution is not None:
            self._solution = self._read((column, 1) for column in solution)
        listed = [self._column(each, "columns has") for each in columns]
        used = (each for each in self._solution or () if each.block != OWN)
        self.columns = list(dict.fromkeys([*listed, *used]))

    def plans(self, model: Model) -> list[Primal]:
        """The solution, with the best values for the master's variables that it leaves out."""
        if self._solution is None:
            return []
        lp, given = model.lp, self._solution
        fixed = {c: n for c, n in given.items() if c.block != OWN}
        variables = dict(lp.variables)
        for variable in given.keys() - fixed.keys():
            value, domain = given[variable], variables[variable]
            if not domain.lower <= value <= domain.upper:
                raise InputError(f"the solution puts {variable.data!r} outside its bounds")
            if domain.integer and not value.is_integer():
                raise InputError(f"the solution gives the integer {variable.data!r} a fraction")
            variables[variable] = domain._replace(lower=value, upper=value)
        rest = replace(model, lp=replace(lp, variables=variables, fixed=fixed))
        plan = as_plan(model, {**fixed, **(good_solution(rest, [], Budget()) or {})})
        if plan is None or any(c not in plan for c in lp.variables if variables[c].lower > 0):
            raise InputError(f"the solution is not feasible: {self._fault(model)}")
        return [plan]

    def _fault(self, model: Model) -> str:
        lp, given = model.lp, self._solution or {}
        counts = Counter[int]()
        for column, count in given.items():
            counts[column.block] += round(count)
        for index, block in enumerate(lp.blocks):
            if not block.at_least <= counts[index] <= block.at_most:
                return f"it has {counts[index]} columns of block {index}"
        sums, sizes = lp.matrix(list(given)).activity(given, len(lp.lower))
        excess = np.maximum(lp.lower - sums, sums - lp.upper) - tolerances.NOISE * sizes
        for row in np.flatnonzero(excess > 0):
            return f"row {list(self._rows)[row]!r} adds up to {sums[row]:g}"
        return "an integer variable is fractional"

    def _read(self, pairs: Iterable[tuple[Any, Any]]) -> dict[Column, float]:
        solution: dict[Column, float] = {}
        for item, value in pairs:
            if not isinstance(value, numbers.Real) or not np.isfinite(float(value)):
                raise InputError(f"the solution has the value {value!r}, which is no number")
            if isinstance(item, pywraplp.Variable):
                if int(item.this) not in self._own:
                    raise InputError(f"the solution has {item.name()!r} of another solver's model")
                solution[self._own[int(item.this)]] = float(value)
            elif value < 0 or not float(value).is_integer():
                raise InputError(f"the solution uses a column {value!r} times")
            elif value:
                column = self._column(item, "the solution has")
                solution[column] = solution.get(column, 0) + int(float(value))
        return solution

    def _column(self, given: Any, source: str) -> Column:
        if not isinstance(given, Column) or not isinstance(given.entries, Mapping):
            raise InputError(f"{source} {given!r}, which is no Column with a dict of entries")
        if (block := given.block) not in range(self._blocks):
            raise InputError(f"{source} a column of block {block}, and there is no such block")
        entries = {self._rows.get(row, row): entry for row, entry in given.entries.items()}
        return self._translation.column(replace(given, entries=entries), source, block)
