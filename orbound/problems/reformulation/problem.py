"""A user's whole model as a problem for the search."""

import copy
import hashlib
import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from orbound.core.blocks import Block
from orbound.core.columns import OWN, Batch, Primal
from orbound.core.levels import SINGLE, Levels, Sums
from orbound.core.master_problem import MasterProblem
from orbound.core.matrix import Matrix
from orbound.core.model import Heuristics, IntegerRules, Model
from orbound.core.options import Options
from orbound.core.pricer import Pricer
from orbound.core.result import LpSolution, Solution
from orbound.core.rows import Row
from orbound.problems.reformulation import wording
from orbound.problems.reformulation.branching import Rules
from orbound.problems.reformulation.compact_solver import CompactSolver
from orbound.problems.reformulation.diagram_pricer import DiagramPricer
from orbound.problems.reformulation.rival import CompactSearch
from orbound.problems.reformulation.solver_pricer import SolverPricer
from orbound.problems.reformulation.statement import Objective, Statement
from orbound.problems.reformulation.steps import Lattice, cost_step, step_of
from orbound.problems.reformulation.structure import Structure
from orbound.problems.reformulation.subproblem import Subproblem, values_of
from orbound.support.arrays import told_apart
from orbound.support.errors import InputError
from orbound.support.program import Linear
from orbound.support.sat.expressions import simple_fraction
from orbound.support.spelling import option

Cascade = Callable[[Pricer, Pricer], list[Pricer]]
"""Makes a block's pricers from its diagram and its solver."""

_MOST_LISTED = 3000
"""A node is finished by a MIP if its blocks have at most so many columns left, in equal shares."""


