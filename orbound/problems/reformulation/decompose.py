"""`decompose`: from a model of OR-Tools to a problem for branch-and-price."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from orbound.problems.reformulation import partitions
from orbound.problems.reformulation.detection import Incidence, Partition, detected
from orbound.problems.reformulation.presolve import Contradiction, presolved
from orbound.problems.reformulation.problem import Reformulation
from orbound.problems.reformulation.statement import Objective, Reading, Statement, read
from orbound.problems.reformulation.structure import Structure, whole
from orbound.support import tolerances
from orbound.support.arrays import NONE
from orbound.support.errors import InputError
from orbound.support.program import Linear, Program


def decompose(
    model: Any,
    *,
    blocks: Iterable[Iterable[Any]] | None = None,
    objectives: Sequence[Any] | None = None,
) -> Reformulation:
    """Finds a model's blocks, so that `solve` can run branch-and-price on it.

    The model is read now, and is never changed. Print the result to see what was found. A model
    with no useful structure is solved whole, by CP-SAT or SCIP.

    >>> import orbound
    >>> from ortools.sat.python import cp_model
    >>> model = cp_model.CpModel()
    >>> x = [[model.new_bool_var("") for _ in range(3)] for _ in range(2)]
    >>> for items in x:
    ...     _ = model.add(4 * items[0] + 3 * items[1] + 2 * items[2] <= 5)
    >>> for places in zip(*x):
    ...     _ = model.add_at_most_one(places)
    >>> model.maximize(sum(map(sum, x)))
    >>> orbound.solve(orbound.decompose(model), exact=True).bound
    3.0

    Args:
        model: A `CpModel`, a pywraplp `Solver` or a MathOpt `Model`.
        blocks: The variables of each block. The others stay in the master.
        objectives: Two linear expressions, both minimized, in place of the model's objective.

    Raises:
        InputError: If the model cannot be read, or if a block that is given is unbounded, or is
            tied to another by a constraint that is not linear.
    """
    reading = read(model)
    if objectives is not None:
        if not isinstance(objectives, Sequence) or len(objectives) not in (1, 2):
            raise InputError("objectives is a list of two linear expressions")
        objectives = [reading.terms(each) for each in objectives]
    listed = None if blocks is None else [_indices(reading, each) for each in _listed(blocks)]
    return reformulated(reading.statement, listed, objectives)


def reformulated(
    statement: Statement,
    blocks: Sequence[Sequence[int]] | None = None,
    objectives: Sequence[Objective] | None = None,
) -> Reformulation:
    """`decompose` for a model that is read, with the blocks' variables by their indices."""
    stated = objectives or [statement.objective]
    maximizes = statement.maximizes and objectives is None
    minimized = [each.negated() if maximizes else each for each in stated]
    try:
        program, kept = presolved(statement.program)
    except Contradiction as contradiction:
        return _infeasible(statement, stated, maximizes, contradiction)

    def undivided(reason: str) -> Reformulation:
        structure = Structure.of(program, minimized, whole(program))
        return Reformulation(statement, structure, stated, maximizes, undivided=reason)

    def constraint_name(position: int) -> str:
        return statement.constraint_names([kept[position]])[0]

    incidence = Incidence(program)
    if blocks is not None:
        partition = partitions.given(incidence, blocks, statement.names, constraint_name)
    elif (found := detected(incidence)) is None:
        return undivided("no blocks were found that are tied by linear constraints alone")
    else:
        partition = found
    partition = partitions.completed(incidence, partition)
    try:
        program = partitions.bounded(program, partition)
    except partitions.Unbounded as unbounded:
        cause = f"the block of {statement.names[unbounded.args[0]]} does not bound that variable"
        if blocks is None:
            return undivided(cause)
        raise InputError(f"{cause}; give it bounds, or leave it out of the block") from None
    if (partition.variables == NONE).all():
        return undivided("its blocks have no variables that are not fixed")
    if (large := _too_large(program, partition, minimized)) is not None:
        return undivided(f"the terms of {statement.names[large]} are too large for an LP in floats")
    structure = Structure.of(program, minimized, partition)
    structure = replace(structure, origins=[kept[each] for each in structure.origins])
    return Reformulation(statement, structure, stated, maximizes)


def _listed(blocks: Any) -> Iterable[Any]:
    if not isinstance(blocks, Iterable) or isinstance(blocks, str):
        raise InputError("blocks is a list that has a list of variables for each block")
    return blocks.values() if isinstance(blocks, dict) else blocks


def _indices(reading: Reading, block: Any) -> list[int]:
    """A block's variables may be in nested lists, arrays or dicts."""
    indices: list[int] = []
    for each in _listed(block):
        nested = isinstance(each, list | tuple | dict | np.ndarray)
        indices += _indices(reading, each) if nested else reading.variables(each)
    return indices


def _too_large(
    program: Program, partition: Partition, objectives: Sequence[Objective]
) -> int | None:
    """A variable whose terms in the master could lose whole units to rounding.

    One of the master may have any wide domain, as long as it can be small.
    """
    sizes = [
        max(-each[0], each[-1]) if block != NONE else max(each[0], -each[-1], 1)
        for each, block in zip(program.domains, partition.variables.tolist(), strict=True)
    ]
    linking = (program.constraints[k] for k in np.flatnonzero(partition.constraints == NONE))
    sums = [zip(*row[:2], strict=True) for row in linking if isinstance(row, Linear)]
    sums += [zip(each.terms, each.terms.values(), strict=True) for each in objectives]
    large = (k for terms in sums for k, a in terms if max(abs(a), 1) * sizes[k] > tolerances.WHOLE)
    return next(large, None)


def _infeasible(
    statement: Statement, stated: Sequence[Objective], maximizes: bool, why: Contradiction
) -> Reformulation:
    position, variable = why.args
    if position is None:
        cause = f"{statement.names[variable]} has no value between its bounds"
    else:
        cause = f"{statement.constraint_names([position])[0]} cannot be met"
    size = len(statement.program)
    nothing = Structure(Program(((0, 0),) * size, (True,) * size, ()), [], [], [], {})
    return Reformulation(statement, nothing, stated, maximizes, contradiction=cause)
