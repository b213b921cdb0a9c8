"""Random `RoutingModel`s on the topics of OR-Tools' routing guide."""

from collections.abc import Callable
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2


class Town:
    """Customers on a square of 1000, with distances as costs. The first nodes are depots."""

    def __init__(self, seed: int, customers: int, vehicles: int, depots: int = 1) -> None:
        self.random, self.size = np.random.default_rng(seed), depots + customers
        spots = self.random.uniform(0, 1000, (self.size, 2))
        spots[0] = 500
        self.travel = np.linalg.norm(spots[:, None] - spots, axis=-1).round().astype(int)
        self.fleet = range(vehicles)
        starts = [(k + 1) % depots for k in self.fleet]
        self.manager = pywrapcp.RoutingIndexManager(self.size, vehicles, starts, [0] * vehicles)
        self.model = pywrapcp.RoutingModel(self.manager)
        self.customers = [self.manager.NodeToIndex(node) for node in range(depots, self.size)]
        self.distance = self.model.RegisterTransitMatrix(self.travel.tolist())
        self.model.SetArcCostEvaluatorOfAllVehicles(self.distance)
        self.demands = np.append([0] * depots, self.random.integers(1, 10, customers))

    def add_load(self, share: float, sizes: tuple[float, ...] = (1,), slack: int = 0) -> Any:
        """The vehicles together carry this share of the demand."""
        mean = share * self.demands.clip(0).sum() / len(self.fleet)
        capacities = [round(mean * sizes[k % len(sizes)]) for k in self.fleet]
        demand = self.model.RegisterUnaryTransitVector(self.demands.tolist())
        self.model.AddDimensionWithVehicleCapacity(demand, slack, capacities, True, "load")
        return self.model.GetDimensionOrDie("load")

    def add_windows(self, width: int = 800, day: int = 4000) -> Any:
        duration = self.model.RegisterTransitMatrix((self.travel + 50).tolist())
        self.model.AddDimension(duration, day, day, False, "time")
        clock = self.model.GetDimensionOrDie("time")
        for index in self.customers:
            opens = int(self.random.integers(0, day - 800 - width // 2))
            clock.CumulVar(index).SetRange(opens, max(opens + width, 800))
        return clock

    def add_global_span(self) -> Any:
        self.model.AddDimension(self.distance, 0, 30_000, True, "distance")
        dimension = self.model.GetDimensionOrDie("distance")
        dimension.SetGlobalSpanCostCoefficient(100)
        return dimension

    def add_pairs(self) -> None:
        model, distance = self.model, self.add_global_span()
        for pickup, delivery in zip(self.customers[::2], self.customers[1::2], strict=True):
            model.AddPickupAndDelivery(pickup, delivery)
            model.solver().Add(model.VehicleVar(pickup) == model.VehicleVar(delivery))
            model.solver().Add(distance.CumulVar(pickup) <= distance.CumulVar(delivery))

    def solved(self, seconds: float = 0) -> Any:
        """To a local optimum, or by guided local search for so long."""
        parameters = pywrapcp.DefaultRoutingSearchParameters()
        first = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
        parameters.first_solution_strategy = first
        if seconds:
            guided = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
            parameters.local_search_metaheuristic = guided
        parameters.time_limit.FromMilliseconds(round(1000 * (seconds or 10)))
        return self.model.SolveWithParameters(parameters)


def capacity(town: Town) -> None:
    town.add_load(1.15)


def windows(town: Town) -> None:
    town.add_load(2)
    town.add_windows()


def mixed_fleet(town: Town) -> None:
    town.add_load(1.4, sizes=(0.7, 1.3))
    for vehicle in town.fleet:
        town.model.SetFixedCostOfVehicle(300 + 250 * (vehicle % 2), vehicle)


def working_hours(town: Town) -> None:
    town.add_windows().SetSpanCostCoefficientForAllVehicles(1)


def makespan(town: Town) -> None:
    town.add_windows().SetGlobalSpanCostCoefficient(10)


def dropped_visits(town: Town) -> None:
    town.add_load(0.8)
    for index in town.customers:
        town.model.AddDisjunction([index], 1000)


def lifo(town: Town) -> None:
    town.add_pairs()
    town.model.SetPickupAndDeliveryPolicyOfAllVehicles(town.model.PICKUP_AND_DELIVERY_LIFO)


def breaks(town: Town) -> None:
    clock, solver = town.add_windows(), town.model.solver()
    for vehicle in town.fleet:
        lunch = solver.FixedDurationIntervalVar(1500, 2000, 300, False, "lunch")
        clock.SetBreakIntervalsOfVehicle([lunch], vehicle, [50] * town.model.Size())


def reloads(town: Town) -> None:
    """The first three customers are optional stops at which a vehicle unloads."""
    town.demands[1:4] = -round(0.8 * town.demands[4:].sum() / len(town.fleet))
    load = town.add_load(0.8, slack=99)
    for index in town.customers[:3]:
        town.model.AddDisjunction([index], 0)
    for index in town.customers[3:]:
        load.SlackVar(index).SetValue(0)


TOPICS: dict[str, Callable[[Town], Any]] = {
    "capacity": capacity,
    "windows": windows,
    "mixed fleet": mixed_fleet,
    "span cost": working_hours,
    "global span": Town.add_global_span,
    "global span with windows": makespan,
    "starts and ends": Town.add_global_span,
    "dropped visits": dropped_visits,
    "pickups and deliveries": Town.add_pairs,
}
UNREAD = {"LIFO": lifo, "breaks": breaks, "reloads": reloads}


def town_on(topic: str, seed: int, customers: int = 16, vehicles: int = 4) -> Town:
    town = Town(seed, customers, vehicles, vehicles + 1 if topic == "starts and ends" else 1)
    (TOPICS | UNREAD)[topic](town)
    return town
