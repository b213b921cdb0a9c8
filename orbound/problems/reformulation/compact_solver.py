"""CP-SAT or SCIP on the user's whole model."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from orbound.pricing.cp_sat.real_objective import Outcome
from orbound.problems.reformulation import scip
from orbound.problems.reformulation.solver_pricer import suits_cp_sat
from orbound.problems.reformulation.statement import Objective, Statement
from orbound.support import tolerances
from orbound.support.budget import Budget
from orbound.support.program import Linear, Program, Values
from orbound.support.sat import domains, minimizing
from orbound.support.sat.expressions import exactly, in_steps
from orbound.support.sat.limits import add_rounded_limit
from orbound.support.sat.programs import model_for
from orbound.support.sat.protos import model_of

CAREFUL = minimizing.PARAMETERS
PLAIN = "num_workers: 1 absolute_gap_limit: 0"
TUNED = "num_workers: 1 linearization_level: 2 absolute_gap_limit: 0"
PORTFOLIO = "num_workers: 8 absolute_gap_limit: 0"

_MODERATE = 2**24
"""With a larger coefficient, CP-SAT's presolve can cut off the optimum (or-tools issue 5293)."""


class Question(NamedTuple):
    """What to minimize.

    Attributes:
        limit: Another objective, and the most that it may be.
        hint: Values to start from.
        fixed: Values that variables must have.
    """

    objective: Objective
    limit: tuple[Objective, float] | None = None
    hint: Mapping[int, float] = {}
    fixed: Mapping[int, float] = {}


class CompactSolver:
    """Its bounds are on the objective with its constant. CP-SAT's solutions are not checked."""

    def __init__(self, statement: Statement, program: Program) -> None:
        self._text, self._program = statement.text, program
        self.is_cp_sat = self._text is not None or suits_cp_sat(program)
        self.name = "CP-SAT" if self.is_cp_sat else "SCIP"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_model"}

    def minimize(
        self,
        question: Question,
        parameters: str,
        budget: Budget,
        watch: Callable[[Outcome[Values]], None] = lambda _: None,
    ) -> Outcome[Values]:
        """`parameters` are for CP-SAT, which also tells `watch` of its progress."""
        if not self.is_cp_sat:
            return self._with_scip(question, budget)
        objective, model = question.objective, self._model_for(question, budget)
        form, step = _in_steps(objective)

        def outcome(minimum: minimizing.Minimum) -> Outcome[Values]:
            solutions: list[Values] = [each[: len(self._program)] for each in minimum.solutions]
            if minimum.proved:
                return Outcome(solutions, min(map(objective.at, solutions), default=math.inf), True)
            if minimum.bound is None:
                return Outcome(solutions, -math.inf, False)
            return Outcome(
                solutions, float(Fraction(objective.offset) + step * minimum.bound), False
            )

        def tolerance(values: Sequence[int]) -> Fraction:
            """No whole step, unless the steps are the last bits of floats."""
            value = abs(minimizing.evaluate(form, tuple(values)))
            return Fraction(tolerances.ROUNDING * value if step.denominator > 2**40 else 0)

        forms = [form, *([_in_steps(question.limit[0])[0]] if question.limit else [])]
        if not self._is_moderate or any(abs(a) > _MODERATE for f in forms for a in f.values()):
            parameters += " cp_model_presolve: false" * (parameters != CAREFUL)
        if budget.spent():
            return Outcome([], -math.inf, False)
        return outcome(
            minimizing.minimize(
                model, form, budget, None, tolerance, parameters, lambda m: watch(outcome(m))
            )
        )

    @cached_property
    def _model(self) -> cp_model.CpModel:
        return model_for(self._program) if self._text is None else model_of(self._text)

    @cached_property
    def _is_moderate(self) -> bool:
        rows = (each for each in self._program.constraints if isinstance(each, Linear))
        return all(-_MODERATE <= a <= _MODERATE for row in rows for a in row.coefficients)

    def _model_for(self, question: Question, budget: Budget) -> cp_model.CpModel:
        model = self._model.clone()
        for k, value in question.fixed.items():
            domains.restrict(model, k, round(value), round(value))
        hint = {k: round(x) for k, x in question.hint.items() if abs(x) < 2**62}
        model.proto.solution_hint.vars.extend(list(hint))
        model.proto.solution_hint.values.extend(list(hint.values()))
        if question.limit is not None:
            limited, most = question.limit
            form, step = _in_steps(limited)
            steps = (Fraction(most) - Fraction(limited.offset)) / step
            add_rounded_limit(model, form, math.floor(steps + Fraction(1, 4)), budget)
        return model

    def _with_scip(self, question: Question, budget: Budget) -> Outcome[Values]:
        program = self._program
        ends = [
            (x, x) if (x := question.fixed.get(k)) is not None else domain
            for k, domain in enumerate(program.domains)
        ]
        program = replace(program, domains=tuple(ends))
        if question.limit is not None:
            limited, most = question.limit
            unit = min(map(abs, limited.terms.values()), default=1.0)
            terms = [(k, a / unit) for k, a in limited.terms.items()]
            row = Linear.of(terms, (-math.inf, (most - limited.offset) / unit))
            program = replace(program, constraints=(*program.constraints, row))
        found = scip.minimize(program, question.objective.terms, budget, question.hint)
        return replace(found, bound=found.bound + question.objective.offset)


def _in_steps(objective: Objective) -> tuple[dict[int, int], Fraction]:
    return in_steps(objective.terms) or exactly(objective.terms)
