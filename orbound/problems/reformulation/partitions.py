"""The blocks that a user names, and what any blocks need before they can be priced."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from ortools.linear_solver import pywraplp

from orbound.problems.reformulation.detection import Incidence, Partition
from orbound.support import tolerances
from orbound.support.arrays import NONE
from orbound.support.errors import InputError
from orbound.support.linear.programs import model_for
from orbound.support.program import Linear, Program


class Unbounded(Exception):
    """The argument is a variable that its block does not bound."""


def given(
    incidence: Incidence,
    blocks: Sequence[Sequence[int]],
    names: Sequence[str],
    constraint_name: Callable[[int], str],
) -> Partition:
    """A constraint that no master can hold takes its other variables into its block."""
    program, listed = incidence.program, np.full(len(incidence.program), NONE)
    for number, variables in enumerate(blocks):
        for k in (k for k in variables if program.domains[k][0] < program.domains[k][-1]):
            if listed[k] not in (NONE, number):
                raise InputError(f"{names[k]} is in blocks {listed[k]} and {number}")
            listed[k] = number
    numbers, firsts = np.unique(listed, return_index=True)
    first = dict(zip(numbers.tolist(), firsts.tolist(), strict=True)) | {NONE: NONE}
    labels = np.array([first[number] for number in listed.tolist()], np.int64)
    partition = incidence.tied(~incidence.can_link, labels)
    for label in np.unique(partition.variables[listed != NONE]):
        joined = np.unique(listed[(partition.variables == label) & (listed != NONE)])
        if len(joined) > 1:
            ties = np.flatnonzero(~incidence.can_link & (partition.constraints == label)).tolist()
            tie = max(ties, key=lambda row: len(set(labels[incidence.scope(row)].tolist())))
            raise InputError(
                f"{constraint_name(tie)} ties blocks {joined[0]} and {joined[1]} together, and it "
                "is not linear, so it cannot link them; make them one block, or state it linearly"
            )
    return partition


def completed(incidence: Incidence, partition: Partition) -> Partition:
    """With a block for what is left that no master can hold, such as a domain with holes."""
    variables, constraints = partition.variables.copy(), partition.constraints.copy()
    for k, domain in enumerate(incidence.program.domains):
        if len(domain) > 2 and variables[k] == NONE:
            variables[k] = k
    constraints[(constraints == NONE) & ~incidence.can_link] = len(variables)  # all fixed
    return Partition(variables, constraints)


def bounded(program: Program, partition: Partition) -> Program:
    """With finite bounds on the variables of blocks, from the blocks' LP relaxations."""
    domains = list(program.domains)
    loose = [k for k, each in enumerate(domains) if math.isinf(each[0]) or math.isinf(each[-1])]
    for block in sorted({partition.variables[k] for k in loose} - {NONE}):
        own = (program.constraints[k] for k in np.flatnonzero(partition.constraints == block))
        rows = [each for each in own if isinstance(each, Linear) and not each.only_if]
        members = np.flatnonzero(partition.variables == block).tolist()
        members = sorted({*members, *(k for row in rows for k in row.variables)})
        solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.LoadModelFromProto(model_for(program.part(members, rows)))
        solver.SetSolverSpecificParametersAsString("use_preprocessing:false")
        for variable, k in zip(solver.variables(), members, strict=True):
            lower, upper = domains[k]
            lower = lower if lower > -math.inf else -_most(solver, -variable, k, upper)
            domains[k] = lower, upper if upper < math.inf else _most(solver, variable, k, lower)
    return replace(program, domains=tuple(domains))


def _most(solver: pywraplp.Solver, expression: object, index: int, other_end: float) -> int:
    """A whole number that the expression stays under. If there is no solution, any will do."""
    solver.Maximize(expression)
    status = solver.Solve()
    if status == solver.INFEASIBLE:
        return math.ceil(abs(other_end)) + 1 if math.isfinite(other_end) else 1
    if status != solver.OPTIMAL:
        raise Unbounded(index)
    value = solver.Objective().Value()
    return math.floor(value + tolerances.INTEGRALITY * abs(value)) + 1
