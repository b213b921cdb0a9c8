"""Strong branching in phases (Røpke, 2012; Pecin, Pessoa, Poggi and Uchoa, 2017).

The first phase solves each child's restricted master as it is. The second gives the best few splits
some iterations of column generation. Neither gives a bound: they only rank the splits. Splits are
tried in batches, until one promises a small subtree.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from operator import itemgetter

from orbound.core.model import Split
from orbound.core.rows import Row
from orbound.search.loop import ColumnGeneration
from orbound.search.run import Run
from orbound.support.errors import SolverError

_BATCH, _FINALISTS, _ITERATIONS = 10, 3, 3

_GOOD_SCORE = 0.1
"""That of a split whose children each close about a third of the gap."""

_LEAST_GAIN = 1e-3
"""Of the gap. Without it, a child that gains nothing would hide what the other gains."""


class StrongBranching:
    """Ranks the splits of one node.

    Attributes:
        last: The column generation that holds the master by now.
    """

    def __init__(self, parent: ColumnGeneration, cutoff: float, run: Run) -> None:
        self.last, self._run = parent, run
        self._model, self._bound = parent.model.with_cuts(()), parent.bound
        self._gap = min(cutoff - self._bound, abs(self._bound) / 10) or 1.0

    def best(self, candidates: Sequence[Split]) -> Split:
        if len(candidates) == 1:
            return candidates[0]
        scored: list[tuple[float, Split]] = []
        for first in range(0, len(candidates), _BATCH):
            finalists = self._finalists(candidates[first : first + _BATCH])
            scored += [(self._score(split, _ITERATIONS), split) for split in finalists]
            score, best = max(scored, key=itemgetter(0))
            if score >= _GOOD_SCORE:
                break
        return best

    def _finalists(self, batch: Sequence[Split]) -> Sequence[Split]:
        if len(batch) <= _FINALISTS:
            return batch
        return sorted(batch, key=lambda split: -self._score(split, 0))[:_FINALISTS]

    def _score(self, split: Split, iterations: int) -> float:
        """The product of the shares of the gap that the children seem to close."""
        gains = ((self._estimate(row, iterations) - self._bound) / self._gap for row in split)
        return math.prod(min(max(gain, _LEAST_GAIN), 1.5) for gain in gains)

    def _estimate(self, row: Row, iterations: int) -> float:
        if not self._run.budget.spent():
            self.last = ColumnGeneration(self._model.with_rows([row]), self._run, earlier=self.last)
            with suppress(SolverError):
                return self.last.estimate(iterations, self._run.budget)
        return self._bound
