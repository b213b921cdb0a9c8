"""A linear model with each row in its own units, so that a solver's tolerances suit every row."""

import math
from fractions import Fraction
from typing import Any

from ortools.linear_solver import linear_solver_pb2
from ortools.sat.python import cp_model

from orbound.support import tolerances
from orbound.support.errors import InputError
from orbound.support.sat.domains import Form
from orbound.support.sat.expressions import in_steps

LARGEST_COEFFICIENT = 10**6
"""A variable may be 1e-7 from a whole number, which must move no objective by a step."""

INFINITY = 1e20
"""SCIP reads any number from here on as infinite."""

_SPREAD = 1e9
"""No coefficient is scaled above this, however small the others of its row are."""


class ScaledModel:
    """A copy of the model with the same solutions, and no objective.

    A row of integer variables is counted in whole steps where it has a step, and its bounds are
    rounded inward. Any other row is scaled so that its smallest coefficient is about 1.

    Attributes:
        proto: The copy.
        whole_rows: The coefficients of the rows that are counted in steps.
        has_empty_range: Whether some variable or row has no value between its bounds.
    """

    def __init__(self, model: linear_solver_pb2.MPModelProto) -> None:
        self.proto = linear_solver_pb2.MPModelProto()
        self.proto.CopyFrom(model)
        self.proto.ClearField("maximize")
        self.proto.ClearField("objective_offset")
        self.whole_rows: list[Form] = []
        for variable in self.proto.variable:
            variable.ClearField("objective_coefficient")
            if (variable.lower_bound, variable.upper_bound) != (0, 1):
                _scale_bounds(variable, Fraction(1), whole=variable.is_integer)
        self._integer = [variable.is_integer for variable in self.proto.variable]
        for row in self.proto.constraint:
            self._scale(row)
        ranges = (*self.proto.variable, *self.proto.constraint)
        self.has_empty_range = any(each.lower_bound > each.upper_bound for each in ranges)

    def reach(self, form: Form) -> float:
        """max Σ |a x| within the variables' bounds."""
        variables = self.proto.variable
        return sum(
            abs(a) * max(-variables[k].lower_bound, variables[k].upper_bound, 1)
            for k, a in form.items()
            if a
        )

    def for_cp_sat(self) -> cp_model.CpModel | None:
        """The same model for CP-SAT, if it is all in bounded whole numbers."""
        if self.proto.general_constraint or len(self.whole_rows) < len(self.proto.constraint):
            return None
        model = cp_model.CpModel()
        for variable in self.proto.variable:
            lower, upper = variable.lower_bound, variable.upper_bound
            if not variable.is_integer or max(abs(lower), abs(upper)) > tolerances.WHOLE:
                return None
            model.new_int_var(int(lower), int(max(lower, upper)), variable.name)
        for form, row in zip(self.whole_rows, self.proto.constraint, strict=True):
            linear = model.proto.constraints.add().linear
            linear.vars.extend(list(form))
            linear.coeffs.extend(list(form.values()))
            ends = (min(max(end, -(2**62)), 2**62) for end in (row.lower_bound, row.upper_bound))
            linear.domain.extend(sorted(map(int, ends)))
        return None if model.validate() else model

    def _scale(self, row: Any) -> None:
        terms = {k: a for k, a in zip(row.var_index[:], row.coefficient[:], strict=True) if a}
        if not all(map(math.isfinite, terms.values())):
            raise InputError(f"constraint {row.name} has a coefficient that is not finite")
        reading = in_steps(terms) if all(self._integer[k] for k in terms) else None
        if reading and max(map(abs, reading[0].values()), default=0) <= tolerances.WHOLE:
            self.whole_rows.append(reading[0])
            _scale_bounds(row, reading[1], whole=True)
            row.coefficient[:] = reading[0].values()
        else:
            sizes = [*map(abs, terms.values())]
            unit = 2.0 ** math.floor(math.log2(max(min(sizes), max(sizes) / _SPREAD)))
            _scale_bounds(row, Fraction(unit), whole=False)
            row.coefficient[:] = [a / unit for a in terms.values()]
        row.var_index[:] = terms


def with_margins(model: linear_solver_pb2.MPModelProto) -> linear_solver_pb2.MPModelProto:
    """A copy with a margin on each row that SCIP cannot hold exactly.

    SCIP takes two large coefficients that nearly cancel for equal, and can then cut off a
    solution. With the margin it errs the other way, which a check of its solutions reveals.
    """
    proto = linear_solver_pb2.MPModelProto()
    proto.CopyFrom(model)
    for row in proto.constraint:
        terms = zip(row.var_index, row.coefficient, strict=True)
        sizes = sorted(abs(a) for index, a in terms if proto.variable[index].is_integer)
        if len(sizes) > 1 and sizes[-2] > LARGEST_COEFFICIENT:
            row.lower_bound -= tolerances.FEASIBILITY * sizes[-2]
            row.upper_bound += tolerances.FEASIBILITY * sizes[-2]
    return proto


def _scale_bounds(bounded: Any, unit: Fraction, whole: bool) -> None:
    """Counts the bounds of a variable or a row in this unit."""

    def scaled(upper: float) -> float:
        if math.isnan(upper):
            raise InputError(f"{bounded.name} has a bound that is not a number")
        if unit == 1 and upper.is_integer() and abs(upper) < INFINITY:
            return upper
        if not abs(upper) < INFINITY * unit:
            return math.copysign(math.inf, upper)
        steps = Fraction(upper) / unit
        noise = min(tolerances.RESOURCE * abs(steps) + tolerances.OBJECTIVE, tolerances.STEP)
        return float(math.floor(steps + Fraction(noise)) if whole else steps)

    lower, upper = -scaled(-bounded.lower_bound), scaled(bounded.upper_bound)
    if lower == math.inf or upper == -math.inf:
        raise InputError(f"a bound of {bounded.name} asks for a value that is infinite to SCIP")
    bounded.lower_bound, bounded.upper_bound = lower, upper
