"""Each type of vehicle as a path problem.

In all of them the customers are the vertices from 1 on. Vertex 0 is the vehicle's start as a tail,
and its end as a head.
"""

import hashlib
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from orbound.pricing.paths.problem import Path, PathProblem
from orbound.pricing.paths.resources import Resource
from orbound.problems.routing.dimensions import TIME, Dimension, Key
from orbound.problems.routing.vehicles import VehicleType
from orbound.support.arrays import Floats, Ints

if TYPE_CHECKING:
    from orbound.problems.routing.problem import Routing

LOAD, STOPS, LENGTH = "load", "stops", "length"


@dataclass(frozen=True, eq=False)
class Fleet:
    """Vehicles that behave alike: one block of the master.

    Attributes:
        vehicles: Their numbers.
    """

    routing: "Routing"
    type: VehicleType
    vehicles: tuple[int, ...]

    @cached_property
    def paths(self) -> PathProblem:
        return self.paths_within(self.routing.min_length, self.routing.max_length)

    def paths_within(self, min_length: float, max_length: float) -> PathProblem:
        routing, shift = self.routing, self.routing.depots - 1
        dimensions = {**self.dimensions, LENGTH: self._length(min_length, max_length)}
        exclusive = (each.vertices for each in routing.requirements if each.count == 1)
        return PathProblem(
            self.costs,
            [resource for each in dimensions.values() for resource in each.resources()],
            pairs=(routing.pairs - shift).tolist(),
            groups=[each for each in exclusive if len(each) > 1],
            names=[routing.names[node] for node in self._tails],
            constraints=routing.constraints,
        )

    def unpaired_paths(self) -> PathProblem:
        """A relaxation, without the pairs and the loads that fall."""
        paths = self.paths
        rising = [each for each in paths.resources if each.use.min() >= 0]
        return PathProblem(paths.usable_costs(), rising, groups=map(np.flatnonzero, paths.groups.T))

    @cached_property
    def costs(self) -> Floats:
        """Of the arcs, with the fixed cost on the first, and without the cost of waiting."""
        kind, roads = self.type, np.isfinite(self._travel) & np.isfinite(self._durations)
        costs = kind.distance_cost * np.where(roads, self._travel, 0)
        costs += kind.duration_cost * np.where(roads, self._durations, 0)
        costs[0] += kind.fixed_cost
        if kind.customers is not None:
            allowed = np.isin(
                self._tails, [self._tails[0], *map(self.routing.node, kind.customers)]
            )
            roads &= allowed & allowed[:, None]
        return np.where(roads, costs, math.inf)

    @cached_property
    def dimensions(self) -> dict[Key, Dimension]:
        """All that limits its routes. The user's resources go by their position."""
        routing, size = self.routing, len(self._tails)
        capacity = routing.capacity if self.type.capacity is None else self.type.capacity
        dimensions: dict[Key, Dimension] = {
            LOAD: Dimension(np.broadcast_to(routing.demands[self._heads], (size, size)), capacity),
            STOPS: Dimension(
                np.broadcast_to(np.sign(np.arange(float(size))), (size, size)), routing.max_stops
            ),
            LENGTH: self._length(routing.min_length, routing.max_length),
            TIME: self._clock(),
        }
        dimensions |= dict(enumerate(map(self._dimension, routing.resources + self.type.resources)))
        for key, horizon in routing.horizons.items():
            dimensions[key] = dimensions[key].within(horizon)
        return dimensions

    @property
    def drives_when_empty(self) -> bool:
        start, end = self.routing.ends_of(self.type)
        return bool(self.type.used_when_empty) and start != end

    @cached_property
    def idle_cost(self) -> float:
        """Of a vehicle that serves no customer; +inf if it must serve one."""
        if not self.drives_when_empty:
            return self.type.fixed_cost if self.type.used_when_empty else 0.0
        return math.fsum([self.costs[0, 0], *(d.idle_cost() for d in self.dimensions.values())])

    @cached_property
    def reversible(self) -> bool:
        """Whether every route is as good in reverse."""
        own = (each.use for key, each in self.dimensions.items() if isinstance(key, int))
        times = self._between(self.routing.times_of(self.type))
        return (
            not len(self.routing.pairs)
            and all(each.windows is None and each.use.min() >= 0 for each in self.paths.resources)
            and all(map(_adds_up_alike, [self._travel, times, *own]))
        )

    def length(self, path: Path) -> float:
        """Travel and service."""
        service = self.routing.service_times[self._tails[list(path[:-1])]]
        return math.fsum([*self._travel[path[:-1], path[1:]], *service])

    def behaviour(self) -> bytes:
        """A digest of all that its routes depend on."""
        numbers: list[object] = [self.costs, self.type.used_when_empty, self.drives_when_empty]
        for dimension in self.dimensions.values():
            numbers += vars(dimension).values()
        digest = hashlib.sha256()
        for each in numbers:
            array = np.asarray(-1 if each is None else each, np.float64)
            digest.update(repr(array.shape).encode() + array.tobytes())
        return digest.digest()

    @cached_property
    def _tails(self) -> Ints:
        customers = np.arange(self.routing.depots, len(self.routing.names))
        return np.append(self.routing.ends_of(self.type)[0], customers)

    @cached_property
    def _heads(self) -> Ints:
        return np.append(self.routing.ends_of(self.type)[1], self._tails[1:])

    @cached_property
    def _travel(self) -> Floats:
        return self._between(self.routing.travel_of(self.type))

    @cached_property
    def _durations(self) -> Floats:
        """Service at the tail, and driving."""
        service = self.routing.service_times[self._tails, None]
        return self._between(self.routing.times_of(self.type)) + service

    def _length(self, min_length: float, max_length: float) -> Dimension:
        lengths = self._travel + self.routing.service_times[self._tails, None]
        return Dimension(lengths, max_length, min_length)

    def _clock(self) -> Dimension:
        kind, given = self.type, self.routing.time_windows
        always = np.tile([0, math.inf], (len(self.routing.names), 1))
        windows, (first, last) = self._windows(always if given is None else given)
        return Dimension(
            self._durations,
            kind.shift[1],
            windows=windows,
            departure=(max(first, kind.shift[0]), last),
            max_span=kind.max_duration,
            waiting_cost=kind.duration_cost,
        )

    def _dimension(self, resource: Resource) -> Dimension:
        plain = Dimension(self._between(resource.use), resource.limit, resource.minimum)
        if resource.windows is None:
            return plain
        windows, departure = self._windows(resource.windows)
        return replace(
            plain,
            windows=windows,
            departure=departure if resource.departure is None else tuple(resource.departure),
            max_span=resource.max_span,
            waiting_cost=resource.waiting_cost,
        )

    def _windows(self, by_node: Floats) -> tuple[Floats, tuple[float, float]]:
        """Those for arriving, and the one for the departure."""
        windows, (first, last) = by_node[self._heads], by_node[self._tails[0]].tolist()
        if not self.type.returns:
            windows[0] = 0, math.inf
        return windows, (first, last)

    def _between(self, by_node: Floats) -> Floats:
        """A matrix over the vertices. Its first entry is the empty route."""
        between = by_node[np.ix_(self._tails, self._heads)]
        if not self.type.returns:
            between[:, 0] = 0
        if not self.drives_when_empty:
            between[0, 0] = math.inf
        return between


def fleets_of(routing: "Routing") -> list[Fleet]:
    """With the vehicles that behave alike together."""
    given = [Fleet(routing, kind, tuple(vehicles)) for kind, vehicles in routing.numbered_types()]
    if len(given) == 1:
        return given
    merged: dict[object, Fleet] = {}
    for fleet in (each for each in given if each.vehicles):
        key = fleet.behaviour(), fleet.idle_cost
        known = merged.get(key)
        merged[key] = replace(known, vehicles=known.vehicles + fleet.vehicles) if known else fleet
    return list(merged.values()) or given[:1]


def _adds_up_alike(amounts: Floats) -> bool:
    """Whether every route has the same sum in both directions."""
    arcs = np.isfinite(amounts)
    finite = np.where(arcs, amounts, 0.0)
    tilt = finite[0] - finite[:, 0]
    return np.array_equal(arcs, arcs.T) and bool(
        (finite - finite.T == tilt - tilt[:, None])[arcs].all()
    )
