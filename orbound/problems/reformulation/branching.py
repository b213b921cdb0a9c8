"""Branching that is complete, and the integer solution that is left when no rule applies.

A block of its own branches on a variable's bounds, which only forbids columns. Identical blocks
branch on sums over all their copies, so the tree has no symmetry: first on how many copies give a
variable at least some value, and then on the flow along an arc of their diagram. Whole flows split
into whole paths. Without a diagram, they branch on how many copies keep a set of bounds
(Vanderbeck, 2000).
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, zip_longest

import numpy as np

from orbound.core.branching import fraction, splits
from orbound.core.columns import OWN, Column, Primal
from orbound.core.model import BranchingRule, Split
from orbound.core.rows import Row
from orbound.problems.reformulation.counts import Bound, Outside, Takes, Within, at_least, at_most
from orbound.problems.reformulation.subproblem import Role, Subproblem, values_of
from orbound.support import tolerances
from orbound.support.arrays import Ints

_CACHED_PATHS = 20_000


class Rules:
    """For the blocks of one structure. Without `has_arcs`, the pricers know no diagram."""

    def __init__(self, subproblems: Sequence[Subproblem], has_arcs: bool) -> None:
        self._subproblems, self._has_arcs = subproblems, has_arcs
        self._paths: dict[Column, Ints] = {}

    def __reduce__(self) -> tuple[type, tuple[Sequence[Subproblem], bool]]:
        return Rules, (self._subproblems, self._has_arcs)

    def all(self) -> list[BranchingRule]:
        return [self.on_variables, self.on_arcs, self.on_sets_of_bounds]

    def on_variables(self, primal: Primal) -> Iterator[Split]:
        """The most fractional of each role in turn, so that strong branching tries them all.

        Often a variable that the master does not see, such as "works the weekend", splits best.
        """
        found: dict[Role, list[tuple[float, Subproblem, Bound, float]]] = defaultdict(list)
        for subproblem, used in self._fractional(primal):
            values, weights = np.array([*map(values_of, used)]), np.array([*used.values()])
            values = values * np.array(subproblem.program.integer)
            for value in np.unique(values[values != 0]).tolist():
                # No bound holds for 0, so a copy that is left empty never counts.
                shares = weights @ (values >= value if value > 0 else values <= value)
                errors = np.abs(shares - shares.round()) * (values == value).any(axis=0)
                for k in np.flatnonzero(errors > tolerances.INTEGRALITY).tolist():
                    bound = (at_least if value > 0 else at_most)(k, int(value))
                    found[subproblem.roles[k]].append((errors[k], subproblem, bound, shares[k]))
        ranked = [
            sorted(found[role], key=lambda each: -round(each[0], 6)) for role in sorted(found)
        ]
        for _, subproblem, bound, share in filter(None, chain(*zip_longest(*ranked))):
            index, (k, least, most) = subproblem.index, bound
            if len(subproblem.copies) > 1:
                yield from _split(Within(index, (bound,)), share)
            else:
                other = at_most(k, least - 1) if most == math.inf else at_least(k, most + 1)
                yield [Row(Outside(index, (b,)), upper=0, block=index) for b in (bound, other)]

    def on_arcs(self, primal: Primal) -> Iterator[Split]:
        for subproblem, used in self._fractional(primal):
            if self._has_flows(subproblem):
                flows = self._flows(subproblem, used)
                for arc in self._empty_path(subproblem):  # These follow from the others.
                    flows.pop(arc, None)
                counts = {
                    Takes(subproblem.index, layer, arc, self.path_of): flow
                    for (layer, arc), flow in flows.items()
                    if fraction(flow)
                }
                yield from splits(counts, lambda count: (count, count.block))

    def on_sets_of_bounds(self, primal: Primal) -> Iterator[Split]:
        """Bounds close in on one fractional solution, until those that keep them are fractional."""
        for subproblem, used in self._fractional(primal):
            if len(subproblem.copies) == 1 or self._has_flows(subproblem):
                continue
            kept = {part: sum(each.values()) for part, each in _alike(subproblem, used).items()}
            if subproblem.may_stay_empty:
                empty = (0,) * len(subproblem)
                kept[empty] = len(subproblem.copies) - sum(kept.values()) + kept.get(empty, 0)
            target = max(filter(any, kept), key=lambda part: fraction(kept[part]), default=())
            bounds: list[Bound] = []
            for bound in _closing_in(target):
                k, least, most = bound
                fewer = {part: share for part, share in kept.items() if least <= part[k] <= most}
                if len(fewer) < len(kept):
                    kept = fewer
                    bounds.append(bound)
                    if fraction(share := sum(kept.values())):
                        yield from _split(Within(subproblem.index, tuple(bounds)), share)
                        break

    def whole(self, primal: Primal) -> Primal | None:
        """Other columns with the same sum, each used a whole number of times. None if no such."""
        result = dict(primal)
        for subproblem, used in self._fractional(primal):
            rebuilt = self._paths_of if self._has_flows(subproblem) else _averaged
            if (new := rebuilt(subproblem, used)) is None:
                return None
            result = {c: value for c, value in result.items() if c not in used} | new
        return result

    def path_of(self, column: Column) -> Ints:
        if column not in self._paths:
            if len(self._paths) > _CACHED_PATHS:
                self._paths.clear()
            diagram = self._subproblems[column.block].compilation.diagram
            assert diagram is not None
            self._paths[column] = diagram.arcs_of(values_of(column)).astype(np.int32)
        return self._paths[column]

    def _has_flows(self, subproblem: Subproblem) -> bool:
        return self._has_arcs and len(subproblem.copies) > 1 and subproblem.compilation.is_exact

    def _fractional(self, primal: Primal) -> Iterator[tuple[Subproblem, dict[Column, float]]]:
        by_block: dict[int, dict[Column, float]] = defaultdict(dict)
        for column, value in primal.items():
            by_block[column.block][column] = value
        for block, used in sorted(by_block.items()):
            if block != OWN and any(map(fraction, used.values())):
                yield self._subproblems[block], used

    def _flows(self, subproblem: Subproblem, used: Primal) -> dict[tuple[int, int], float]:
        """By layer and arc, with the copies that are left empty."""
        paths = np.array([self.path_of(column) for column in used])
        arcs, first, which = np.unique(paths, return_index=True, return_inverse=True)
        sums = np.bincount(which.ravel(), np.repeat([*used.values()], paths.shape[1]))
        keys = zip((first % paths.shape[1]).tolist(), arcs.tolist(), strict=True)
        flows = defaultdict(float, zip(keys, sums.tolist(), strict=True))
        for arc in self._empty_path(subproblem):
            flows[arc] += len(subproblem.copies) - sum(used.values())
        return flows

    def _empty_path(self, subproblem: Subproblem) -> list[tuple[int, int]]:
        if not subproblem.may_stay_empty:
            return []
        return list(enumerate(self.path_of(subproblem.column([0] * len(subproblem))).tolist()))

    def _paths_of(self, subproblem: Subproblem, used: Primal) -> dict[Column, float] | None:
        """The paths that whole flows split into."""
        flows, diagram = self._flows(subproblem, used), subproblem.compilation.diagram
        if diagram is None or any(map(fraction, flows.values())):
            return None
        left = defaultdict(int, {arc: round(flow) for (_, arc), flow in flows.items()})
        columns: dict[Column, float] = defaultdict(float)
        while any(left[arc] for arc in range(diagram.first_arc[1])):
            node, arcs = 0, []
            for _ in range(diagram.layers):
                arcs.append(max(range(*diagram.first_arc[node : node + 2]), key=left.__getitem__))
                node = diagram.heads[arcs[-1]]
            if not (count := min(left[arc] for arc in arcs)):
                return None
            left.update({arc: left[arc] - count for arc in arcs})
            values = diagram.solution(diagram.choices[arcs])[: len(subproblem)].tolist()
            columns[subproblem.column(values)] += count
        return columns


def _split(count: Within, share: float) -> Iterator[Split]:
    return splits({count: float(share)}, lambda each: (each, each.block))


def _alike(subproblem: Subproblem, used: Primal) -> dict[tuple[int, ...], dict[Column, float]]:
    """The columns by the values of their integer variables. The others are set to 0."""
    groups: dict[tuple[int, ...], dict[Column, float]] = defaultdict(dict)
    for column, value in used.items():
        pairs = zip(values_of(column), subproblem.program.integer, strict=True)
        groups[tuple([int(x) if integer else 0 for x, integer in pairs])][column] = value
    return groups


def _closing_in(target: Sequence[int]) -> list[Bound]:
    """Bounds that only the target keeps. The first rule out the copies that are left empty."""
    away = [(at_least if x > 0 else at_most)(k, x) for k, x in enumerate(target) if x]
    below = [at_most(k, x) for k, x in enumerate(target) if x >= 0]
    return away + below + [at_least(k, x) for k, x in enumerate(target) if x <= 0]


def _averaged(subproblem: Subproblem, used: Primal) -> dict[Column, float] | None:
    """Columns that agree on the integer variables have a mean that is a solution too."""
    columns: dict[Column, float] = {}
    for part, group in _alike(subproblem, used).items():
        total = sum(group.values())
        may_pad = subproblem.may_stay_empty and not any(part)
        if fraction(total) and not may_pad:
            return None
        if count := math.ceil(total - tolerances.INTEGRALITY):
            weights = np.array([*group.values()]) / (count if may_pad else total)
            mean = (weights @ np.array([*map(values_of, group)], np.float64)).tolist()
            pairs = zip(part, mean, subproblem.program.integer, strict=True)
            columns[subproblem.column([x if integer else y for x, y, integer in pairs])] = count
    return columns
