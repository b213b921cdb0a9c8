"""What describes a column of a `CpSatPricer`."""

from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model

from orbound.pricing.cp_sat.real_objective import SolutionValues
from orbound.support.sat.process import Values


class ColumnValues(dict[Any, int]):
    """The named variables that are not 0, by name. Any variable can be looked up as itself."""

    _values: Values

    @classmethod
    def of(cls, names: Sequence[str], values: Values) -> "ColumnValues":
        data = cls(
            (name, value) for name, value in zip(names, values, strict=False) if name and value
        )
        data._values = values
        return data

    def value(self, expression: cp_model.LinearExpr) -> int:
        """Of a variable, a literal or a linear expression, as `CpSolver.value` gives it."""
        return SolutionValues(self._values).value(expression)

    def __missing__(self, key: Any) -> int:
        if not isinstance(key, cp_model.LinearExpr):
            raise KeyError(key)
        return self.value(key)
