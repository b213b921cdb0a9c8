"""A path problem in the arrays that the kernels read."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from orbound import tolerances
from orbound.arrays import Bits, Bools, Floats
from orbound.pricing.labeling.kernels import Graph
from orbound.pricing.path_problem import PathProblem
from orbound.pricing.resources import Windows


class Graphs(NamedTuple):
    """A problem from both ends. Its items are the visits to its vertices, then its prizes."""

    forward: Graph
    backward: Graph
    kept: Bools  # the items that have a bit: no other can make a difference


class _Limits(NamedTuple):
    use: Floats
    start: Floats
    earliest: Floats
    latest: Floats
    total: Floats


def pack(flags: Bools) -> Bits:
    """Flags as bits, 64 to a word, along the last axis."""
    padded = np.zeros((*flags.shape[:-1], 64 * (flags.shape[-1] // 64 + 1)), np.bool_)
    padded[..., : flags.shape[-1]] = flags
    return np.packbits(padded, axis=-1, bitorder="little").view("<u8")


def unpack(bits: Bits, count: int) -> Bools:
    return np.unpackbits(bits.view(np.uint8), axis=-1, count=count, bitorder="little").view(
        np.bool_
    )


@lru_cache(maxsize=1)  # Heuristic and exact passes take the same problem in turn.
def graphs_of(problem: PathProblem) -> Graphs:
    costs = problem.usable_costs()
    arcs = np.isfinite(costs)
    inner = np.logical_and(arcs.any(axis=0), arcs.any(axis=1))
    inner[[problem.source, problem.sink]] = False
    kept = np.concatenate([inner, problem.prizes > 0])
    items = pack(np.hstack([np.eye(problem.size, dtype=np.bool_), problem.covers])[:, kept])
    worth = np.concatenate([np.full(problem.size, math.inf), problem.prizes])[kept]
    prize = problem.covers @ problem.prizes

    def graph(origin: int, destination: int, costs: Floats, limits: _Limits) -> Graph:
        tails, heads = np.nonzero(np.isfinite(costs))
        first = np.searchsorted(tails, np.arange(problem.size + 1))
        arcs = (first, heads.astype(np.int32), costs[tails, heads] - prize[heads])
        return Graph(origin, destination, *arcs, *limits, items, prize, worth)

    forward, backward = _limits(problem.windows, problem.source, problem.sink)
    return Graphs(
        graph(problem.source, problem.sink, costs, forward),
        graph(problem.sink, problem.source, costs.T, backward),
        kept,
    )


@lru_cache(maxsize=4)
def _limits(windows: Windows, source: int, sink: int) -> tuple[_Limits, _Limits]:
    """The resources forward and backward. Backward, a value is the horizon less the latest time."""
    horizon = windows.latest[sink]
    start = np.zeros_like(horizon)
    # Each half of a path has the tolerance of the whole, so that rounding never keeps two apart.
    total = np.tile(horizon * (1 + tolerances.RESOURCE), (len(windows.use), 1))
    backward = np.ascontiguousarray(windows.use.transpose(1, 0, 2))
    return (
        _Limits(windows.use, start, windows.earliest, windows.latest, total),
        _Limits(backward, start, horizon - windows.latest, horizon - windows.earliest, total),
    )
