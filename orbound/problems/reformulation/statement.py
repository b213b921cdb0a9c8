"""The user's model, read from any of OR-Tools' interfaces. The model itself is never changed."""

import math
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ortools.linear_solver import linear_solver_pb2, pywraplp
from ortools.sat.python import cp_model

from orbound.support.errors import InputError
from orbound.support.linear import programs as linear_programs
from orbound.support.linear.checking import violation
from orbound.support.linear.math_opt import as_linear_model
from orbound.support.program import Linear, Program, Values
from orbound.support.sat import programs as sat_programs
from orbound.support.sat.checking import Checker
from orbound.support.sat.protos import message_of
from orbound.support.variables import Term, numbered, terms_of


class Objective(NamedTuple):
    """offset + Σ coefficient × variable, with the coefficients by the variables' indices."""

    terms: Mapping[int, float]
    offset: float = 0

    @classmethod
    def of(cls, terms: Iterable[tuple[int, float]], offset: float) -> "Objective":
        summed = Linear.of(terms, ())
        if not all(map(math.isfinite, (*summed.coefficients, offset))):
            raise InputError("an objective has a coefficient or a constant that is not finite")
        return cls(dict(zip(summed.variables, summed.coefficients, strict=True)), offset)

    def negated(self) -> "Objective":
        return Objective({k: -a for k, a in self.terms.items()}, -self.offset)

    def at(self, values: Values | Mapping[int, float]) -> float:
        return exact_sum([self.offset, *(a * values[k] for k, a in self.terms.items())])


def exact_sum(terms: Sequence[float]) -> float:
    """It is rounded once, however large the whole numbers among the terms are."""
    whole = sum([term for term in terms if isinstance(term, int)])
    return math.fsum([whole, *[term for term in terms if not isinstance(term, int)]])


@dataclass(frozen=True)
class Statement:
    """A model as plain data.

    Attributes:
        proto: A `CpModelProto` or an `MPModelProto`, against which solutions are checked.
        text: For CP-SAT, the model with no objective, in the form that CP-SAT parses.
        program: The same feasible set.
        origins: For each constraint of the program, the index of the one that it comes from.
        names: Of the variables, all different.
        objective: As the user wrote it.
        hint: The values that the user suggests, by the variables' indices.
    """

    proto: Any
    text: str | None
    program: Program
    origins: Sequence[int]
    names: Sequence[str]
    objective: Objective
    maximizes: bool
    hint: Mapping[int, float]

    def constraint_names(self, positions: Iterable[int]) -> list[str]:
        """For constraints of the program."""
        rows = linear_programs.rows_of(self.proto) if self.text is None else self.proto.constraints
        origins = (self.origins[position] for position in positions)
        return [f"constraint {rows[origin].name or origin}" for origin in origins]

    def fault(self, values: Values) -> str | None:
        """What these values violate in the model as the user wrote it, if anything."""
        if self.text is None:
            return violation(self.proto, values)
        return Checker(self.proto).fault([int(value) for value in values])


class Reading(NamedTuple):
    """A statement, and for a term of the user's its variable's index. None if of another model."""

    statement: Statement
    index_of: Callable[[Term], int | None]

    def terms(self, expression: Any) -> Objective:
        terms, offset = terms_of(expression)
        return Objective.of([(self._index(term), term.coefficient) for term in terms], offset)

    def variables(self, expression: Any) -> list[int]:
        return [self._index(term) for term in terms_of(expression)[0]]

    def _index(self, term: Term) -> int:
        if (index := self.index_of(term)) is None:
            name = term.name or numbered("", term.number)
            raise InputError(f"{name} is a variable of another model")
        return index


