"""Finding a model's blocks from its structure alone.

People write constraints in families, so constraints are sorted into classes by their shape. Some
classes are kept, and tie their variables into blocks. The other constraints link the blocks, unless
they lie within one. From each large class as a seed, classes are added while the score does not
fall: the score is high if much of the model lies in many blocks that are harder than their LPs.
"""

import math
from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orbound.problems.reformulation.linking import as_rows
from orbound.support.arrays import NONE, Bools, Ints
from orbound.support.compiled import inline, kernel
from orbound.support.program import Constraint, Linear, Program

_SEEDS, _MOST_CLASSES, _NEARLY_ALL = 8, 48, 0.9

_LEAST_SHARE = 0.15
"""With less of the model in blocks, the master is little more than the LP relaxation."""


class Partition(NamedTuple):
    """The block of each variable, and of each constraint; NONE for those of the master."""

    variables: Ints
    constraints: Ints


class Incidence:
    """Which variables each constraint has. Fixed ones tie nothing together, and are left out."""

    def __init__(self, program: Program) -> None:
        self.program = program
        free = np.array([each[0] < each[-1] for each in program.domains], np.bool_)
        scopes = [each.scope for each in program.constraints]
        members = np.array([k for scope in scopes for k in scope], np.int64)
        rows = np.repeat(np.arange(len(scopes)), [len(scope) for scope in scopes])
        self.members: Ints = members[free[members]]
        self.lengths: Ints = np.bincount(rows[free[members]], minlength=len(scopes))
        self.starts: Ints = np.append(0, np.cumsum(self.lengths))

    @cached_property
    def can_link(self) -> Bools:
        domains = self.program.domains
        return np.array([as_rows(c, domains) is not None for c in self.program.constraints], bool)

    def scope(self, constraint: int) -> Ints:
        return self.members[self.starts[constraint] : self.starts[constraint + 1]]

    def tied(self, kept: Bools, blocks: Ints | None = None) -> Partition:
        """The blocks that these constraints make, or make of those given. Each is called by its
        first variable."""
        blocks = np.full(len(self.program), NONE) if blocks is None else blocks.copy()
        rows = np.empty(len(kept), np.int64)
        _tie(self.starts, self.members, np.flatnonzero(kept), blocks, rows)
        return Partition(blocks, rows)


def detected(incidence: Incidence) -> Partition | None:
    """None if the model has no structure that is of use."""
    search = _Search(incidence)
    best = max(map(search.grown, search.seeds()), key=lambda each: each[0], default=(0, None))
    if not best[0] or best[1] is None:
        return None
    # The master holds a block that is no harder than its LP just as well.
    worth = np.append(search.hard_blocks(best[1]), False)
    return Partition(*(np.where(worth[blocks], blocks, NONE) for blocks in best[1]))


