"""A dimension of a `RoutingModel` as a `Resource` for each vehicle, with any slack allowed."""

import math
from typing import Any

import numpy as np

from orbound.pricing.paths.resources import Resource
from orbound.problems.routing.ortools_model.network import DEPOTS, END, START, Network, Whole
from orbound.problems.routing.ortools_model.probing import each_value
from orbound.problems.routing.ortools_model.solution import INT64_MAX
from orbound.support.arrays import Bools, Floats

EXACT = 2**53
"""Floats hold every whole number below this."""


class ModelDimension:
    """Make it while `propagated`. Its arrays have a line for each vehicle, over the nodes.

    Attributes:
        unread: The parts of it that its resources leave out.
        falls: Whether it can decrease along a route.
    """

    def __init__(self, model: Any, name: str, network: Network) -> None:
        self.name, self._model, self._network = name, model, network
        self._dimension = dimension = model.GetDimensionOrDie(name)
        fleet, self.unread = network.vehicles, list[str]()
        cumuls = [[*map(dimension.CumulVar, network.indices(k))] for k in fleet]
        self._cumuls = np.array([[(c.Min(), c.Max()) for c in each] for each in cumuls], np.int64)
        tails = [[i for i in network.indices(k) if not model.IsEnd(i)] for k in fleet]
        slacks = [[(s.Min(), s.Max()) for s in map(dimension.SlackVar, each)] for each in tails]
        self._slacks = np.array(slacks, np.int64)
        self.least_slack: Whole = np.insert(self._slacks[..., 0], END, 0, axis=1)
        self._transits = [self._transits_of(vehicle) for vehicle in fleet]
        self.falls = any(each.min() < 0 for each in self._transits)
        self.global_span_cost = dimension.global_span_cost_coefficient()
        self.slack_costs = [
            dimension.GetSpanCostCoefficientForVehicle(k)
            + dimension.GetSlackCostCoefficientForVehicle(k)
            for k in fleet
        ]
        self._span_limits = [dimension.GetSpanUpperBoundForVehicle(k) for k in fleet]
        if any(c.Size() <= c.Max() - c.Min() for each in cumuls for c in each):
            self.unread.append("the gaps in the windows")

    @property
    def is_too_late(self) -> bool:
        """Whether a window opens so long after the start that floats cannot hold it."""
        return bool(self._cumuls[..., 0].max() - self._origin >= EXACT)

    @property
    def counts_waiting(self) -> bool:
        """Whether it may have to wait, and that has a cost or a limit."""
        limited = min(self._span_limits) < INT64_MAX
        waits = self._cumuls[..., 0].max() > self._origin and not self.falls
        return bool(waits and (limited or (any(self.slack_costs) and self._room.any())))

    def rising(self, with_waiting: bool) -> list[Resource]:
        """Cumuls count from the earliest start, so that the epoch of a clock takes no precision."""
        if self._room.min() < self._cumuls[..., 0].max() - self._origin:
            self.unread.append("the limits on the slack")
        if not with_waiting:
            self._leave_out_spans()
        times = np.maximum(self._cumuls - self._origin, 0)
        ends, resources = times[:, END, 1], []
        times = np.where(times < EXACT, times, math.inf)
        for k, transits in enumerate(self._transits):
            windows, end = times[k].copy(), times[k, END, 1]
            windows[DEPOTS:, 1][windows[DEPOTS:, 1] >= ends.max()] = math.inf
            span = self._span_limits[k] if with_waiting else INT64_MAX
            rate = self.slack_costs[k] if with_waiting and self._room.any() else 0
            # Every transit beyond the last finite limit has the same effect, so none need be huge.
            limits = [each for each in (*windows.ravel(), span) if each < EXACT]
            counted = end == math.inf and (rate or self.global_span_cost)
            resources.append(
                Resource(
                    np.minimum(transits, EXACT if counted else max(limits) + 1),
                    end,
                    windows=windows,
                    max_span=span if span < EXACT else math.inf,
                    waiting_cost=rate,
                )
            )
        return resources

    def falling(self, pairs: list[tuple[int, int]]) -> list[list[Resource]]:
        """For each vehicle its load; and without slack, the room that is left. Not in a search.

        A resource that falls stops at 0, where the model would have no solution. The room stops at
        0 likewise, so the two together are exact.
        """
        self._leave_out_spans()
        if self.global_span_cost:
            self.unread.append("the global span cost")
        capacities, cumuls = self._capacities(), self._cumuls
        tight = cumuls[:, END:, 1] < capacities[:, None]
        if tight.any() or cumuls[:, END:, 0].any():
            self.unread.append("the limits at single nodes")
        paired = all(self._is_paired(k, pairs) for k in self._network.vehicles)
        if self._room.any() and not paired and self._room.min() < capacities.max():
            self.unread.append("the limits on the slack")
        resources = []
        for transits, capacity, (least, most) in zip(
            self._transits, capacities.tolist(), cumuls[:, START].tolist(), strict=True
        ):
            resources.append([_from(least, transits, capacity)])
            if not (paired or self._room.any()):
                top = min(capacity, most + int(transits.max(axis=0).clip(0).sum()))
                resources[-1] += [_from(top - most, -transits, top)]
        return resources

    @property
    def _origin(self) -> int:
        return int(self._cumuls[:, START, 0].min())

    @property
    def _room(self) -> Whole:
        """How much slack each tail has beyond its least."""
        return np.asarray(self._slacks[..., 1] - self._slacks[..., 0])

    def _transits_of(self, vehicle: int) -> Floats:
        """With the least slack, and 0 on the arcs that the vehicle may not take."""
        kind = self.name, self._model.GetVehicleClassIndexOfVehicle(vehicle)
        transits = self._network.matrix(self._dimension.GetTransitValue, vehicle, kind)
        with_slack = transits + self.least_slack[vehicle, :, None].astype(np.float64)
        return np.where(self._network.allowed[vehicle], with_slack, 0.0)

    def _leave_out_spans(self) -> None:
        if min(self._span_limits) < INT64_MAX:
            self.unread.append("the span limits")
        if any(self.slack_costs) and self._room.any():
            self.unread.append("the cost of the slack")

    def _capacities(self) -> Whole:
        """pywrapcp has no getter for them, and the limit at a vehicle's end may be a lower one."""
        model, most = self._model, self._cumuls[:, :DEPOTS, 1].max(axis=1)
        for node, index in enumerate(self._network.customers, start=DEPOTS):
            if (most < self._cumuls[:, node, 1]).any():
                for k in each_value(model, model.VehicleVar(index)):
                    if k >= 0:
                        most[k] = max(most[k], self._dimension.CumulVar(index).Max())
        return np.asarray(most)

    def _is_paired(self, vehicle: int, pairs: list[tuple[int, int]]) -> bool:
        """Whether it falls only at deliveries, and by no more than it rose at their pickups."""
        allowed: Bools = self._network.allowed[vehicle]
        node = {index: k for k, index in enumerate(self._network.indices(vehicle))}
        for axis in (0, 1):
            least = np.min(self._transits[vehicle], axis, where=allowed, initial=math.inf)
            for pickup, delivery in pairs:
                least[node[delivery]] += max(least[node[pickup]], 0)
            if least.min() >= 0:
                return True
        return False


def _from(start: int, transits: Floats, limit: int) -> Resource:
    """No limit at all, unless floats add it up exactly."""
    if max(start, limit, np.abs(transits).max()) >= EXACT / 4:
        return Resource(np.zeros_like(transits))
    use = transits.copy()
    use[START] += start
    return Resource(use, limit)
