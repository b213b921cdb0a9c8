"""Tiny `RoutingModel`s that mix features, against OR-Tools pricing every plan."""

from itertools import combinations_with_replacement, pairwise, permutations

import numpy as np
import pytest
from hypothesis import assume, given, settings
from ortools.constraint_solver import pywrapcp

import orbound
from benchmarks import routing_models
from tests import instances

INT64_MAX = 2**63 - 1


class RandomModel:
    """Up to 4 customers and 3 vehicles. `huge` is a value for missing roads, or 0 for none."""

    def __init__(self, seed, huge=0, only_what_is_read=False):
        self.rng, self.huge = np.random.default_rng(seed), huge
        depots, fleet = self.number(1, 3), self.number(1, 4)
        starts, ends = ([k % depots for k in self.rng.permutation(fleet).tolist()] for _ in "se")
        self.size = len({*starts, *ends}) + self.number(2, 5)
        self.manager = pywrapcp.RoutingIndexManager(self.size, fleet, starts, ends)
        self.model = model = pywrapcp.RoutingModel(self.manager)
        self.fleet = range(fleet)
        self.customers = [index for index in range(model.Size()) if not model.IsStart(index)]
        self.starts, self.ends = [*map(model.Start, self.fleet)], [*map(model.End, self.fleet)]
        for vehicle, callback in enumerate(self.per_vehicle(lambda: self.callback(30))):
            model.SetArcCostEvaluatorOfVehicle(callback, vehicle)
        for vehicle, cost in enumerate(self.per_vehicle(lambda: self.pick([0, 0, 10, 25]))):
            model.SetFixedCostOfVehicle(cost, vehicle)
        self.add_load()
        self.add_time(99 if only_what_is_read else self.pick([0, 3, 99]))
        changes = self.read() + ([] if only_what_is_read else self.unread())
        for change in (change for change in changes if self.maybe(0.15)):
            change()
        model.CloseModel()
        if self.maybe():
            self.clock.CumulVar(self.pick(self.ends)).SetMax(self.epoch + 25)

    def number(self, low, high):
        return int(self.rng.integers(low, high))

    def maybe(self, chance=0.2):
        return bool(self.rng.random() < chance)

    def pick(self, values):
        return values[self.rng.integers(len(values))]

    def some(self, count):
        return self.rng.permutation(self.customers)[:count].tolist()

    def per_vehicle(self, make):
        return [make() for _ in self.fleet] if self.maybe(0.4) else [make()] * len(self.fleet)

    def callback(self, most):
        """By index, so that it tells starts and ends apart, or else by node."""
        values = self.rng.integers(0, most, (self.manager.GetNumberOfIndices(),) * 2)
        values[self.rng.random(values.shape) < 0.2 * self.maybe(0.6)] = self.huge or most
        key = int if self.maybe(0.5) else self.manager.IndexToNode
        return self.model.RegisterTransitCallback(lambda a, b: int(values[key(a), key(b)]))

    def add_load(self):
        model, node = self.model, self.manager.IndexToNode
        demands = self.rng.integers(-2 if self.maybe(0.15) else 0, 4, self.size)
        demands[[node(index) for index in (*self.starts, *self.ends)]] = 0
        order = self.some(4)
        for pickup, delivery in zip(order[::2], order[1::2], strict=False):
            if self.maybe(0.25):
                model.AddPickupAndDelivery(pickup, delivery)
                model.solver().Add(model.VehicleVar(pickup) == model.VehicleVar(delivery))
                demands[node(delivery)] = -demands[node(pickup)]
        callback = model.RegisterUnaryTransitVector(demands.tolist())
        capacities = self.per_vehicle(lambda: self.number(3, 10))
        model.AddDimensionWithVehicleCapacity(callback, 0, capacities, self.maybe(0.8), "load")
        self.load, self.falls = model.GetDimensionOrDie("load"), demands.min() < 0

    def add_time(self, slack):
        self.epoch = epoch = self.pick([0, 1_700_000_000_000]) if self.huge else 0
        self.horizon = self.pick([epoch + 40, epoch + 40, INT64_MAX if self.huge else 99])
        callbacks = self.per_vehicle(lambda: self.callback(10))
        self.model.AddDimensionWithVehicleTransits(callbacks, slack, self.horizon, False, "time")
        self.clock = clock = self.model.GetDimensionOrDie("time")
        opening = self.per_vehicle(lambda: epoch + self.pick([0, 0, 4]))
        for start, opens in zip(self.starts, opening, strict=True) if self.maybe(0.6) else ():
            clock.CumulVar(start).SetRange(opens, opens + self.pick([0, 5]))
        for index in (index for index in self.customers if self.maybe(0.4)):
            opens = epoch + self.number(0, 20)
            clock.CumulVar(index).SetRange(opens, opens + self.number(4, 20))

    def read(self):
        model, clock, pick, number = self.model, self.clock, self.pick, self.number
        behaviours = model.PENALIZE_ONCE, model.PENALIZE_PER_INACTIVE
        changes = [
            lambda: model.ActiveVar(pick(self.customers)).SetValue(0),
            lambda: [model.SetVehicleUsedWhenEmpty(self.maybe(0.7), k) for k in self.fleet],
            lambda: model.NextVar(pick(self.starts)).RemoveValue(pick(self.customers)),
            lambda: model.NextVar(pick(self.customers)).RemoveValue(pick(self.ends)),
            lambda: model.solver().Add(model.ActiveVehicleVar(pick(self.fleet)) == pick([0, 1])),
            lambda: model.solver().Add(model.VehicleVar(pick(self.customers)) != pick(self.fleet)),
            lambda: model.SetMaximumNumberOfActiveVehicles(number(1, 3)),
            lambda: [model.AddDisjunction([each], number(0, 40)) for each in self.customers],
            lambda: model.AddDisjunction(self.some(1), pick([-1, 20, self.huge])),
            lambda: model.AddDisjunction(self.some(2), pick([-1, 30])),
            lambda: model.AddDisjunction(self.some(3), pick([-1, 9]), 2, pick(behaviours)),
            lambda: clock.SetSpanUpperBoundForVehicle(number(5, 25), pick(self.fleet)),
        ]
        # Over a wide range of cumuls, OR-Tools can take minutes to price a plan with these costs.
        return changes + (self.horizon < 100) * [
            lambda: clock.SetSpanCostCoefficientForAllVehicles(2),
            lambda: clock.SetSpanCostCoefficientForVehicle(3, pick(self.fleet)),
            lambda: clock.SetSlackCostCoefficientForAllVehicles(1),
            lambda: clock.SetGlobalSpanCostCoefficient(pick([1, 3, 100])),
            lambda: self.load.SetGlobalSpanCostCoefficient(0 if self.falls else 5),
        ]

    def unread(self):
        model, pick, customers = self.model, self.pick, self.customers
        return [
            lambda: self.load.CumulVar(pick(self.ends)).SetMax(1),
            lambda: model.SetPickupAndDeliveryPolicyOfAllVehicles(model.PICKUP_AND_DELIVERY_LIFO),
            lambda: model.solver().Add(model.NextVar(customers[0]) < model.NextVar(customers[1])),
            lambda: model.solver().Add(self.clock.SlackVar(pick(customers)) >= 2),
        ] + (self.horizon < 100) * [
            lambda: self.clock.SetCumulVarSoftUpperBound(pick(customers), 3, 2),
            lambda: self.load.SetGlobalSpanCostCoefficient(3),
        ]


