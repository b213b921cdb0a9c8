"""Reading a user's pywraplp model, without changing it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from orbound.core.columns import OWN, Column
from orbound.core.master_problem import Domain
from orbound.support import tolerances
from orbound.support.arrays import Floats
from orbound.support.errors import InputError


@dataclass(frozen=True, eq=False)
class MasterModel:
    """The model as a minimization.

    Attributes:
        sign: -1 if the user maximizes. Their costs times this are ours.
        second: How the columns' second costs make an objective: "sum", "max" or None.
        variables: Their variables as columns, with the name as data. The offset is one more, fixed
            at 1, with no name.
    """

    sign: float
    second: str | None
    lower: Floats
    upper: Floats
    variables: dict[Column, Domain]
    _positions: dict[int, int]
    _wrappers: dict[int, tuple[int, Any]] = field(default_factory=dict)

    @classmethod
    def read(
        cls, solver: pywraplp.Solver, second: str | None, second_costs: Mapping[Any, float]
    ) -> "MasterModel":
        seconds = {int(variable.this): cost for variable, cost in second_costs.items()}
        addresses = [int(variable.this) for variable in solver.variables()]
        if not seconds.keys() <= set(addresses):
            raise InputError("second_costs names a variable that is not in this solver's model")
        proto = linear_solver_pb2.MPModelProto()
        solver.ExportModelToProto(proto)
        sign = -1.0 if proto.maximize else 1.0
        entries: list[dict[int, float]] = [{} for _ in proto.variable]
        for index, row in enumerate(proto.constraint):
            _check(f"row {row.name!r}", row.lower_bound, row.upper_bound, *row.coefficient)
            for variable, value in zip(row.var_index, row.coefficient, strict=True):
                entries[variable][index] = value
        variables = {Column(sign * proto.objective_offset, block=OWN): Domain(1, 1, True)}
        for index, each in enumerate(proto.variable):
            cost = sign * each.objective_coefficient
            _check(
                f"variable {each.name!r}",
                each.lower_bound,
                each.upper_bound,
                cost,
                proto.objective_offset,
            )
            more = seconds.get(addresses[index])
            column = Column(
                cost, entries[index], each.name, block=OWN, index=index, second_cost=more
            )
            variables[column] = _domain(each)
        return cls(
            sign,
            second,
            np.array([row.lower_bound for row in proto.constraint], dtype=np.float64),
            np.array([row.upper_bound for row in proto.constraint], dtype=np.float64),
            variables,
            {int(row.this): index for index, row in enumerate(solver.constraints())},
        )

    def position(self, row: Any) -> int:
        """Of a row in the model. pywraplp may wrap a row many times, so it goes by address."""
        if (known := self._wrappers.get(id(row))) is not None:
            return known[0]
        if not isinstance(row, pywraplp.Constraint):
            raise InputError(f"a row is what solver.Constraint or solver.Add returned, not {row!r}")
        position = self._positions.get(int(row.this))
        if position is None:
            raise InputError("a pricer names a row that is not in this solver's model")
        if len(self._wrappers) < 2 * len(self.lower):
            self._wrappers[id(row)] = position, row  # Holding the row keeps its id its own.
        return position


def _domain(variable: linear_solver_pb2.MPVariableProto) -> Domain:
    """An integer variable's bounds are rounded inward, so that no branch on it is empty."""
    lower, upper = variable.lower_bound, variable.upper_bound
    if not variable.is_integer:
        return Domain(lower, upper, False)
    least, most = np.ceil(lower - tolerances.OBJECTIVE), np.floor(upper + tolerances.OBJECTIVE)
    if least > most:
        raise InputError(
            f"the integer variable {variable.name!r} has the limits {lower:g} and {upper:g}, "
            "which no whole number meets"
        )
    return Domain(float(least) + 0.0, float(most), True)


def _check(place: str, lower: float, upper: float, *coefficients: float) -> None:
    if not (lower <= upper and lower < np.inf and upper > -np.inf):
        raise InputError(f"{place} has the limits {lower:g} and {upper:g}, which no value meets")
    if not np.isfinite(coefficients).all():
        raise InputError(f"{place} has a coefficient that is not a finite number")
