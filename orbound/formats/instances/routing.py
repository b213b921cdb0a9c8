"""What every routing file holds, and the limits that a user may put over it."""

from dataclasses import dataclass

import numpy as np

from orbound.formats.source import Source
from orbound.problems.routing.problem import Routing
from orbound.support import arrays
from orbound.support.arrays import Floats


@dataclass(frozen=True)
class RoutingFile:
    """The nodes in the file's order. They are named by their numbers, from `first_name`."""

    travel: Floats
    demands: Floats
    capacity: float
    service_times: Floats
    time_windows: Floats | None
    positions: Floats | None
    first_name: int
    depot: int
    max_length: float
    max_vehicles: float

    def problem(
        self,
        source: Source,
        customers: int | None = None,
        max_stops: float | None = None,
        max_length: float | None = None,
        min_length: float = 0.0,
        max_vehicles: float | None = None,
        longest_route: bool = False,
    ) -> Routing:
        others = [node for node in range(len(self.travel)) if node != self.depot]
        count = min(arrays.whole_limit("customers", customers), len(others))
        if customers is not None and count < customers < np.inf:
            raise source.error(f"there are {len(others)} customers, not {customers:g}")
        kept = np.array([self.depot, *others[: int(count)]])
        return Routing(
            self.travel[np.ix_(kept, kept)],
            self.demands[kept],
            self.capacity,
            max_vehicles=self.max_vehicles if max_vehicles is None else max_vehicles,
            max_stops=max_stops,
            max_length=self.max_length if max_length is None else max_length,
            min_length=min_length,
            longest_route=longest_route,
            service_times=self.service_times[kept],
            time_windows=None if self.time_windows is None else self.time_windows[kept],
            names=(kept + self.first_name).tolist(),
            positions=None if self.positions is None else self.positions[kept],
        )