class Reformulation:
    """What `decompose` returns. Print it to see the blocks and the linking constraints.

    Attributes:
        statement: The user's model.
        stated: The objectives as the user wrote them.
        undivided: Why the model is left whole, if it is.
        contradiction: Why there is no solution, if that shows without solving.
    """

    kind = "reformulation"

    def __init__(
        self,
        statement: Statement,
        structure: Structure,
        stated: Sequence[Objective],
        maximizes: bool,
        undivided: str | None = None,
        contradiction: str | None = None,
        remarks: Sequence[str] = (),
    ) -> None:
        self.statement, self.structure, self.stated = statement, structure, stated
        self.maximizes, self.additive = maximizes, len(stated) > 1
        self.objectives = ("cost", "second cost")[: len(stated)]
        self.undivided, self.contradiction, self._remarks = undivided, contradiction, remarks
        self._minimized = [each.negated() if maximizes else each for each in stated]
        self._solver = CompactSolver(statement, structure.program)
        self._cascade: Cascade | None = None
        self.levels = self._levels()

    def __str__(self) -> str:
        if self.contradiction is not None:
            return f"The model has no solution: {self.contradiction}."
        lines = [] if self.undivided else wording.described(self.statement, self.structure)
        return "\n".join([*lines, *self.notes])

    @property
    def notes(self) -> tuple[str, ...]:
        whole = f"The model is not decomposed, as {self.undivided}. {self._solver.name} solves it."
        return (*self._remarks, *([whole] if self.undivided else []))

    @cached_property
    def fingerprint(self) -> list[int]:
        """The same for the same model, objectives and blocks."""
        blocks = [each.copies for each in self.structure.subproblems]
        stated = self.structure.program, self._minimized, blocks
        return list(hashlib.sha256(repr(stated).encode()).digest())

    def obstacle(self) -> str | None:
        return self.contradiction

    def model(self, level: float, options: Options) -> Model:
        structure, program = self.structure, self.structure.program
        subproblems = structure.subproblems
        rules = Rules(subproblems, has_arcs=options.pricer != "cp-sat")
        most_listed = _MOST_LISTED // max(len(subproblems), 1)
        diagrams = {each.index: DiagramPricer(each, most_listed) for each in subproblems}
        splits_differ = any(len(set(each.roles)) > 1 == len(each.copies) for each in subproblems)
        lp = MasterProblem(
            np.array([row.domain[0] for row in structure.rows], np.float64),
            np.array([row.domain[1] for row in structure.rows], np.float64),
            _matrix_of,
            [self._block(each, diagrams[each.index], options) for each in subproblems],
            structure.variables,
            stabilization="smoothing",
        )
        return Model(
            lp,
            Heuristics(
                known=self._hinted,
                seeds=[c for plan in self._hinted for c in plan],
                dives_again=True,
            ),
            IntegerRules(
                branching=rules.all(),
                whole=rules.whole,
                candidates=10 if splits_differ else 1,
                enumerators=diagrams,
                fixers=diagrams,
                cost_step=cost_step(self._minimized[0], program.integer),
            ),
        )

    def rival(self, options: Options) -> CompactSearch | None:
        second = self._minimized[1].terms if self.additive and options.exact else ()
        for k in (k for k in second if not self.structure.program.integer[k]):
            raise InputError(
                f"{option('exact')} lists the front point by point, but the continuous variable "
                f"{self.statement.names[k]} is in the second objective, which can make it a line"
            )
        is_alone = self.undivided is not None
        if not is_alone and (options.plain_lp or options.lower_only):
            return None
        return CompactSearch(
            self.statement, self.structure, self._solver, self._minimized, self.levels, is_alone
        )

    def level_of(self, primal: Primal) -> float:
        return math.fsum((column.second_cost or 0.0) * count for column, count in primal.items())

    def solution(self, primal: Primal) -> Solution:
        values = self.structure.values(primal)
        return Solution(
            tuple(each.at(values) + 0.0 for each in self.stated),
            columns=(),
            variables=dict(zip(self.statement.names, values, strict=True)),
        )

    def lp_solution(self, primal: Primal, duals: Mapping[int | Row, float]) -> LpSolution:
        """Identical blocks share their columns equally."""
        structure, names = self.structure, self.statement.names
        values = np.zeros(len(names))
        sums = [np.zeros(len(each)) for each in structure.subproblems]
        for column, share in primal.items():
            if column.block != OWN:
                sums[column.block] += share * np.array(values_of(column), np.float64)
            elif column.index is not None:
                values[column.index] = share
        for subproblem, total in zip(structure.subproblems, sums, strict=True):
            values[np.array(subproblem.copies, np.int64)] = total / len(subproblem.copies)
        for k, domain in enumerate(structure.program.domains):
            values[k] = domain[0] if domain[0] == domain[-1] else values[k]
        rows = told_apart(self.statement.constraint_names(structure.origins))
        by_name: dict[Hashable, float] = {name: duals[row] for row, name in enumerate(rows)}
        return LpSolution((), by_name, dict(zip(names, values.tolist(), strict=True)))

    def priced_by(self, cascade: Cascade) -> "Reformulation":
        other = copy.copy(self)
        other._cascade = cascade
        return other

    def _block(self, subproblem: Subproblem, diagram: DiagramPricer, options: Options) -> Block:
        pricers: list[Pricer] = [diagram, SolverPricer(subproblem)]
        if self._cascade is not None:
            pricers = self._cascade(*pricers)
        elif options.pricer == "cp-sat":
            pricers = pricers[1:]
        copies = len(subproblem.copies)
        return Block(pricers, 0 if subproblem.may_stay_empty else copies, copies)

    @cached_property
    def _hinted(self) -> list[Primal]:
        """The hints, if they are a solution. The rival completes or mends any others."""
        program, hint = self.structure.program, self.statement.hint
        values = [hint.get(k, each[0]) for k, each in enumerate(program.domains)]
        if not hint or not all(map(math.isfinite, values)):
            return []
        values = [
            round(x) if whole else x for x, whole in zip(values, program.integer, strict=True)
        ]
        return [] if self.statement.fault(values) else [self.structure.plan(values)]

    def _levels(self) -> Levels:
        if not self.additive:
            return SINGLE
        second, program = self._minimized[1], self.structure.program
        least = second.offset + Linear.of(second.terms.items(), ()).span(program.domains)[0]
        if (step := step_of(second, program.integer)) is not None:
            origin = simple_fraction(second.offset) or Fraction(second.offset)
            return Lattice(origin, step, Lattice(origin, step, least).at_least(least))
        sums = Sums(least)
        for cost in second.terms.values():
            sums.note(cost)
        return sums


def _matrix_of(columns: Batch) -> Matrix:
    return Matrix.from_entries(columns.costs, [each.entries for each in columns])
