"""A path problem in the arrays that the kernels read."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from orbound.pricing.labeling.structures import Clock, Graph, Pairs
from orbound.pricing.paths.limits import tolerance_of_minimum
from orbound.pricing.paths.pairs import least_use
from orbound.pricing.paths.problem import BLOCKS_CACHED, PathProblem
from orbound.pricing.paths.resources import Windows
from orbound.pricing.paths.subset_rows import Cuts
from orbound.support import tolerances
from orbound.support.arrays import Bools, Floats, pack


class Graphs(NamedTuple):
    """A problem from both ends. Its items are the visits to vertices and groups, then prizes."""

    forward: Graph
    backward: Graph
    kept: Bools  # the items that have a bit: no other can make a difference


class _Limits(NamedTuple):
    use: Floats
    start: Floats
    earliest: Floats
    latest: Floats
    total: Floats
    horizon: float
    minimum: float = -math.inf
    enough: Floats = np.zeros(0)
    mirror_total: Floats = np.zeros((0, 0))
    mirror_lead: float = -math.inf


@lru_cache(maxsize=BLOCKS_CACHED)  # Heuristic and exact passes take the same problem in turn.
def graphs_of(problem: PathProblem, minimum_rule: str) -> Graphs:
    costs = problem.usable_costs()
    arcs = np.isfinite(costs)
    inner = np.logical_and(arcs.any(axis=0), arcs.any(axis=1))
    inner[[problem.source, problem.sink]] = False
    # A vertex in a group needs no item of its own, as a second visit takes the group's again.
    visits = np.hstack([np.eye(problem.size, dtype=np.bool_), problem.groups])
    groups = problem.groups[inner].any(axis=0)
    kept = np.concatenate([inner & ~problem.groups.any(axis=1), groups, problem.prizes > 0])
    items = pack(np.hstack([visits, problem.covers])[:, kept])
    worth = np.concatenate([np.full(visits.shape[1], math.inf), problem.prizes])[kept]
    prize = problem.covers @ problem.prizes

    def graph(limits: _Limits, costs: Floats, backward: bool) -> Graph:
        origin, destination = (problem.source, problem.sink)[:: -1 if backward else 1]
        net_costs = np.ascontiguousarray(costs - prize)
        shared = {"items": items, "prize": prize, "worth": worth, **limits._asdict()}
        shared |= {"pairs": _pairs(problem, backward), "clock": _clock(problem, backward)}
        shared["cuts"] = cuts = _cuts(problem, backward)
        reversible = limits.mirror_lead > -math.inf and not (len(problem.pairs) or problem.span)
        reversible = reversible and np.array_equal(cuts.memory, cuts.memory.swapaxes(0, 1))
        tilt = _tilt(costs, origin) if reversible else None
        shared["mirror_excess"] = prize if tilt is None else tilt - prize
        shared["mirror_lead"] = -math.inf if tilt is None else limits.mirror_lead
        return Graph(origin, destination, pack(np.isfinite(costs)), net_costs, **shared)

    forward, backward = _limits(problem.windows, problem.source, problem.sink, minimum_rule)
    return Graphs(graph(forward, costs, False), graph(backward, costs.T, True), kept)


def _pairs(problem: PathProblem, backward: bool) -> Pairs:
    ends = np.array(problem.pairs.T[:: -1 if backward else 1], order="C")
    if not len(problem.pairs):
        none = np.zeros((problem.size, 0), np.uint64)
        return Pairs(none, none, ends[0], ends[1], np.zeros((0, 0)))
    opens, closes = (pack(np.arange(problem.size)[:, None] == each) for each in ends)
    least = least_use(problem.windows)
    return Pairs(opens, closes, ends[0], ends[1], least.T.copy() if backward else least)


def _cuts(problem: PathProblem, backward: bool) -> Cuts:
    members, memory, penalties = problem.cuts
    return Cuts(members, memory.swapaxes(0, 1).copy() if backward else memory, penalties)


def _clock(problem: PathProblem, backward: bool) -> Clock:
    span, cost = problem.span, float(problem.waiting_cost)
    if span is None:
        return Clock(False, np.zeros((0, 0)), np.zeros(0), np.zeros(0), 0.0, math.inf, 0.0)
    if not backward:
        return Clock(
            True, span.use.copy(), span.opens, span.closes, span.departure[1], span.limit, cost
        )
    opens, closes = -span.closes, -span.opens
    start = float(closes[problem.sink])
    closes[problem.source], opens[problem.source] = np.negative(span.departure)
    return Clock(True, span.use.T.copy(), opens, closes, start, span.limit, cost)


@lru_cache(maxsize=BLOCKS_CACHED)
def _limits(windows: Windows, source: int, sink: int, rule: str) -> tuple[_Limits, _Limits]:
    """The resources forward and backward.

    Backward, a sum is what the rest of the path uses, and a time is minus the latest time. Counting
    times down from the horizon would round each deadline to the precision of the horizon.
    """
    horizon, waits = windows.latest[sink], windows.waits
    both = np.where(waits, 0.0, horizon)
    # Each half of a path has the tolerance of the whole, so that rounding never keeps two apart.
    total = np.tile(both * (1 + tolerances.RESOURCE), (len(windows.use), 1))
    shared = total, float(horizon[0])
    forward = _Limits(windows.use, np.zeros_like(both), windows.earliest, windows.latest, *shared)
    backward = _Limits(
        windows.use.transpose(1, 0, 2),
        np.where(waits, -horizon, 0.0),
        np.where(waits, -windows.latest, windows.to_sink),
        both - windows.earliest,
        *shared,
    )
    reversible = source == sink and not (windows.waits.any() or windows.minimum.any())
    return (
        _with_mirror(
            _with_shortfalls(forward, windows, windows.to_sink, sink, rule), source, reversible
        ),
        _with_mirror(
            _with_shortfalls(backward, windows, windows.earliest, source, rule), sink, reversible
        ),
    )


def _with_mirror(limits: _Limits, origin: int, reversible: bool) -> _Limits:
    uses = limits.use.transpose(2, 0, 1)[: None if reversible else 0]
    tilts = [tilt for use in uses if (tilt := _tilt(use, origin)) is not None]
    if len(tilts) < len(limits.start):
        return limits._replace(mirror_total=limits.total)
    lead = np.delete(np.delete(limits.use[..., 0], origin, 0), origin, 1).min(
        initial=limits.total[origin, 0]
    )
    total = np.ascontiguousarray(limits.total + np.transpose(tilts))
    return limits._replace(mirror_total=total, mirror_lead=float(lead))


def _tilt(amounts: Floats, origin: int) -> Floats | None:
    """How much more any path from the origin to each vertex adds up to than its reverse does.

    None if that depends on the path, as it does unless the amounts are symmetric but for a part
    that belongs to the vertices. An arc may be off by rounding, but only by that of its own terms.
    """
    arcs = np.isfinite(amounts)
    if not np.array_equal(arcs, arcs.T):
        return None
    finite = np.where(arcs, amounts, 0.0)
    tilt = finite[origin] - finite[:, origin]
    errors = np.abs(finite - finite.T - (tilt - tilt[:, None])) * arcs
    if errors.max() > tolerances.RESOURCE / 1000 * np.abs(finite).max():
        return None
    terms = np.abs(finite) + np.abs(tilt)
    return tilt if (errors <= tolerances.RESOURCE * (terms + terms.T)).all() else None


def _with_shortfalls(
    limits: _Limits, windows: Windows, ahead: Floats, destination: int, rule: str
) -> _Limits:
    """Adds a resource for each minimum: what is still missing, which must end at 0.

    Ordinary dominance on both the amount and the shortfall is the rule of Gamache et al. (1998).
    The improved rule counts no shortfall below the least that lies `ahead`: it is sure to be met.
    """
    has = windows.minimum > 0
    minimum = windows.minimum[has]
    floors = np.full_like(ahead, -math.inf) if rule == "gamache" else ahead
    earliest = np.minimum(floors[:, has], minimum)
    latest = np.full_like(earliest, math.inf)
    latest[destination] = tolerance_of_minimum(minimum) / 2
    total = np.maximum(minimum, (windows.earliest + windows.to_sink)[:, has])
    extra = (
        -limits.use[..., has],
        minimum,
        earliest,
        latest,
        total * (1 + 4 * tolerances.RESOURCE),
    )
    joined = (np.concatenate(pair, axis=-1) for pair in zip(limits[:5], extra, strict=True))
    use, start, earliest, latest, total = map(np.ascontiguousarray, joined)
    first = float(windows.minimum[0]) * (1 - 4 * tolerances.RESOURCE) or -math.inf
    enough = first - floors[:, 0] if first > 0 else np.full(len(ahead), -math.inf)
    return _Limits(use, start, earliest, latest, total, limits.horizon, first, enough)