class _Search:
    def __init__(self, incidence: Incidence) -> None:
        self._incidence, program = incidence, incidence.program
        self._lengths, self._integer = incidence.lengths, np.array(program.integer, np.bool_)
        numbers: dict[Hashable, int] = {}
        boolean = {k for k, domain in enumerate(program.domains) if domain in ((0, 1), (0, 0))}
        shapes = [_shape(each, boolean) for each in program.constraints]
        self._shapes = np.array([numbers.setdefault(s, len(numbers)) for s in shapes], np.int64)
        self._is_count = np.array([shape.is_count for shape in shapes], np.bool_)
        self._start = incidence.tied(~incidence.can_link)
        self._classes = self._by_shape_and_length()
        self._tried: set[tuple[int, bytes]] = set()

    def seeds(self) -> list[Bools]:
        shapes = [self._shapes == shape for shape in np.unique(self._shapes)]
        return [
            seed
            for classes in (shapes, self._classes)
            for seed in sorted(classes, key=lambda each: -self._lengths[each].sum())[:_SEEDS]
        ] + [~self._incidence.can_link]

    def grown(self, seed: Bools) -> tuple[float, Partition | None]:
        best = self._incidence.tied(seed, self._start.variables)
        score = self._score(best)
        for index, members in enumerate(self._classes):
            if score < 0:
                return 0.0, None
            if (best.constraints[members] == NONE).any():
                if (state := (index, best.variables.tobytes())) in self._tried:
                    return 0.0, None
                self._tried.add(state)
                trial = self._incidence.tied(members, best.variables)
                if (value := self._score(trial)) >= score:
                    best, score = trial, value
        return max(score, 0.0), best

    def hard_blocks(self, partition: Partition) -> Bools:
        """Not so: one or two counts, or a block with no integer variable."""
        size, blocks = len(self._integer), partition.constraints
        inside = blocks != NONE
        hard = np.bincount(blocks[inside], 3 - 2 * self._is_count[inside], size) > 2
        discrete = partition.variables[self._integer & (partition.variables != NONE)]
        hard &= np.bincount(discrete, minlength=size) > 0
        hard[blocks[inside & ~self._incidence.can_link]] = True
        return hard

    def _score(self, partition: Partition) -> float:
        """Negative if nearly all is one block, which no further class can mend."""
        inside, total = partition.constraints != NONE, max(self._lengths.sum(), 1)
        sizes = np.bincount(
            partition.constraints[inside], self._lengths[inside], len(self._integer)
        )
        counts = np.bincount(partition.variables[partition.variables != NONE], minlength=1)
        if counts.max() > _NEARLY_ALL * self._tied:
            return -1.0
        sizes = sizes[self.hard_blocks(partition)]
        if len(sizes) < 2 or (share := sizes.sum() / total) < _LEAST_SHARE:
            return 0.0
        return float(share**2 * (1 - math.sqrt(sizes @ sizes) / sizes.sum()))

    @cached_property
    def _tied(self) -> int:
        """The number of variables that are in any constraint."""
        return int(np.count_nonzero(np.bincount(self._incidence.members)))

    def _by_shape_and_length(self) -> list[Bools]:
        """The shortest first. Lengths are taken more coarsely until the classes are few."""
        for steps_per_doubling in (1000, 8, 2, 1, 0):
            sizes = np.ceil(steps_per_doubling * np.log2(self._lengths.clip(1))).astype(np.int64)
            keys = sizes * (self._shapes.max(initial=0) + 1) + self._shapes
            if len(np.unique(keys)) <= _MOST_CLASSES:
                break
        return [keys == key for key in np.unique(keys)]


class _Shape(NamedTuple):
    """What the constraints of one family are likely to have in common, besides their length."""

    kind: str
    is_count: bool = False
    is_boolean: bool = False
    has_both_signs: bool = False


def _shape(constraint: Constraint, boolean: set[int]) -> _Shape:
    if not isinstance(constraint, Linear):
        return _Shape(constraint.kind)
    if constraint.only_if or not constraint.variables or len(constraint.domain) != 2:
        return _Shape("conditional")
    values, (lower, upper) = set(constraint.coefficients), constraint.domain
    positive, negative = max(values) > 0, min(values) < 0
    kind = "equation" if lower == upper else "inequality"
    if positive != negative and math.isinf(lower) != math.isinf(upper):
        kind = "packing" if math.isinf(lower) == positive else "covering"
    is_count = len({abs(a) for a in values}) == 1
    return _Shape(kind, is_count, boolean.issuperset(constraint.variables), positive and negative)


@kernel
def _tie(starts: Ints, members: Ints, kept: Ints, blocks: Ints, rows: Ints) -> None:
    """Union-find, in which a variable's parent is never a later one."""
    for row in kept:
        for variable in members[starts[row] : starts[row + 1]]:
            if blocks[variable] == NONE:
                blocks[variable] = variable
            one, other = _root(blocks, members[starts[row]]), _root(blocks, variable)
            blocks[max(one, other)] = min(one, other)
    for variable in range(len(blocks)):
        if blocks[variable] != NONE:
            blocks[variable] = blocks[blocks[variable]]
    for row in range(len(rows)):
        rows[row] = blocks[members[starts[row]]] if starts[row] < starts[row + 1] else NONE
        for variable in members[starts[row] : starts[row + 1]]:
            if blocks[variable] != rows[row]:
                rows[row] = NONE
                break


@inline
def _root(parents: Ints, variable: int) -> int:
    while parents[variable] != variable:
        parents[variable] = parents[parents[variable]]
        variable = parents[variable]
    return variable
