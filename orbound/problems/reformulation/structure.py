"""A model as a master and its subproblems, and its solutions in the terms of both."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from orbound.core.columns import OWN, Column, Primal
from orbound.core.master_problem import Domain
from orbound.pricing.diagrams.compiling import Allowance, Compilation
from orbound.problems.reformulation.detection import Partition
from orbound.problems.reformulation.linking import as_rows
from orbound.problems.reformulation.statement import Objective
from orbound.problems.reformulation.subproblem import Subproblem, values_of
from orbound.support.arrays import NONE
from orbound.support.program import Constraint, Linear, Nonlinear, Program, Values


@dataclass(frozen=True)
class Structure:
    """Dantzig and Wolfe's reformulation of a program.

    Attributes:
        rows: The linking rows.
        origins: For each, the position of its constraint in the program.
        variables: Those of no block, as columns with their `index`. The objectives' constants are
            one more, with no index, that is fixed at 1.
    """

    program: Program
    subproblems: Sequence[Subproblem]
    rows: Sequence[Linear]
    origins: Sequence[int]
    variables: dict[Column, Domain]

    @classmethod
    def of(
        cls, program: Program, objectives: Sequence[Objective], partition: Partition
    ) -> "Structure":
        fixed = {k: each[0] for k, each in enumerate(program.domains) if each[0] == each[-1]}
        rows, origins = list[Linear](), list[int]()
        inside: dict[int, list[Constraint]] = defaultdict(list)
        for position, block in enumerate(partition.constraints.tolist()):
            if block != NONE:
                inside[block].append(program.constraints[position])
            else:
                new = as_rows(program.constraints[position], program.domains)
                assert new is not None
                rows += new
                origins += [position] * len(new)
        links: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for index, row in enumerate(rows):
            for variable, a in zip(row.variables, row.coefficients, strict=True):
                links[variable].append((index, a))
        members: dict[int, list[int]] = defaultdict(list)
        for variable, block in enumerate(partition.variables.tolist()):
            if variable not in fixed:
                members[block].append(variable)

        constants = [_constant(each, fixed) for each in objectives]
        variables = {_own(constants, {}, None): Domain(1, 1)}
        for k in [*members.pop(NONE, []), *(k for k in fixed if k in links)]:
            costs = [0 if k in fixed else each.terms.get(k, 0) for each in objectives]
            lower, upper = map(float, program.domains[k])
            domain = Domain(lower, upper, program.integer[k])
            variables[_own(costs, dict(links[k]), k)] = domain
        builder = _Subproblems(program, objectives, links, fixed)
        for block in dict.fromkeys([*members, *inside]):
            builder.add(members[block], inside[block])
        return cls(program, builder.subproblems(), rows, origins, variables)

    def values(self, plan: Primal) -> list[float]:
        """The value of each variable of the program in an integer solution of the master."""
        program = self.program
        values = [each[0] if each[0] == each[-1] else 0 for each in program.domains]
        unused = [iter(each.copies) for each in self.subproblems]
        for column, count in plan.items():
            if column.block != OWN:
                for _ in range(round(count)):
                    for k, value in zip(next(unused[column.block]), values_of(column), strict=True):
                        values[k] = value
            elif column.index is not None:
                values[column.index] = count
        return [
            round(value) if integer else float(min(max(value, domain[0]), domain[-1]))
            for value, integer, domain in zip(values, program.integer, program.domains, strict=True)
        ]

    def plan(self, values: Values) -> Primal:
        """The inverse of `values`."""
        plan: Counter[Column] = Counter()
        for subproblem in self.subproblems:
            for copy in subproblem.copies:
                part = [values[k] for k in copy]
                if any(part) or not subproblem.may_stay_empty:
                    plan[subproblem.column(part)] += 1
        own = {c: 1 if c.index is None else values[c.index] for c in self.variables}
        return {**plan, **{column: value for column, value in own.items() if value}}


def whole(program: Program) -> Partition:
    """One block that has everything."""
    return Partition(np.zeros(len(program), np.int64), np.zeros(len(program.constraints), np.int64))


class _Subproblems:
    """Collects blocks, and makes identical ones one."""

    def __init__(
        self,
        program: Program,
        objectives: Sequence[Objective],
        links: dict[int, list[tuple[int, float]]],
        fixed: dict[int, float],
    ) -> None:
        self._program, self._objectives, self._links = program, objectives, links
        self._fixed, self._allowance = fixed, Allowance()
        self._compilations: dict[Hashable, Compilation] = {}
        self._subproblems: dict[Hashable, Subproblem] = {}

    def add(self, free: list[int], constraints: list[Constraint]) -> None:
        """A block has its own copy of each fixed variable that it needs, at no cost."""
        shared = (c.scope for c in constraints if isinstance(c, Nonlinear) or not c.is_whole)
        constants = list(dict.fromkeys(k for scope in shared for k in scope if k in self._fixed))
        part = self._program.part([*free, *constants], constraints)
        links = tuple([tuple(self._links.get(k, ())) for k in free]) + ((),) * len(constants)
        costs = [
            {j: each.terms[k] for j, k in enumerate(free) if k in each.terms}
            for each in self._objectives
        ]
        shape = part.domains, part.integer, frozenset(part.constraints)
        if shape not in self._compilations:
            self._compilations[shape] = Compilation(part, self._allowance)
        compilation = self._compilations[shape]
        key = id(compilation), links, tuple(tuple(each.items()) for each in costs)
        if key not in self._subproblems:
            objectives = [Objective(each) for each in costs]
            index = len(self._subproblems)
            self._subproblems[key] = Subproblem(index, part, objectives, links, [], compilation)
        self._subproblems[key].copies.append([*free, *constants])

    def subproblems(self) -> list[Subproblem]:
        return list(self._subproblems.values())


def _constant(objective: Objective, fixed: dict[int, float]) -> float:
    terms = {k: a for k, a in objective.terms.items() if k in fixed}
    return Objective(terms, objective.offset).at(fixed)


def _own(costs: Sequence[float], entries: dict[int, float], index: int | None) -> Column:
    second = float(costs[1]) if len(costs) > 1 else None
    return Column(float(costs[0]), entries, block=OWN, index=index, second_cost=second)
