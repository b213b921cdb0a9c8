"""Rounds of non-robust cuts at a node. Each is a step of the tree."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from orbound.core.columns import Primal
from orbound.core.model import Model
from orbound.core.ng_routes import Revisits
from orbound.core.rows import Row, SubsetRow
from orbound.search.cutting import violated

_GAIN, _POOR_ROUNDS = 0.03, (3, 2)
"""Cutting ends after so many rounds that closed less of the gap: at the root, and below it."""

_WIDEST_GAP = 0.02
"""A wider gap counts as this share of the bound, so that a poor plan does not end the cutting."""

_SLOW, _TOO_SLOW, _ROWS = 6.0, 20.0, 100
"""After a round with this much work none follows; or its cuts are taken back. A master with more
rows than these is allowed more."""

_SHRINKAGE = 0.85
"""Fixing and enumeration are tried again once the gap is this share of what it was then."""


@dataclass(frozen=True)
class Rounds:
    """What a node's rounds have done.

    Attributes:
        bounds: The LP's bound after each of them.
        cuts: Those that the next round adds.
        work: That of the last round.
        fixed_at: The gap when reduced costs were last used, here or in an ancestor.
    """

    bounds: tuple[float, ...] = ()
    cuts: tuple[Row, ...] = ()
    work: float = 0.0
    fixed_at: float = math.inf

    def after(self, bound: float, work: float) -> "Rounds":
        return replace(self, bounds=(*self.bounds, bound), cuts=(), work=work)

    def of_a_child(self) -> "Rounds":
        return Rounds(fixed_at=self.fixed_at)

    def joined(self, earlier: Sequence[Row]) -> list[Row]:
        """Its cuts, after those earlier ones that none of them repeats with a larger memory."""
        renewed = {_subject(row) for row in self.cuts}
        return [*(row for row in earlier if _subject(row) not in renewed), *self.cuts]

    def is_worth_fixing(self, gap: float) -> bool:
        return gap < _SHRINKAGE * self.fixed_at

    def next_cuts(self, model: Model, primal: Primal, cutoff: float, depth: int) -> tuple[Row, ...]:
        """There are no cuts once the bound tails off, or pricing is slow."""
        poor = sum(
            after - before <= _GAIN * min(cutoff - before, _WIDEST_GAP * abs(before))
            for before, after in pairwise(self.bounds)
        )
        if poor >= _POOR_ROUNDS[depth > 0] or self.work > _SLOW * _scale(model):
            return ()
        rules, known = model.rules, set(model.lp.added)
        cuts = violated(rules.cuts, primal)
        cuts += [row for separate in rules.nonrobust for row in separate(primal, model.lp.added)]
        return tuple(row for row in cuts if row not in known)


def work_limit(model: Model, cuts: Sequence[Row]) -> float:
    """For one round. There is one only if some of the cuts can be taken back."""
    return _TOO_SLOW * _scale(model) if any(map(_is_nonrobust, cuts)) else math.inf


def with_half_the_nonrobust(cuts: Sequence[Row]) -> list[Row]:
    nonrobust = [row for row in cuts if _is_nonrobust(row)]
    return [row for row in cuts if row not in nonrobust[len(nonrobust) // 2 :]]


def _subject(row: Row) -> object:
    if isinstance(row.count, SubsetRow):
        return row.count.vertices, row.upper, row.block
    return Revisits if isinstance(row.count, Revisits) else row


def _is_nonrobust(row: Row) -> bool:
    return isinstance(row.count, Revisits | SubsetRow)


def _scale(model: Model) -> float:
    return max(len(model.lp.lower) / _ROWS, 1.0) ** 2