def every_plan(model):
    """Each plan that OR-Tools accepts, with the objective value that it gives."""
    nodes = [i for i in range(model.Size()) if not model.IsStart(i) and model.ActiveVar(i).Max()]
    optional = sum(not model.ActiveVar(index).Min() for index in nodes)
    for count in range(len(nodes) - optional, len(nodes) + 1):
        for order in permutations(nodes, count):
            for cuts in combinations_with_replacement(range(count + 1), model.vehicles() - 1):
                routes = [list(order[a:b]) for a, b in pairwise((0, *cuts, count))]
                if solution := model.ReadAssignmentFromRoutes(routes, True):
                    yield solution.ObjectiveValue(), routes


@pytest.mark.parametrize("huge", [0, 10**9, 2**44, INT64_MAX])
@given(instances.seeds)
def test_no_plan_that_or_tools_accepts_is_below_the_bound(huge, seed):
    drawn = RandomModel(seed, huge)
    model, manager = drawn.model, drawn.manager
    plans = sorted(every_plan(model))
    assume(plans)
    for (value, routes), exact in (plans[0], False), (plans[-1], True):
        solution = model.ReadAssignmentFromRoutes(routes, True)
        result = orbound.routing_bound(model, manager, solution, exact=exact)
        assert result.bound <= plans[0][0]
        assert result.status == "bounded" or (result.status, value) == ("optimal", plans[0][0])
        nodes = tuple(tuple(map(manager.IndexToNode, route)) for route in routes if route)
        assert result.solutions == (orbound.Solution((float(value),), nodes),)
        assert result.solutions[0].vehicles == tuple(k for k, each in enumerate(routes) if each)


