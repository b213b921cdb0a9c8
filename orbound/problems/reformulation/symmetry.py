"""Breaking the symmetry of identical blocks, for a solver that has the whole model.

An *item* is a Boolean variable that some copy must set, such as a vertex that needs a colour. Items
that exclude each other lie in different copies. The copies can be renumbered, so the first item of
such a clique may be put into the first copy, the second into the second, and so on.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from orbound.problems.reformulation.structure import Structure
from orbound.problems.reformulation.subproblem import Subproblem
from orbound.support.program import Linear

_STARTS = 100
"""With up to so many items, a clique is grown from each."""


class Clique(NamedTuple):
    """Items by their numbers in the block, and the variables of the block's copies."""

    items: Sequence[int]
    copies: Sequence[Sequence[int]]

    def fixed(self) -> dict[int, float]:
        return {copy[item]: 1 for item, copy in zip(self.items, self.copies, strict=False)}

    def renumbered(self, values: Mapping[int, float]) -> dict[int, float]:
        """The same solution, or part of one, with each item in its place."""
        sources = list(self.copies)
        for place, item in enumerate(self.items[: len(sources)]):
            holders = (k for k in range(place, len(sources)) if values.get(sources[k][item]))
            holder = next(holders, place)
            sources[place], sources[holder] = sources[holder], sources[place]
        pairs = zip(sources, self.copies, strict=True)
        new = {old: k for pair in pairs for old, k in zip(*pair, strict=True)}
        return {new.get(k, k): value for k, value in values.items()}


def cliques(structure: Structure) -> Iterator[Clique]:
    for subproblem in (each for each in structure.subproblems if len(each.copies) > 1):
        if items := _large_clique(_conflicts(subproblem, _items(subproblem, structure.rows))):
            yield Clique(items, subproblem.copies)


def _items(subproblem: Subproblem, rows: Sequence[Linear]) -> set[int]:
    """Each has a linking row of its own, which cannot be met with 0 in every copy."""
    return {
        k
        for k, links in enumerate(subproblem.links)
        for row in (rows[index] for index, _ in links)
        if subproblem.program.domains[k] == (0, 1)
        and row.is_whole
        and len(row.variables) == len(subproblem.copies)
        and not row.domain[0] <= 0 <= row.domain[1]
    }


def _conflicts(subproblem: Subproblem, items: set[int]) -> dict[int, set[int]]:
    """For each item, those that one constraint keeps out of its copy."""
    conflicts: dict[int, set[int]] = {item: set() for item in sorted(items)}
    for row in subproblem.program.constraints:
        if isinstance(row, Linear) and row.is_whole and row.domain and not row.only_if:
            least, most = row.span(subproblem.program.domains)
            for sign, room in ((1, row.domain[-1] - least), (-1, most - row.domain[0])):
                pairs = zip(row.variables, row.coefficients, strict=True)
                terms = [(k, sign * a) for k, a in pairs if k in items and sign * a > 0]
                for (one, a), (other, b) in combinations(terms, 2):
                    if a + b > room:
                        conflicts[one].add(other)
                        conflicts[other].add(one)
    return conflicts


def _large_clique(conflicts: dict[int, set[int]]) -> list[int]:
    """The best that a greedy choice finds. Of equal ones, that with the most conflicts."""

    def grown(item: int) -> list[int]:
        clique, rest = [item], conflicts[item]
        while rest:
            near = sorted(rest, key=lambda each: -len(conflicts[each]))[:_STARTS]
            clique.append(max(near, key=lambda each: len(conflicts[each] & rest)))
            rest = rest & conflicts[clique[-1]]
        return clique

    def merit(clique: list[int]) -> tuple[int, int]:
        return len(clique), sum(len(conflicts[each]) for each in clique)

    starts = sorted(conflicts, key=lambda each: -len(conflicts[each]))
    count = _STARTS if len(starts) <= _STARTS else 3
    return max(map(grown, starts[:count]), key=merit, default=[])
