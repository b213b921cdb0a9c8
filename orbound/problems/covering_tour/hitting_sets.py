"""Whether some rows need more than so many stops: branch and bound for a hitting set, compiled."""

from typing import NamedTuple

import numpy as np

from orbound.pricing.labeling.extension import lowest
from orbound.problems.covering_tour.heuristics.roads import members
from orbound.support.arrays import NONE, Bits, Bools, Ints, pack
from orbound.support.compiled import inline, kernel

_WORK = 300_000
"""Comparisons of two sites, after which the search gives up."""


class _Rows(NamedTuple):
    """They are in the order of their size."""

    of_site: Bits  # site × word
    overlapping: Bits  # row × word: those that share a site with it
    sites: Ints  # those of each row, one row after another
    first_site: Ints


class _Stack(NamedTuple):
    """A depth-first search. Each depth is one more stop."""

    unmet: Bits  # depth × word
    choices: Ints  # per depth, the sites that are yet to be tried
    left: Ints  # per depth, how many those are
    rest: Bits


class HittingSets:
    """`covers` is sites × rows."""

    def __init__(self, covers: Bools) -> None:
        self._order = np.argsort(covers.sum(axis=0), kind="stable")
        ordered = covers[:, self._order]
        shared = ordered.T.astype(np.float32) @ ordered.astype(np.float32)
        overlapping = (shared > 0) | np.eye(len(shared), dtype=np.bool_)
        self._rows = _Rows(pack(ordered), pack(overlapping), *members(ordered.T))

    def need_more(self, rows: Bools, stops: int) -> bool:
        """True only if no `stops` sites meet all these rows."""
        sites, words = self._rows.of_site.shape
        unmet = np.empty((stops + 2, words), np.uint64)
        unmet[0] = pack(rows[self._order])
        choices = np.empty((stops + 1, sites), np.int64)
        return _is_refuted(self._rows, _Stack(unmet, choices, np.empty(stops + 1, int), unmet[-1]))


@kernel
def _is_refuted(rows: _Rows, stack: _Stack) -> bool:
    stops, depth, work = len(stack.left) - 1, 0, _WORK
    while _first(stack.unmet[depth]) != NONE and work > 0:
        stack.left[depth] = 0
        if _disjoint(rows, stack, depth) <= stops - depth:
            work -= _choose_sites(rows, stack, depth, _first(stack.unmet[depth]))
        while not stack.left[depth]:
            if not depth:
                return True
            depth -= 1
        stack.left[depth] -= 1
        site = stack.choices[depth, stack.left[depth]]
        for word in range(len(stack.rest)):
            stack.unmet[depth + 1, word] = stack.unmet[depth, word] & ~rows.of_site[site, word]
        depth, work = depth + 1, work - 10
    return False


@inline
def _disjoint(rows: _Rows, stack: _Stack, depth: int) -> int:
    """A number of unmet rows of which no two share a site."""
    for word in range(len(stack.rest)):
        stack.rest[word] = stack.unmet[depth, word]
    count, row = 0, _first(stack.rest)
    while row != NONE:
        for word in range(len(stack.rest)):
            stack.rest[word] &= ~rows.overlapping[row, word]
        count, row = count + 1, _first(stack.rest)
    return count


@inline
def _choose_sites(rows: _Rows, stack: _Stack, depth: int, row: int) -> int:
    """The row's sites, without those that meet a part of what another does. Returns the work."""
    choices, count, work = stack.choices[depth], 0, 0
    for site in rows.sites[rows.first_site[row] : rows.first_site[row + 1]]:
        kept, is_needed, work = 0, True, work + count
        for other in choices[:count]:
            is_needed = is_needed and _adds(rows, stack.unmet[depth], site, other)
        if is_needed:
            for other in choices[:count]:
                if _adds(rows, stack.unmet[depth], other, site):
                    choices[kept], kept = other, kept + 1
            choices[kept], count = site, kept + 1
    stack.left[depth] = count
    return work


@inline
def _adds(rows: _Rows, unmet: Bits, site: int, other: int) -> bool:
    """Whether a site meets an unmet row that the other does not."""
    word = 0
    while (
        word < len(unmet)
        and not unmet[word] & rows.of_site[site, word] & ~rows.of_site[other, word]
    ):
        word += 1
    return word < len(unmet)


@inline
def _first(bits: Bits) -> int:
    for word in range(len(bits)):
        if bits[word]:
            return lowest(bits[word], word)
    return NONE