@pytest.mark.parametrize("batch", range(max(1, settings().max_examples // 4)))
def test_exact_and_improve_meet_the_optimum_of_a_model_that_is_read(batch):
    for seed in range(50 * batch, 50 * batch + 50):
        drawn = RandomModel(seed, only_what_is_read=True)
        model, manager = drawn.model, drawn.manager
        plans = sorted(every_plan(model))
        start = model.ReadAssignmentFromRoutes(plans[-1][1], True) if plans and seed % 2 else None
        result = orbound.routing_bound(model, manager, start, improve=True, exact=True)
        if not plans:
            assert result.status == "infeasible", seed
            continue
        assert (result.status, result.bound) == ("optimal", plans[0][0]), seed
        best = orbound.routing_assignment(model, manager, result.solutions[0])
        assert best.ObjectiveValue() == plans[0][0], seed


@pytest.mark.parametrize("topic", routing_models.TOPICS)
def test_a_model_on_each_topic_of_the_routing_guide_is_read_and_proven(topic):
    town = routing_models.town_on(topic, seed=2, customers=12)
    theirs = town.solved()
    result = orbound.routing_bound(town.model, town.manager, theirs, improve=True, exact=True)
    best = orbound.routing_assignment(town.model, town.manager, result.solutions[0])
    assert (result.status, result.notes) == ("optimal", ())
    assert result.bound == best.ObjectiveValue() <= theirs.ObjectiveValue()


@pytest.mark.parametrize(("topic", "word"), [("LIFO",) * 2, ("breaks",) * 2, ("reloads", "slack")])
def test_breaks_lifo_and_reloads_leave_the_bound_valid_and_are_named(topic, word):
    town = routing_models.town_on(topic, seed=1, customers=10, vehicles=2)
    result = orbound.routing_bound(
        town.model, town.manager, town.solved(), improve=True, exact=True
    )
    assert word in result.notes[0] and result.bound <= town.solved(0.3).ObjectiveValue()
    best = orbound.routing_assignment(town.model, town.manager, result.solutions[0])
    assert result.upper.points == ((best.ObjectiveValue(),),)


@pytest.mark.parametrize(("nodes", "count"), [([1], 1), ([1, 4], 1), ([1, 3, 4], 2), ([1, 2], 3)])
def test_a_start_in_a_disjunction_counts_as_visited(nodes, count):
    manager = pywrapcp.RoutingIndexManager(5, 2, [1, 2], [0, 0])
    model = pywrapcp.RoutingModel(manager)
    travel = [[10 * abs(a - b) for a in range(5)] for b in range(5)]
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(travel))
    model.AddDisjunction([*map(manager.NodeToIndex, nodes)], 1000, count)
    model.CloseModel()
    result = orbound.routing_bound(model, manager, None, improve=True, exact=True)
    assert (result.status, result.bound) == ("optimal", min(every_plan(model))[0])
