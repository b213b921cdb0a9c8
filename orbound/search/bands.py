"""Splitting the levels of a maximum into bands, which are searched apart."""

import math
from itertools import pairwise

import numpy as np

from orbound.core.levels import Finite
from orbound.core.problem import Problem
from orbound.search.epsilon import Scope
from orbound.search.run import Run

_LEVELS_PER_BAND, _BANDS = 400, 8
_BANDS_PER_JOB = 2


def bands(problem: Problem, run: Run, jobs: int) -> list[Scope]:
    """From the top. Listed levels are split in the same way for up to four jobs.

    Which cuts are found depends on the LPs that went before, so only that gives the same result.
    """
    levels, many = problem.levels, max(_BANDS, _BANDS_PER_JOB * jobs)
    if run.options.strategy != "auto" and jobs == 1:
        return [Scope()]  # The thesis's strategies are about the whole front.
    if jobs == 1 and run.model(problem, levels.below(math.inf)).heuristics.ascent is not None:
        return [Scope()]  # A survey would take each edge twice.
    if isinstance(levels, Finite):
        low, top = levels.least, levels.below(math.inf)
        count = min(len(levels.values) // _LEVELS_PER_BAND, many)
    elif jobs > 1 and not problem.additive:
        construct = run.model(problem, math.inf).heuristics.construct
        top = problem.level_of((construct and construct({}, run.budget)) or {})
        low, count = top / 2, many
    else:
        return [Scope()]
    if count < 2 or not low < top:
        return [Scope()]
    # Lower levels take more work, so their bands are narrower.
    offset = 0.0 if low > 0 else (top - low) / 10
    edges = 1 / np.linspace(1 / (top + offset), 1 / (low + offset), count + 1)[1:-1] - offset
    inner = dict.fromkeys(levels.at_least(edge) for edge in edges.tolist())
    return [Scope(low, ceiling) for ceiling, low in pairwise([math.inf, *inner, -math.inf])]
