"""What a path uses up, and what follows from the limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from orbound import arrays, tolerances
from orbound.arrays import Bools, Floats
from orbound.errors import InputError


class Resource:
    """An amount that grows along a path: load, length, time, the number of stops.

    Args:
        use: What each arc uses, as a square matrix, or what entering each vertex uses, as a
            vector. None of it is negative.
        limit: The most that a path may use.
        minimum: The least that a path must use.
        windows: For each vertex, the earliest and the latest value. A path that arrives early
            waits. It leaves the source at the earliest value there.
    """

    def __init__(
        self,
        use: ArrayLike,
        limit: float = math.inf,
        *,
        minimum: float = 0.0,
        windows: ArrayLike | None = None,
    ) -> None:
        given = arrays.floats("use", use, least=0)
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


@dataclass(frozen=True, eq=False)
class Windows:
    """The binding resources of a path problem, in the one form that its solvers work with.

    Every resource starts at 0 and has a finite window at each vertex; the sink's is the one for
    arriving. The resource that best orders labels comes first. The last axis is the resource.

    Attributes:
        use: Per arc.
        earliest: Per vertex: no path is there with less.
        latest: Per vertex: no path that is there with more reaches the sink.
        to_sink: Per vertex: no path from there to the sink uses less.
        minimum: What a path must have used at the sink.
        waits: Whether the resource was given windows. If not, it is a plain sum with a limit.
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
            usable &= np.isfinite(resource.use)
        binding = [resource for resource in resources if _can_bind(resource, usable)]
        # Counting arcs gives labels an order, and an end, where nothing else does.
        binding = binding or [Resource(np.ones(size), size)]
        binding.sort(key=lambda resource: _looseness(resource, usable))

        use = np.stack([np.where(usable, resource.use, math.inf) for resource in binding], axis=-1)
        limits = np.stack([_limits(each, usable, source) for each in binding], axis=-1)
        opens, closes = limits[:, 0], limits[:, 1]
        horizon = closes[sink]
        earliest = _earliest(use, opens, source)
        backward = use.transpose(1, 0, 2)
        latest = horizon - _earliest(backward, np.maximum(horizon - closes, 0), sink)
        to_sink = _earliest(backward, np.zeros_like(opens), sink)
        usable &= (np.maximum(earliest[:, None] + use, earliest) <= latest).all(axis=-1)
        usable &= (closes[source] >= 0).all()
        minimum = np.array([each.minimum * (1 - tolerances.RESOURCE) for each in binding])
        waits = np.array([each.windows is not None for each in binding])
        return cls(use, earliest, latest, to_sink, minimum, waits, usable)

    def allows(self, path: Sequence[int]) -> bool:
        """Whether a path keeps to every resource."""
        used = np.zeros(len(self.minimum))
        for tail, head in pairwise(path):
            used = np.maximum(used + self.use[tail, head], self.earliest[head])
            if (used > self.latest[head]).any():
                return False
        return bool((used >= self.minimum).all())


def _most_used(resource: Resource, usable: Bools) -> float:
    """No elementary path uses more."""
    return float(np.max(resource.use, axis=0, where=usable, initial=0).sum())


def _can_bind(resource: Resource, usable: Bools) -> bool:
    limited = resource.limit < _most_used(resource, usable)
    return limited or resource.minimum > 0 or resource.windows is not None


def _looseness(resource: Resource, usable: Bools) -> tuple[bool, bool, float]:
    """Sorts minimums first, then windows, then the limits that allow the fewest arcs."""
    cheapest = np.min(resource.use, axis=0, where=usable, initial=math.inf)
    total = float(cheapest[np.isfinite(cheapest)].sum())
    room = resource.limit / total if total else math.inf
    return not resource.minimum, resource.windows is None, room


def _limits(resource: Resource, usable: Bools, source: int) -> Floats:
    """A finite window for each vertex, shifted so that the path starts at 0."""
    size = len(usable)
    windows = np.tile([0, math.inf], (size, 1)) if resource.windows is None else resource.windows
    opens = windows[:, 0]
    horizon = np.max(opens, where=np.isfinite(opens), initial=0) + _most_used(resource, usable)
    closes = np.minimum(windows[:, 1], min(resource.limit, horizon))
    closes = closes + tolerances.RESOURCE * (closes.max() or 1.0)
    return np.stack([opens, closes], axis=1) - opens[source]


def _earliest(use: Floats, opens: Floats, origin: int) -> Floats:
    """The least value of each resource at each vertex, over all walks (Bellman and Ford)."""
    values = np.full_like(opens, math.inf)
    values[origin] = 0
    changed = np.array([origin])
    while len(changed):
        reached = np.maximum((values[changed, None] + use[changed]).min(axis=0), opens)
        changed = np.flatnonzero((reached < values).any(axis=1))
        values = np.minimum(values, reached)
    return values
