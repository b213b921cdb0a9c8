"""What a path uses up, and what follows from the limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from orbound.pricing.paths import limits
from orbound.pricing.paths.limits import Limits
from orbound.pricing.paths.magnitudes import LARGEST
from orbound.pricing.paths.span import Span
from orbound.support import arrays
from orbound.support.arrays import Bools, Floats
from orbound.support.errors import InputError


class Resource:
    """An amount that builds up along a path: load, length, time, the number of stops.

    Args:
        use: What each arc uses, as a square matrix, or what entering each vertex uses, as a
            vector. With neither windows nor a minimum it may be negative, as where a load is
            delivered. The amount then falls, but never below 0.
        limit: The most that a path may have used at any vertex.
        minimum: The least that a path must use.
        windows: For each vertex, the earliest and the latest value. A path that arrives early
            waits.
        departure: The window for leaving the source, if that is not the source's own.
        max_span: With windows, the most time from the departure to the end, waiting included. A
            path leaves as late as saves it waiting.
        waiting_cost: What a unit of that waiting adds to the cost of a path.

    Whole numbers below 2^53 are compared exactly. Others may break a limit by their rounding error.
    """

    def __init__(
        self,
        use: ArrayLike,
        limit: float = math.inf,
        *,
        minimum: float = 0.0,
        windows: ArrayLike | None = None,
        departure: tuple[float, float] | None = None,
        max_span: float = math.inf,
        waiting_cost: float = 0.0,
    ) -> None:
        may_fall = windows is None and not minimum
        given = arrays.floats("use", use, least=-math.inf if may_fall else 0)
        self.use = arrays.square(
            "use", np.tile(given, (len(given), 1)) if given.ndim == 1 else given
        )
        self.limit = arrays.amount("limit", limit)
        self.minimum = arrays.amount("minimum", minimum)
        if self.minimum == math.inf:
            raise InputError("minimum must be finite")
        self.windows = arrays.pairs("windows", windows, len(self.use), least=0)
        if self.windows is not None and not np.isfinite(self.windows[:, 0]).all():
            raise InputError("each window must open at a finite value")
        if self.windows is not None and self.minimum:
            raise InputError("a resource cannot have both windows and a minimum: make it two")
        leaving = arrays.pairs("departure", None if departure is None else [departure], 1, least=0)
        self.departure = None if leaving is None else leaving[0]
        self.max_span = arrays.amount("max_span", max_span)
        self.waiting_cost = arrays.amount("waiting_cost", waiting_cost)
        if self.waiting_cost == math.inf or (leaving is not None and leaving[0, 0] == math.inf):
            raise InputError("waiting_cost and the earliest departure must be finite")
        if self.windows is None and (self.has_span or leaving is not None):
            raise InputError("departure, max_span and waiting_cost need windows")

    @property
    def has_span(self) -> bool:
        """Whether it matters how long a path waits."""
        return self.max_span < math.inf or self.waiting_cost > 0

    def span(self, source: int, usable: Bools) -> Span:
        assert self.windows is not None
        windows = np.minimum(self.windows, self.limit)
        departure = windows[source] if self.departure is None else self.departure
        return Span.of(self.use, windows, departure, self.max_span, usable)


@dataclass(frozen=True, eq=False)
class Windows:
    """The binding resources of a path problem, in the one form that its solvers work with.

    Every resource starts at 0 and has a finite window at each vertex; the sink's is the one for
    arriving. Tolerances are included. The resource that best orders labels comes first, and
    never falls. The last axis is the resource.

    Attributes:
        use: Per arc.
        earliest: Per vertex: no path is there with less.
        latest: Per vertex: no path that is there with more reaches the sink.
        to_sink: Per vertex: no path from there to the sink uses less.
        minimum: What a path must have used at the sink.
        waits: Whether the resource has windows or can fall. If not, it is a plain sum with a limit.
        usable: False for the arcs that no feasible path takes.
    """

    use: Floats
    earliest: Floats
    latest: Floats
    to_sink: Floats
    minimum: Floats
    waits: Bools
    usable: Bools

    @classmethod
    def of(cls, resources: Sequence[Resource], arcs: Bools, source: int, sink: int) -> "Windows":
        size = len(arcs)
        usable = arcs.copy()
        if source != sink:
            usable[:, source] = usable[sink, :] = False
        for index, resource in enumerate(resources):
            if not isinstance(resource, Resource) or len(resource.use) != size:
                raise InputError(f"resources[{index}] must be a Resource for {size} vertices")
        given = [_limits(resource, source, sink) for resource in resources]
        for each in given:
            usable &= np.isfinite(each.use)
        binding = [kept for each in given if (kept := each.on(usable)).can_bind]
        # Counting arcs gives labels an order, and an end, where nothing else does.
        if all(each.falls for each in binding):
            binding.append(limits.of_sum(np.where(usable, 1.0, math.inf), size, 0.0))
        binding.sort(key=lambda each: _looseness(each, sink))

        use = np.stack([each.use for each in binding], axis=-1)
        opens = np.stack([each.opens for each in binding], axis=-1)
        closes = np.stack([np.minimum(each.closes, each.horizon(usable)) for each in binding], -1)
        # Nothing is deduced for an amount that can fall: it may be 0 again after any arc.
        forward = np.where([each.falls for each in binding], -LARGEST, use)
        backward = forward.transpose(1, 0, 2)
        earliest = _earliest(forward, opens, source, 0.0)
        latest = -_earliest(backward, -closes, sink, -closes[sink])
        to_sink = _earliest(backward, np.zeros_like(opens), sink, 0.0)
        usable &= (np.maximum(earliest[:, None] + use, earliest) <= latest).all(axis=-1)
        # The arcs that are left may use far less than those that a huge limit has just ruled out.
        latest = np.minimum(latest, [each.horizon(usable) for each in binding] - to_sink)
        usable &= (earliest <= latest).all(axis=-1)
        minimum = np.array([each.minimum for each in binding])
        usable &= (minimum <= latest[sink]).all()
        waits = np.array([each.waits for each in binding])
        return cls(use, earliest, latest, to_sink, minimum, waits, usable)

    def allows(self, path: Sequence[int]) -> bool:
        """Whether a path keeps to every resource."""
        used = np.zeros(len(self.minimum))
        for tail, head in pairwise(path):
            used = np.maximum(used + self.use[tail, head], self.earliest[head])
            if (used > self.latest[head]).any():
                return False
        return bool((used >= self.minimum).all())


def _limits(resource: Resource, source: int, sink: int) -> Limits:
    if resource.windows is None:
        return limits.of_sum(resource.use, resource.limit, resource.minimum)
    use, opens, closes = resource.use, *np.array(resource.windows.T)
    if resource.departure is not None:
        first, last = resource.departure
        if first > last or (source == sink and opens[sink] > min(closes[sink], resource.limit)):
            use = np.full_like(use, math.inf)
        opens[source] = first
        if source != sink:
            closes[source] = last
    return limits.of_windows(use, opens, np.minimum(closes, resource.limit), source, sink)


def _looseness(resource: Limits, sink: int) -> tuple[bool, bool, bool, float]:
    """Sorts minimums first, then windows, then the limits that allow the fewest arcs."""
    cheapest = resource.use.min(axis=0)
    total = float(cheapest[np.isfinite(cheapest)].sum())
    room = float(resource.closes[sink]) / total if total else math.inf
    return resource.falls, not resource.minimum, not resource.waits, room


def _earliest(use: Floats, opens: Floats, origin: int, start: Floats | float) -> Floats:
    """The least value of each resource at each vertex, over all walks (Bellman and Ford)."""
    values = np.full_like(opens, math.inf)
    values[origin] = start
    changed = np.array([origin])
    while len(changed):
        reached = np.maximum((values[changed, None] + use[changed]).min(axis=0), opens)
        changed = np.flatnonzero((reached < values).any(axis=1))
        values = np.minimum(values, reached)
    return values
