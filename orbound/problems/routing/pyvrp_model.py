"""A routing problem as PyVRP's `ProblemData` (Wouda, Lan and Kool, 2024).

PyVRP counts in whole numbers, so each amount is scaled, and rounded against the route. It has any
number of loads, one clock and one limit on distance. What does not fit those is left out.
"""

import math
from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np
import pyvrp
from pyvrp import Activity, ActivityType

from orbound.pricing.paths.magnitudes import typical
from orbound.problems.routing.dimensions import Dimension
from orbound.support.arrays import Floats, Ints

if TYPE_CHECKING:
    from orbound.problems.routing.master import RoutingMaster

STEPS = 10_000
"""A typical arc or demand is from 1 to 10 times so many units."""

_MISSING, _UNLIMITED = 2**36, 2**46
_CLOSE = 1e-6


class PyvrpModel:
    """Location k is vertex k. Each fleet has a profile of its own.

    Attributes:
        activities: Of the vertices from 1 on.
        is_faithful: Whether nothing was left out.
        scale: PyVRP's costs are so many times ours.
    """

    def __init__(self, master: "RoutingMaster") -> None:
        self._master, self._fleets, self.is_faithful = master, master.fleets, True
        self._pairs = master.fleets[0].paths.pairs
        self._vehicles: list[dict[str, Any]] = [{"capacity": []} for _ in self._fleets]
        self._loads: list[Ints] = []
        self._windows = np.tile([0, _UNLIMITED], (master.size, 1))
        self._durations: list[Any] = [np.zeros((master.size,) * 2, np.int64) for _ in self._fleets]
        self._distances = [fleet.paths.costs.copy() for fleet in self._fleets]
        for distances, fleet in zip(self._distances, self._fleets, strict=True):
            distances[0] -= fleet.type.fixed_cost
        self.scale = _scale(max(map(typical, self._distances)))
        self._add_dimensions()
        self.activities: dict[int, Activity] = {}
        self.data = self._data()

    def _add_dimensions(self) -> None:
        keys = dict.fromkeys(key for fleet in self._fleets for key in fleet.dimensions)
        free, on_arcs = Dimension(np.zeros((self._master.size,) * 2)), []
        for key in keys:
            alike = [fleet.dimensions.get(key, free) for fleet in self._fleets]
            limits = [each.limit_as_a_sum() for each in alike]
            self.is_faithful &= not any(each.minimum for each in alike)
            if any(each != math.inf for each in limits) and not self._add_load(alike, limits):
                on_arcs.append((alike, limits))
        on_arcs.sort(key=lambda each: None not in each[1])
        if on_arcs and min(each.use.min() for each in on_arcs[0][0]) >= 0:
            self._add_clock(on_arcs.pop(0)[0])
        for alike, limits in on_arcs:
            self.is_faithful &= self._add_distance_limit(alike, limits)

    def _add_load(self, alike: list[Dimension], limits: list[float | None]) -> bool:
        """If it is a sum of amounts at the customers, which are the same for all fleets."""
        for axis in (0, 1):
            known = np.full(self._master.size, math.nan)
            for each, costs, limit in zip(alike, self._distances, limits, strict=True):
                use = np.where(np.isfinite(costs), each.use, math.nan)
                least, most = np.fmin.reduce(use, axis), np.fmax.reduce(use, axis)
                if limit is None or (least < most).any() or (abs(least - known) > 0).any():
                    break
                known = np.fmin(known, least)
            else:
                return self._add_amounts(np.nan_to_num(known), np.array(limits, np.float64))
        return False

    def _add_amounts(self, amounts: Floats, limits: Floats) -> bool:
        pickups, deliveries = self._pairs.T
        if (amounts[pickups] != -amounts[deliveries]).any():
            return False
        amounts[deliveries] = 0
        if amounts.min() < 0:
            return False
        scale = _scale(float(np.median(amounts[amounts > 0])) if amounts.any() else 0.0)
        self._loads.append(_up(amounts * scale))
        for vehicle, limit in zip(
            self._vehicles, _down((limits - amounts[0]) * scale), strict=True
        ):
            vehicle["capacity"].append(int(limit))
        return True

    def _add_clock(self, alike: list[Dimension]) -> None:
        scale = _scale(max(typical(each.use) for each in alike))
        origin = min(each.departure[0] for each in alike)
        timed = [each.windows for each in alike if each.windows is not None]
        if timed:
            opens, closes = (np.array(timed)[..., side] - origin for side in (0, 1))
            self._windows[:, 0] = _up(opens.max(axis=0) * scale)
            self._windows[:, 1] = np.maximum(_down(closes.min(axis=0) * scale), self._windows[:, 0])
        for k, (each, vehicle) in enumerate(zip(alike, self._vehicles, strict=True)):
            self._durations[k] = _up(np.minimum(each.use * scale, _MISSING))
            end = each.limit if each.windows is None else min(each.limit, each.windows[0, 1])
            first = int(_up((each.departure[0] - origin) * scale))
            last, end = (int(_down((time - origin) * scale)) for time in (each.departure[1], end))
            vehicle["tw_early"], vehicle["tw_late"] = first, max(end, first)
            vehicle["start_late"] = max(min(last, end), first)
            vehicle["shift_duration"] = int(_down(min(each.max_span, each.max_use) * scale))
            # Its cost per unit of duration is a whole number, and replaces that on the arcs.
            if rate := round(each.waiting_cost * self.scale / scale):
                vehicle["unit_duration_cost"] = rate
                self._distances[k] -= rate * self._durations[k] / self.scale

    def _add_distance_limit(self, alike: list[Dimension], limits: list[float | None]) -> bool:
        """If each fleet's cost is in proportion to it."""
        for each, limit, costs, vehicle in zip(
            alike, limits, self._distances, self._vehicles, strict=True
        ):
            if limit == math.inf:
                continue
            use, costs = each.use[np.isfinite(costs)], costs[np.isfinite(costs)]
            ratio = costs.sum() / (use.sum() or 1.0)
            if limit is None or not ratio > 0 or not np.allclose(costs, ratio * use):
                return False
            most = int(_down(limit * ratio * self.scale))
            vehicle["max_distance"] = min(most, vehicle.get("max_distance", most))
        return True

    def _data(self) -> pyvrp.ProblemData:
        clients, groups, shipments = self._visits()
        for matrix in (*self._distances, *self._durations):
            np.fill_diagonal(matrix, 0)
        scaled = (np.minimum(each * self.scale, _MISSING) for each in self._distances)
        distances: list[Any] = list(map(_up, scaled))
        return pyvrp.ProblemData(
            [pyvrp.Location(0, 0)] * self._master.size,
            clients,
            [pyvrp.Depot(0)],
            [self._vehicle_type(block) for block in range(len(self._fleets))],
            distances,
            self._durations,
            groups,
            shipments,
        )

    def _vehicle_type(self, block: int) -> pyvrp.VehicleType:
        fleet, most = self._fleets[block], self._master.routing.max_vehicles
        self.is_faithful &= fleet.idle_cost < math.inf
        vehicles = min(sum(len(each.vehicles) for each in self._fleets), self._master.size - 1)
        self.is_faithful &= len(self._fleets) == 1 or most >= vehicles
        return pyvrp.VehicleType(
            max(int(min(len(fleet.vehicles), most, self._master.size - 1)), 1),
            fixed_cost=int(_up((fleet.type.fixed_cost - fleet.idle_cost) * self.scale)),
            profile=block,
            **self._vehicles[block],
        )

    def _visits(self) -> tuple[list[pyvrp.Client], list[pyvrp.ClientGroup], list[pyvrp.Shipment]]:
        """A penalty for missing a customer is a prize for visiting it."""
        size, requirements = self._master.size, self._master.routing.requirements
        prizes, required = np.zeros(size), np.isin(range(size), self._master.mandatory)
        for each in (each for each in requirements if each.penalty < math.inf):
            prizes[list(each.vertices)] += each.penalty / (1 if each.per_visit else each.count)
        prize, loads = _up(np.minimum(prizes * self.scale, _MISSING)), self._loads
        shipments, taken = [], Counter(self._pairs.ravel().tolist())
        for index, (pickup, delivery) in enumerate(self._pairs.tolist()):
            self.activities[pickup] = Activity(ActivityType.PICKUP, index)
            self.activities[delivery] = Activity(ActivityType.DELIVERY, index)
            shipments.append(
                pyvrp.Shipment(
                    pickup,
                    delivery,
                    pickup_tw_early=self._windows[pickup, 0],
                    pickup_tw_late=self._windows[pickup, 1],
                    delivery_tw_early=self._windows[delivery, 0],
                    delivery_tw_late=max(self._windows[delivery, 1], self._windows[pickup, 0]),
                    amount=[each[pickup] for each in loads],
                    prize=prize[pickup] + prize[delivery],
                    required=bool(required[pickup] or required[delivery]),
                )
            )
        singles = [vertex for vertex in range(1, size) if vertex not in taken]
        self.activities |= {v: Activity(ActivityType.CLIENT, k) for k, v in enumerate(singles)}
        groups, group_of = list[pyvrp.ClientGroup](), dict[int, int]()
        for each in (each for each in requirements if len(each.vertices) > each.count):
            if each.count > 1 or any(taken[v] or required[v] for v in each.vertices):
                self.is_faithful = False
                continue
            taken.update(each.vertices)
            group_of |= dict.fromkeys(each.vertices, len(groups))
            members = [self.activities[vertex].idx for vertex in each.vertices]
            groups.append(pyvrp.ClientGroup(members, required=each.penalty == math.inf))
        # Beside shipments, a customer's load stays on board to the end.
        side = "pickup" if shipments else "delivery"
        clients = [
            pyvrp.Client(
                vertex,
                tw_early=self._windows[vertex, 0],
                tw_late=self._windows[vertex, 1],
                prize=prize[vertex],
                required=bool(required[vertex]),
                group=group_of.get(vertex),
                **{side: [each[vertex] for each in loads]},  # type: ignore[arg-type]
            )
            for vertex in singles
        ]
        return clients, groups, shipments


def _scale(usual: float) -> float:
    """A power of ten, so that decimal fractions become whole."""
    return (
        float(STEPS * 10.0 ** -math.floor(math.log10(usual))) if 1e-290 < usual < math.inf else 1.0
    )


def _up(values: Floats | float) -> Ints:
    return np.ceil(np.clip(values, 0, _UNLIMITED) - _CLOSE).astype(np.int64)


def _down(values: Floats | float) -> Ints:
    return np.floor(np.clip(values, 0, _UNLIMITED) + _CLOSE).astype(np.int64)