def read(model: Any) -> Reading:
    if isinstance(model, cp_model.CpModel):
        return Reading(
            _of_cp_sat(model), lambda t: t.number if _is_in_cp_sat(t.variable, model) else None
        )
    if isinstance(model, pywraplp.Solver):
        model.ExportModelToProto(proto := linear_solver_pb2.MPModelProto())
        return Reading(of_linear(proto), lambda t: t.number if _is_in(t, model) else None)
    math_opt = sys.modules.get("ortools.math_opt.python.model")
    if math_opt and isinstance(model, math_opt.Model):
        exported = model.export_model()
        indices = {model.get_variable(n): k for k, n in enumerate(exported.variables.ids)}
        statement = of_linear(as_linear_model(exported), exported.variables.ids)
        return Reading(statement, lambda term: indices.get(term.variable))
    raise InputError(
        "decompose takes a CpModel, a pywraplp Solver or a MathOpt Model, not "
        f"{type(model).__name__}; for an .mps file, use orbound.read"
    )


def of_linear(proto: linear_solver_pb2.MPModelProto, ids: Sequence[int] = ()) -> Statement:
    costs = [(k, each.objective_coefficient) for k, each in enumerate(proto.variable)]
    feasible = linear_programs.program_of(proto)
    hint = proto.solution_hint
    return Statement(
        proto,
        None,
        feasible,
        range(len(feasible.constraints)),
        _names([each.name for each in proto.variable], ids),
        Objective.of(costs, proto.objective_offset),
        proto.maximize,
        dict(zip(hint.var_index, hint.var_value, strict=True)),
    )


def _of_cp_sat(original: cp_model.CpModel) -> Statement:
    if fault := original.validate():
        raise InputError(f"CP-SAT refuses the model: {fault}")
    model = original.clone()
    _state_as_constraints(model)
    proto = message_of(model)
    model.clear_objective()
    model.clear_hints()
    numbered_constraints = list(sat_programs.constraints_of(proto))
    domains = tuple([tuple(each.domain[:]) for each in proto.variables])
    feasible = Program(domains, (True,) * len(domains), tuple([c for _, c in numbered_constraints]))
    if proto.HasField("floating_point_objective"):
        stated = proto.floating_point_objective
        factor: float = 1
        maximizes = stated.maximize
    else:
        stated, factor = proto.objective, proto.objective.scaling_factor or 1
        maximizes, factor = factor < 0, int(factor) if abs(factor) == 1 else factor
    hint = zip(proto.solution_hint.vars, proto.solution_hint.values, strict=True)
    return Statement(
        proto,
        str(model.proto),
        feasible,
        [origin for origin, _ in numbered_constraints],
        _names([each.name for each in proto.variables]),
        Objective.of(*sat_programs.terms((factor, stated))),
        maximizes,
        {k: value for k, value in hint if k >= 0},
    )


def _state_as_constraints(model: cp_model.CpModel) -> None:
    """Assumptions and the objective's domain limit the solutions too."""
    proto = model.proto
    if len(proto.assumptions):
        proto.constraints.add().bool_and.literals.extend(list(proto.assumptions))
        model.clear_assumptions()
    if proto.has_objective() and len(proto.objective.domain):
        linear = proto.constraints.add().linear
        for field in ("vars", "coeffs", "domain"):
            getattr(linear, field).extend(list(getattr(proto.objective, field)))


def _is_in_cp_sat(variable: Any, model: cp_model.CpModel) -> bool:
    return getattr(variable, "model_proto", None) is model.proto


def _is_in(term: Term, solver: pywraplp.Solver) -> bool:
    if not isinstance(term.variable, pywraplp.Variable) or term.number >= solver.NumVariables():
        return False
    return bool(term.variable.this == solver.variable(term.number).this)


def _names(given: Sequence[str], ids: Sequence[int] = ()) -> list[str]:
    """No name that is kept is one that `numbered` could give to another variable."""
    counts = Counter(given)
    pairs = list(zip(given, ids or range(len(given)), strict=True))
    made = {numbered(*pair) for pair in pairs}
    return [
        name if name and counts[name] == 1 and name not in made else numbered(name, number)
        for name, number in pairs
    ]
