"""What builds up along the routes of one fleet: load, length, time. The word is OR-Tools'."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from orbound.pricing.paths.magnitudes import are_whole
from orbound.pricing.paths.problem import Path
from orbound.pricing.paths.resources import Resource
from orbound.support import tolerances
from orbound.support.arrays import Floats

Key = str | int
"""Names a dimension in every fleet: a word, or the position of one of the user's resources."""

TIME = "time"


class Horizon(NamedTuple):
    """Every route leaves at `first` or later, ends by `last`, and uses at most `span`."""

    first: float
    last: float
    span: float


class Timetable(NamedTuple):
    """A route's latest departure, its earliest end, and the least time from one to the other."""

    leaves: float
    ends: float
    span: float


@dataclass(frozen=True, eq=False)
class Dimension:
    """A `Resource` over a fleet's vertices. `use[0, 0]` is that of an empty route.

    Attributes:
        windows: For arriving, so that of vertex 0 is the end's.
        max_use: A limit without the waiting.
    """

    use: Floats
    limit: float = math.inf
    minimum: float = 0.0
    windows: Floats | None = None
    departure: tuple[float, float] = (0.0, 0.0)
    max_span: float = math.inf
    waiting_cost: float = 0.0
    max_use: float = math.inf

    def within(self, horizon: Horizon) -> "Dimension":
        (first, last), late = self.departure, self.windows is None and horizon.first > 0
        return replace(
            self,
            windows=np.tile([0, math.inf], (len(self.use), 1)) if late else self.windows,
            limit=min(self.limit, horizon.last),
            departure=(max(first, horizon.first), last),
            max_use=min(self.max_use, horizon.span),
        )

    def resources(self) -> list[Resource]:
        """The same limits, in the form that is quickest to price."""
        if (total := self.limit_as_a_sum()) is not None:
            binds = total < math.inf or self.minimum or self._bars_arcs
            return [Resource(self.use, total, minimum=self.minimum)] if binds else []
        assert self.windows is not None
        on_time = {"windows": self.windows, "departure": self.departure}
        if not self._can_wait:
            max_use, timed = min(self.max_use, self.max_span), {}
        else:
            max_use = self.max_use
            timed = {"max_span": self.max_span, "waiting_cost": self.waiting_cost}
        resources = [Resource(self.use, self.limit, **on_time, **timed)]  # type: ignore[arg-type]
        return [*resources, Resource(self.use, max_use)] if max_use < math.inf else resources

    def limit_as_a_sum(self) -> float | None:
        """The limit on the sum of a route's use, if the windows come down to that."""
        if self.windows is None:
            return min(self.limit, self.max_use)
        (first, last), closes = self.departure, np.minimum(self.windows[:, 1], self.limit)
        end = float(closes[0])
        if self._can_wait or first > min(last, end) or closes.min() < end:
            return None
        if first and end < math.inf and not are_whole(np.append(self.use, [first, end])):
            return None  # The difference would have a rounding error that no tolerance covers.
        return min(end - first, self.max_span, self.max_use)

    @property
    def most_use(self) -> float:
        """No route uses more, if the dimension never falls."""
        end = self.limit if self.windows is None else min(self.limit, self.windows[0, 1])
        first = 0.0 if self.windows is None else self.departure[0]
        return min(end * (1 + 4 * tolerances.ROUNDING) - first, self.max_span, self.max_use)

    @property
    def is_whole(self) -> bool:
        numbers = self.use, self.limit, self.departure, () if self.windows is None else self.windows
        return all(are_whole(np.asarray(each)) for each in numbers)

    def timetable(self, path: Path) -> Timetable:
        """Of a route that is on time."""
        used, opens, closes = self._along(path)
        leaves, ends = float((closes - used).min()), float((opens - used).max() + used[-1])
        return Timetable(leaves, ends, max(float(used[-1]), ends - leaves))

    def idle_cost(self) -> float:
        """What an empty route pays for waiting; +inf if it breaks a limit."""
        use = self.use.item(0, 0)
        if use == math.inf:
            return use
        _, opens, closes = self._along((0, 0))
        _, ends, span = self.timetable((0, 0))
        limits = [(opens[0], closes[0]), (ends, closes[1]), (span, self.max_span)]
        limits += [(use, self.max_use), (self.minimum, max(use, 0))]
        for value, most in limits:
            if value > most + min(tolerances.RESOURCE * most, tolerances.MOST_EXCESS):
                return math.inf
        return self.waiting_cost * (span - use)

    def _along(self, path: Path) -> tuple[Floats, Floats, Floats]:
        """At each stop, the use so far and the window."""
        windows = np.tile([0, math.inf], (len(path), 1))
        windows[0] = self.departure
        if self.windows is not None:
            windows[1:] = self.windows[list(path[1:])]
        used = np.append(0, self.use[path[:-1], path[1:]].cumsum())
        return used, windows[:, 0], np.minimum(windows[:, 1], self.limit)

    @property
    def _can_wait(self) -> bool:
        return self.windows is not None and bool(self.windows[:, 0].max() > self.departure[0])

    @property
    def _bars_arcs(self) -> bool:
        missing = np.isinf(self.use)
        return bool(missing.sum() > missing.trace())
