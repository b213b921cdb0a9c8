"""The nodes and arcs of a `RoutingModel`, as each of its vehicles sees them."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orbound.problems.routing.ortools_model.probing import may_take
from orbound.support.arrays import Bools

START, END, DEPOTS = 0, 1, 2

Whole = NDArray[np.int64]


class Network:
    """Node 0 stands for each vehicle's start, and node 1 for its end. Make it while `propagated`.

    Each vehicle has indices of its own for those, so callbacks and domains can tell vehicles apart
    even within one of OR-Tools' classes.

    Attributes:
        customers: The indices of the nodes from 2 on: those that are not switched off.
        mandatory: Those of them that every solution visits.
        allowed: For each vehicle, nodes × nodes: whether it may take the arc.
    """

    def __init__(self, model: Any) -> None:
        self._model = model
        nodes = (index for index in range(model.Size()) if not model.IsStart(index))
        self.customers = [index for index in nodes if model.ActiveVar(index).Max()]
        self.mandatory = [index for index in self.customers if model.ActiveVar(index).Min()]
        self.vehicles = range(model.vehicles())
        self._inner: dict[Hashable, Whole] = {}
        self._successors = {index: model.NextVar(index) for index in range(model.Size())}
        self.allowed = [self._allowed(vehicle) for vehicle in self.vehicles]

    def indices(self, vehicle: int) -> list[int]:
        return [self._model.Start(vehicle), self._model.End(vehicle), *self.customers]

    def matrix(self, value: Callable[[int, int, int], int], vehicle: int, kind: Hashable) -> Whole:
        """A callback of tail, head and vehicle. Vehicles of one `kind` share its inner arcs."""
        start, end, *customers = self.indices(vehicle)
        if kind not in self._inner:
            rows = [[a != b and value(a, b, vehicle) for b in customers] for a in customers]
            self._inner[kind] = np.array(rows, np.int64).reshape(len(customers), len(customers))
        matrix = np.pad(self._inner[kind], (DEPOTS, 0))
        matrix[START, END:] = [value(start, head, vehicle) for head in (end, *customers)]
        matrix[DEPOTS:, END] = [value(tail, end, vehicle) for tail in customers]
        return matrix

    def _allowed(self, vehicle: int) -> Bools:
        model, successors = self._model, self._successors
        arcs = self.matrix(lambda a, b, _: successors[a].Contains(b), vehicle, "arcs") > 0
        serves = [model.VehicleVar(index).Contains(vehicle) for index in self.customers]
        nodes = np.array([True, True, *serves])
        return np.asarray(arcs & nodes & nodes[:, None])

    def find_who_must_serve(self) -> None:
        """Rules out the empty routes that break a constraint. Call it outside a search."""
        model = self._model
        for vehicle, arcs in enumerate(self.allowed):
            arcs[START, END] &= may_take(model, [(model.Start(vehicle), model.End(vehicle))])

    def pairs(self) -> list[tuple[int, int]]:
        """The pickups and deliveries that one vehicle must serve. Call it outside a search.

        pywrapcp does not say which belong together, and `AddPickupAndDelivery` alone only orders
        the two where they share a route. So a pair is a pickup and a delivery whose `VehicleVar`s
        are constrained to be equal, and that cannot come in the wrong order.
        """
        model, pairs = self._model, []
        for pickup in filter(model.IsPickup, self.customers):
            together = [
                each for each in model.GetSameVehicleIndicesOfIndex(pickup) if each != pickup
            ]
            if (
                len(together) == 1
                and together[0] in self.customers
                and model.IsDelivery(together[0])
            ):
                (delivery,), node = together, DEPOTS + self.customers.index(pickup)
                ends = [model.End(k) for k in self.vehicles if self.allowed[k][node, END]]
                wrong = ([(delivery, pickup), (pickup, end)] for end in ends[:1])
                if not model.IsDelivery(pickup) and not any(
                    may_take(model, each) for each in wrong
                ):
                    pairs.append((pickup, delivery))
        return pairs
