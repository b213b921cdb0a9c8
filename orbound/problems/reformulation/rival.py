"""The search of CP-SAT or SCIP on the whole model, which runs beside branch-and-price."""

import math
from collections.abc import Sequence
from functools import cached_property, partial

from orbound.bounds import LowerSet
from orbound.core.columns import Primal
from orbound.core.levels import Levels
from orbound.pricing.cp_sat.real_objective import Outcome
from orbound.problems.reformulation import compact_solver
from orbound.problems.reformulation.compact_solver import CompactSolver, Question
from orbound.problems.reformulation.statement import Objective, Statement
from orbound.problems.reformulation.structure import Structure
from orbound.problems.reformulation.symmetry import Clique, cliques
from orbound.support import tolerances
from orbound.support.budget import Budget
from orbound.support.errors import SolverError
from orbound.support.program import Linear, Values

_SMALL = 200
"""Presolve has cut off the optimum of small models. Up to so many variables, it is off at first."""

_CAREFUL_SECONDS, _SECONDS_ALONE = 0.5, 1.0
"""After so long on one worker, CP-SAT starts anew on eight if it has the problem to itself."""

_REAL_STEPS = 32
"""A front that may be a line is sampled at about so many levels."""


class CompactSearch:
    """The ε-constraint method, from the cheapest solution on. One objective is one step of it."""

    def __init__(
        self,
        statement: Statement,
        structure: Structure,
        solver: CompactSolver,
        objectives: Sequence[Objective],
        levels: Levels,
        is_alone: bool,
    ) -> None:
        self.name, self.is_alone = solver.name, is_alone
        self.is_finished = self.has_proof = False
        self._statement, self._structure, self._solver = statement, structure, solver
        self._objectives, self._levels = objectives, levels
        self._turns = self._planned_turns()
        self._is_sure = True
        self._stride: float | None = None
        self._found: list[Values] = []
        self._best: Values | None = None
        # Each is a ceiling of the second objective, and a bound on the first under it.
        self._steps: list[tuple[float, float]] = [(math.inf, -math.inf)]

    def lower_set(self) -> LowerSet:
        steps = list(self._steps)
        floors = [*(ceiling for ceiling, _ in steps[1:]), self._levels.least]
        corners = [(bound, floor) for (_, bound), floor in zip(steps, floors, strict=True)]
        size = len(self._objectives)
        return LowerSet.staircase(each[:size] for each in corners if each[0] < math.inf)

    def new_plans(self) -> list[Primal]:
        count = len(self._found)
        found, self._found[:count] = self._found[:count], []
        if len(self._objectives) == 1:
            found = sorted(found, key=self._objectives[0].at)
        checked = (each for each in found if self._statement.fault(each) is None)
        plans = map(self._structure.plan, checked)
        return list(plans if len(self._objectives) > 1 else filter(None, [next(plans, None)]))

    def search(self, start: Primal | None, budget: Budget) -> None:
        if start is not None and len(self._steps) == 1:
            self._best = self._structure.values(start)
        while not self.is_finished and not budget.spent():
            outcome = self._solved(budget)
            self._is_sure &= not outcome.proved or self._settle(outcome)
            if not outcome.proved:
                self.is_finished = not budget.spent()
            elif not outcome.solutions or len(self._objectives) == 1:
                self.is_finished, self.has_proof = True, self._is_sure and not self._stride
            else:
                self._step_below(outcome.solutions[-1], budget)

    def _planned_turns(self) -> list[tuple[str, float]]:
        """CP-SAT's parameters, each with its seconds. Its LP is of little use on clauses."""
        program, alone = self._structure.program, self.is_alone
        rows = (each for each in program.constraints if isinstance(each, Linear))
        has_knapsacks = any(abs(a) > 1 for row in rows for a in row.coefficients)
        single = compact_solver.TUNED if has_knapsacks else compact_solver.PLAIN
        if not self._solver.is_cp_sat:
            return [(single, math.inf)]
        turns = [(compact_solver.CAREFUL, _CAREFUL_SECONDS)] * (len(program) <= _SMALL)
        turns.append((single, _SECONDS_ALONE if alone else math.inf))
        return turns + [(compact_solver.PORTFOLIO, math.inf)] * alone

    @cached_property
    def _cliques(self) -> list[Clique]:
        return list(cliques(self._structure))

    def _question(self) -> Question:
        """The first objective under the last ceiling."""
        (first, *second), ceiling = self._objectives, self._steps[-1][0]
        limit = (second[0], self._levels.below(ceiling)) if ceiling < math.inf else None
        hint = {} if limit else self._statement.hint
        hint = hint if self._best is None else dict(enumerate(self._best))
        fixed: dict[int, float] = {}
        for clique in self._cliques:
            hint = clique.renumbered(hint)
            fixed |= clique.fixed()
        return Question(first, limit, hint, fixed)

    def _solved(self, budget: Budget) -> Outcome[Values]:
        for parameters, seconds in self._turns:
            question = self._question()
            watch = partial(self._note, self._steps[-1][1])
            outcome = self._solver.minimize(question, parameters, budget.at_most(seconds), watch)
            self._note(self._steps[-1][1], outcome)
            if outcome.proved or budget.spent():
                break
            self._turns = self._turns[1:] or self._turns
        return outcome

    def _note(self, earlier: float, outcome: Outcome[Values]) -> None:
        if outcome.solutions and outcome.solutions[-1] != self._best:
            self._best = outcome.solutions[-1]
            self._found.append(self._best)
        self._steps[-1] = self._steps[-1][0], max(earlier, outcome.bound)

    def _settle(self, outcome: Outcome[Values]) -> bool:
        """Whether a proof leaves no gap. If so, the bound is the cost as the search adds it up."""
        if not outcome.solutions:
            return True
        if (fault := self._statement.fault(values := outcome.solutions[-1])) is not None:
            self._steps[-1] = self._steps[-1][0], -math.inf
            raise SolverError(f"the optimum that it returned violates {fault}")
        value = self._objectives[0].at(values)
        if value - outcome.bound > tolerances.NOISE * (
            abs(value) + abs(self._objectives[0].offset)
        ):
            return False
        cost = math.fsum(column.cost * n for column, n in self._structure.plan(values).items())
        self._steps[-1] = self._steps[-1][0], cost
        return True

    def _step_below(self, solution: Values, budget: Budget) -> None:
        (ceiling, bound), level = self._steps[-1], self._objectives[1].at(solution)
        lower = self._levels.at_least(level - self._stride_from(level, budget))
        if lower >= ceiling:  # The solver's tolerances are wider than a level.
            self.is_finished = True
        else:
            self._steps.append((lower, bound))
            self._best = None

    def _stride_from(self, top: float, budget: Budget) -> float:
        """0, unless a continuous variable counts in the second objective."""
        second, integer = self._objectives[1], self._structure.program.integer
        if self._stride is None and not all(integer[k] for k in second.terms):
            outcome = self._solver.minimize(Question(second), self._turns[-1][0], budget)
            self._found += outcome.solutions
            self._stride = (top - outcome.bound) / _REAL_STEPS if outcome.proved else None
        return self._stride or 0.0
