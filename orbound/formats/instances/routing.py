"""What every routing file holds, and the limits that a user may put over it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from orbound.formats.source import Source
from orbound.pricing.paths.resources import Resource
from orbound.problems.routing.problem import Routing
from orbound.problems.routing.vehicles import VehicleType
from orbound.support import arrays
from orbound.support.arrays import Floats, Ints
from orbound.support.errors import InputError


@dataclass(frozen=True)
class RoutingFile:
    """The nodes in the file's order. They are named by their numbers, from `first_name`.

    `depots` are positions in that order. Vehicles, groups and pairs have names.
    """

    travel: Floats
    demands: Floats
    capacity: float
    service_times: Floats
    time_windows: Floats | None
    positions: Floats | None
    first_name: int
    depots: Sequence[int]
    max_length: float
    max_vehicles: float
    vehicles: Sequence[VehicleType] = ()
    penalties: Floats | None = None
    groups: Sequence[Sequence[int]] = ()
    pairs: Sequence[Sequence[int]] = ()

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
        others = [node for node in range(len(self.travel)) if node not in self.depots]
        count = min(arrays.whole_limit("customers", customers), len(others))
        if customers is not None and count < customers < np.inf:
            raise source.error(f"there are {len(others)} customers, not {customers:g}")
        kept = np.array([*self.depots, *others[: int(count)]])
        names = (kept + self.first_name).tolist()
        for pair in (pair for pair in self.pairs if len(set(pair) & set(names)) == 1):
            raise source.error(f"the first {count:g} customers have only one of the pair {pair}")
        groups = ([name for name in group if name in names] for group in self.groups)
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
            names=names,
            positions=None if self.positions is None else self.positions[kept],
            depots=len(self.depots),
            vehicles=[_among(kept, set(names), each) for each in self.vehicles],
            penalties=None if self.penalties is None else self.penalties[kept],
            groups=filter(None, groups),
            pairs=[pair for pair in self.pairs if pair[0] in names],
        )


def shipments(
    source: Source, table: Floats, lines: Sequence[int], first_name: int
) -> list[tuple[int, int]]:
    """The pairs, from each node's demand, its pickup and its delivery. 0 stands for none."""
    pairs, rows = [], dict(enumerate(table.tolist(), start=first_name))
    for (name, (demand, pickup, delivery)), line in zip(rows.items(), lines, strict=True):

        def error(cause: str, name: int = name, line: int = line) -> InputError:
            return source.error(f"node {name} {cause}", line)

        other = pickup or delivery
        if pickup and delivery:
            raise error("has both a pickup and a delivery")
        if other and (other not in rows or rows[other][2 if pickup else 1] != name):
            raise error(f"is paired with {other:g}, which is missing or has another partner")
        if demand < (-rows[pickup][0] if pickup else 0):
            raise error(f"has a demand of {demand:g}, and delivers more than was picked up")
        if delivery:
            pairs.append((name, int(delivery)))
    return pairs


def _among(kept: Ints, names: set[int], kind: VehicleType) -> VehicleType:
    cells = np.ix_(kept, kept)
    return replace(
        kind,
        customers=None if kind.customers is None else [c for c in kind.customers if c in names],
        resources=tuple(
            Resource(r.use[cells], r.limit) for r in kind.resources if r.limit < math.inf
        ),
    )
