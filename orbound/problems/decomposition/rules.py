"""The branching rules of a `Decomposition`."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from orbound.core import branching
from orbound.core.blocks import Block
from orbound.core.columns import Primal
from orbound.core.master_problem import MasterProblem
from orbound.core.model import BranchingRule, Split
from orbound.core.pricer import Branching, Duals
from orbound.core.rows import Entry, JustOne, Row
from orbound.problems.decomposition.entries import SeenEntries
from orbound.support.budget import Budget
from orbound.support.errors import InputError

_PROBES, _PROBE_SECONDS = 24, 1.0


class Rules:
    """In order: the number of a block's columns, its pricer's own rule, its entries, and pairs.

    Args:
        blocks: As the user gave them.
    """

    def __init__(self, lp: MasterProblem, blocks: Sequence[Block], seen: SeenEntries) -> None:
        self._lp, self._blocks, self._seen = lp, blocks, seen
        exact = dict(enumerate(block.pricers[-1] for block in blocks))
        self._own = {k: pricer for k, pricer in exact.items() if isinstance(pricer, Branching)}
        # In a lone block of many columns, the entries' sums are the rows themselves.
        self._plain = [
            k
            for k, block in enumerate(blocks)
            if k not in self._own and (len(blocks) > 1 or block.at_most < 2 or block.keeps_pairs)
        ]
        self._has_probed = False

    def all(self) -> list[BranchingRule]:
        return [branching.on_uses, self._of_pricers, self._on_entries, self._on_pairs]

    def _of_pricers(self, primal: Primal) -> Iterator[Split]:
        for block, pricer in self._own.items():
            used = branching.of_block(primal, block)
            if any(map(branching.fraction, used.values())) and (
                rows := list(pricer.branch(used) or ())
            ):
                if not all(isinstance(row, Row) for row in rows):
                    raise InputError("a pricer's branch must return Rows")
                yield branching.checked([replace(row, block=block) for row in rows], used)

    def _on_entries(self, primal: Primal) -> Iterator[Split]:
        self._probe(primal)
        units = self._seen.units(self._lp.lower, self._lp.upper)
        for split in branching.on_entries(primal, units, self._plain):
            self._seen.rely_on(*(row.count.row for row in split if isinstance(row.count, Entry)))
            yield split

    def _on_pairs(self, primal: Primal) -> Iterator[Split]:
        rows = [row for row in self._rows_for_one if self._seen.has_only_ones(row)]
        for block in (k for k, each in enumerate(self._blocks) if each.keeps_pairs):
            for split in branching.on_pairs(primal, rows, block):
                pairs = (row.count.rows for row in split if isinstance(row.count, JustOne))
                self._seen.rely_on(*next(pairs))
                yield split

    @cached_property
    def _rows_for_one(self) -> list[int]:
        """Those with an upper limit of 1, in which no variable of the master can make more room."""
        roomy = {
            row
            for variable, domain in self._lp.variables.items()
            for row, entry in variable.entries.items()
            if entry and min(entry * domain.lower, entry * domain.upper) < 0
        }
        return [row for row in np.flatnonzero(self._lp.upper == 1).tolist() if row not in roomy]

    def _probe(self, primal: Primal) -> None:
        """Prices at random duals once, to see more kinds of entry than the LP has asked for."""
        if self._has_probed:
            return
        self._has_probed, lp, random = True, self._lp, np.random.default_rng(0)
        columns = branching.of_block(primal, None)
        entries = math.fsum(abs(entry) for column in columns for entry in column.entries.values())
        scale = math.fsum(abs(column.cost) for column in columns) / (entries or 1) or 1.0
        rising = np.where(np.isinf(lp.upper), 1.0, np.where(np.isinf(lp.lower), 0.0, 0.7))
        for block in self._plain:
            budget = Budget(_PROBE_SECONDS)
            for _ in range(_PROBES):
                signs = np.where(random.random(len(rising)) < rising, scale, -scale)
                values = signs * random.lognormal(0.5, 1.5, len(rising))
                if not budget.spent():
                    lp.blocks[block].pricers[-1].price(Duals(values, level=lp.level), budget)
