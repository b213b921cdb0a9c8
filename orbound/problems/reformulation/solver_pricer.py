"""Pricing a block with CP-SAT, or with SCIP if it is not all in whole numbers."""

import math
from collections.abc import Sequence

from orbound.core.pricer import Duals, Priced
from orbound.pricing.cp_sat import real_objective
from orbound.problems.reformulation import scip
from orbound.problems.reformulation.counts import Bound, Outside, Within
from orbound.problems.reformulation.subproblem import Subproblem
from orbound.support import program
from orbound.support.budget import Budget
from orbound.support.errors import InputError
from orbound.support.program import Linear, Program
from orbound.support.sat.programs import model_for


class SolverPricer:
    """Each call states the block anew, with the node's branching decisions."""

    def __init__(self, subproblem: Subproblem) -> None:
        self._subproblem = subproblem
        self._is_for_cp_sat = suits_cp_sat(subproblem.program)
        self.name = "cp-sat" if self._is_for_cp_sat else "scip"

    def price(self, duals: Duals, budget: Budget) -> Priced:
        subproblem = self._subproblem
        reduced = subproblem.reduced_costs(duals)
        node = _AtNode(subproblem.program, reduced.per_unit.tolist())
        for row, dual in duals.added:
            if isinstance(row.count, Outside):
                node.keep(row.count.bounds)
            elif not isinstance(row.count, Within):
                raise InputError(f"a decomposed model cannot charge for a row on {row.count}")
            elif dual:
                node.charge(row.count.bounds, -dual)
        if not all(node.domains):
            return Priced([], math.inf)
        solutions, bound = self._minimum(node, budget)
        solutions = [each[: len(subproblem)] for each in solutions]
        error = reduced.error(solutions[-1]) if solutions else 0
        return Priced(
            [subproblem.column(each) for each in solutions], bound + duals.constant - error
        )

    def _minimum(self, node: "_AtNode", budget: Budget) -> tuple[Sequence[program.Values], float]:
        if not self._is_for_cp_sat:
            found = scip.minimize(node.program(), dict(enumerate(node.costs)), budget)
            return found.solutions, found.bound
        model = model_for(node.program())
        variables = [model.get_int_var_from_proto_index(k) for k in range(len(node.costs))]
        outcome = real_objective.minimize(
            model,
            list(zip(variables, node.costs, strict=True)),
            lambda solution: [solution.value(each) for each in variables],
            math.inf,
            budget,
        )
        return outcome.solutions, outcome.bound


def suits_cp_sat(feasible: Program) -> bool:
    """A linear program may have numbers that would overflow CP-SAT's."""
    if not feasible.is_discrete:
        return False
    rows = [c for c in feasible.constraints if isinstance(c, Linear) and len(c.domain) == 2]
    if len(rows) < len(feasible.constraints) or any(len(each) > 2 for each in feasible.domains):
        return True  # Only CP-SAT can have stated it.
    sizes = [max(-each[0], each[-1]) for each in feasible.domains]
    reaches = (sum(abs(a) * sizes[k] for k, a in zip(*row[:2], strict=True)) for row in rows)
    return max(sum(sizes), max(reaches, default=0)) < 2**62 or any(row.only_if[1:] for row in rows)


class _AtNode:
    """A block's program, with further bounds, and with variables that tell if some are kept."""

    def __init__(self, block: Program, costs: list[float]) -> None:
        self.domains, self.costs = list(block.domains), costs
        self._integer, self._constraints = list(block.integer), list(block.constraints)

    def program(self) -> Program:
        return Program(tuple(self.domains), tuple(self._integer), tuple(self._constraints))

    def keep(self, bounds: Sequence[Bound]) -> None:
        for variable, *ends in bounds:
            whole = tuple(end if math.isinf(end) else int(end) for end in ends)
            self.domains[variable] = program.common(self.domains[variable], whole)

    def charge(self, bounds: Sequence[Bound], cost: float) -> None:
        """For keeping all these bounds, each of which has one side. +inf forbids that."""
        kept = []
        for variable, least, most in bounds:
            kept.append(self._new_boolean(0.0))
            other = (most + 1, math.inf) if math.isinf(least) else (-math.inf, least - 1)
            self._constraints.append(Linear((variable,), (1,), (least, most), (kept[-1],)))
            self._constraints.append(Linear((variable,), (1,), other, (~kept[-1],)))
        every = [] if cost == math.inf else [self._new_boolean(cost)]
        self._constraints.append(Linear.counting([*every, *(~k for k in kept)], (1, math.inf)))
        self._constraints += [Linear.counting([~z, k], (1, math.inf)) for z in every for k in kept]

    def _new_boolean(self, cost: float) -> int:
        self.domains.append((0, 1))
        self._integer.append(True)
        self.costs.append(cost)
        return len(self.domains) - 1
