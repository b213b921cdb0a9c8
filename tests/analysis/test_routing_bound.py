import numpy as np
import pytest
import vrplib
from hypothesis import given
from ortools.constraint_solver import pywrapcp
from pytest import approx

import orbound
from examples.routing_gap import solve_with_or_tools
from tests import data, instances, oracles

TRAVEL = [[0, 4, 6, 5], [4, 0, 3, 8], [6, 3, 0, 2], [5, 8, 2, 0]]


@given(instances.seeds)
def test_the_bound_is_the_lp_over_all_routes(seed):
    rng = np.random.default_rng(seed)
    opens = np.append(0, rng.integers(0, 30, 5))
    arguments = {
        "travel": rng.integers(1, 15, (6, 6)),
        "demands": np.append(0, rng.integers(1, 6, 5)),
        "capacity": 9,
        "service_times": np.append(0, rng.integers(0, 4, 5)),
        "time_windows": np.stack([opens, opens + np.append(70, rng.integers(15, 25, 5))], axis=1),
    }
    model, manager, solution = solve_with_or_tools(**arguments, vehicles=5)
    result = orbound.routing_bound(model, manager, solution, plain_lp=True)
    assert result.bound == approx(oracles.routing_optima(**arguments)[0])
    oracles.check_routing(result.solutions[0], **arguments)
    assert result.gap["relative"] == approx(1 - result.bound / solution.ObjectiveValue())


def built(change, starts=(0, 0), ends=(0, 0), travel=TRAVEL):
    manager = pywrapcp.RoutingIndexManager(len(travel), len(starts), list(starts), list(ends))
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(travel))
    change(model)
    return model, manager


def bound(change, *arguments, **keywords):
    model, manager = built(change, *arguments, **keywords)
    return orbound.routing_bound(model, manager, model.Solve())


def load(model, demands, capacities):
    model.AddDimensionWithVehicleCapacity(
        model.RegisterUnaryTransitVector(demands), 0, capacities, True, "load"
    )


def time(model, slack=50, horizon=99):
    model.AddDimension(model.RegisterTransitMatrix(TRAVEL), slack, horizon, False, "time")
    return model.GetDimensionOrDie("time")


def forbid_first_arcs(model):
    for vehicle in 0, 1:
        model.NextVar(model.Start(vehicle)).RemoveValues([1, 3])


def forbid_last_arcs(model):
    for index in 1, 3:
        model.NextVar(index).RemoveValues([model.End(0), model.End(1)])


def require_an_optional_node(model):
    model.AddDisjunction([1], 1)
    model.solver().Add(model.ActiveVar(1) == 1)


def deadlines_from(epoch):
    """Nodes 1 and 3 must each come first on a route: 0 1 0 and 0 3 2 0."""

    def change(model):
        clock = time(model, horizon=epoch + 99)
        for vehicle in 0, 1:
            clock.CumulVar(model.Start(vehicle)).SetMin(epoch)
        clock.CumulVar(1).SetMax(epoch + 8)
        clock.CumulVar(3).SetMax(epoch + 8)

    return change


READ = {
    "plain": (lambda model: None, 14),
    "fixed cost": (lambda model: model.SetFixedCostOfAllVehicles(100), 114),
    "forbidden arcs": (lambda model: [model.NextVar(a).RemoveValue(5 - a) for a in (2, 3)], 22),
    "forbidden first arcs": (forbid_first_arcs, 20),
    "forbidden last arcs": (forbid_last_arcs, 20),
    "a node switched off": (lambda model: model.ActiveVar(3).SetValue(0), 13),
    "every node switched off": (lambda m: [m.ActiveVar(i).SetValue(0) for i in (1, 2, 3)], 0),
    "a disjunction without a choice": (lambda model: model.AddDisjunction([1, 2], -1, 2), 14),
    "an optional node that is required": (require_an_optional_node, 14),
    "a span cost without slack": (lambda m: time(m, 0).SetSpanCostCoefficientForAllVehicles(2), 42),
    "deadlines": (deadlines_from(0), 21),
    "deadlines in Unix milliseconds": (deadlines_from(1_700_000_000_000), 21),
    "deadlines in Unix nanoseconds": (deadlines_from(1_700_000_000 * 10**9), 21),
}


@pytest.mark.parametrize(("change", "optimum"), READ.values(), ids=READ)
def test_what_is_read_counts_in_the_bound_and_gets_no_note(change, optimum):
    result = bound(change)
    assert (result.bound, result.notes) == (optimum, ())


def test_the_end_may_differ_from_the_start():
    assert bound(lambda model: None, ends=(3, 3)).bound == 9


def test_a_constraint_that_cannot_be_seen_only_weakens_the_bound():
    result = bound(lambda model: model.solver().Add(model.VehicleVar(1) != model.VehicleVar(2)))
    assert (result.status, result.bound, result.upper.points) == ("bounded", 14, ((21,),))


def breaks(model):
    clock = time(model)
    for vehicle in 0, 1:
        pause = model.solver().FixedDurationIntervalVar(0, 50, 2, False, "pause")
        clock.SetBreakIntervalsOfVehicle([pause], vehicle, [0] * model.Size())


def incompatible_types(model):
    for index in 1, 2:
        model.SetVisitType(index, index, model.TYPE_ADDED_TO_VEHICLE)
    model.AddHardTypeIncompatibility(1, 2)


def after_closing(change):
    """Vehicles are put in classes when the model closes, so a later change leaves them in one."""
    return lambda model: (time(model), model.CloseModel(), change(model))


def soft_span(setter):
    return lambda model: getattr(time(model), setter)(pywrapcp.BoundCost(3, 1), 0)


def paired(model):
    model.AddPickupAndDelivery(1, 2)
    model.solver().Add(model.VehicleVar(1) == model.VehicleVar(2))


def in_order(policy):
    return lambda m: (paired(m), m.SetPickupAndDeliveryPolicyOfAllVehicles(getattr(m, policy)))


def two_clocks(model):
    for name in "ab":
        model.AddDimension(model.RegisterTransitMatrix(TRAVEL), 99, 99, True, name)
        model.GetDimensionOrDie(name).CumulVar(2).SetMin(30)
        model.GetDimensionOrDie(name).SetSlackCostCoefficientForAllVehicles(1)


def reloads(model):
    model.AddDimension(model.RegisterUnaryTransitVector([0, 3, 3, -3]), 3, 3, True, "load")
    for index in 1, 2:
        model.GetDimensionOrDie("load").SlackVar(index).SetValue(0)


def returns_empty(model):
    load(model, [0, 3, -3, 0], [3, 3])
    model.GetDimensionOrDie("load").CumulVar(model.End(0)).SetMax(0)


UNREAD = {
    "cost of the slack of dimension 'b'": two_clocks,
    "soft upper bounds": lambda m: time(m).SetCumulVarSoftUpperBound(m.End(1), 1, 1),
    "soft lower bounds": lambda m: time(m).SetCumulVarSoftLowerBound(2, 30, 1),
    "the soft span limits": soft_span("SetSoftSpanUpperBoundForVehicle"),
    "quadratic soft span limits": soft_span("SetQuadraticCostSoftSpanUpperBoundForVehicle"),
    "breaks": breaks,
    "limits on the slack of dimension 'time'": lambda m: time(m, slack=0).CumulVar(2).SetMin(30),
    "limits on the slack of dimension 'load'": reloads,
    "limits at single nodes": returns_empty,
    "gaps in the windows": lambda m: time(m).CumulVar(2).RemoveInterval(5, 9),
    "with equal VehicleVars": lambda m: m.AddPickupAndDelivery(1, 2),
    "LIFO": in_order("PICKUP_AND_DELIVERY_LIFO"),
    "FIFO": in_order("PICKUP_AND_DELIVERY_FIFO"),
    "share a vehicle": lambda m: m.solver().Add(m.VehicleVar(1) == m.VehicleVar(3)),
    "visit types": incompatible_types,
    "soft same-vehicle": lambda m: m.AddSoftSameVehicleConstraint([1, 2], 5),
    "amortized": lambda m: m.SetAmortizedCostFactorsOfAllVehicles(9, 0),
    "locks": after_closing(lambda m: m.ApplyLocksToAllVehicles([[2], []], False)),
    "too late for floats": lambda m: time(m, 2**62, 2**62).CumulVar(2).SetMin(2**60),
}


@pytest.mark.parametrize("name", UNREAD)
def test_what_is_not_read_is_named_and_nothing_else_is(name):
    notes = [note for note in bound(UNREAD[name]).notes if not note.startswith("Of the solution")]
    assert len(notes) == 1 and name in notes[0]


def test_a_cost_that_has_no_getter_shows_in_the_objective():
    def energy(model):
        model.AddConstantDimension(1, 9, True, "force")
        time(model, slack=0)
        for vehicle in 0, 1:
            model.SetPathEnergyCostOfVehicle("force", "time", 1, vehicle)

    model, manager = built(energy)
    model.CloseModel()
    solution = model.ReadAssignmentFromRoutes([[1, 2, 3], []], True)
    total = solution.ObjectiveValue()
    (note,) = orbound.routing_bound(model, manager, solution).notes
    assert total > 14 and f"objective {total}, {total - 14} is in costs that are not read" in note


def one_negative_arc(model):
    cost = model.RegisterTransitCallback(lambda tail, head: -1 if (tail, head) == (1, 2) else 5)
    model.SetArcCostEvaluatorOfAllVehicles(cost)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda model: model.SetAmortizedCostFactorsOfAllVehicles(99, 1), "amortized"),
        (lambda model: model.AddSoftSameVehicleConstraint([1, 2], -9), "same-vehicle"),
        (one_negative_arc, "negative arc costs"),
    ],
)
def test_what_could_make_the_bound_wrong_is_refused_by_name(change, message):
    with pytest.raises(orbound.InputError, match=message):
        bound(change)


def test_a_better_plan_comes_as_an_assignment_and_yours_stays_as_it_was():
    model, manager = built(lambda model: time(model).CumulVar(3).SetMin(40))
    model.CloseModel()
    yours = model.ReadAssignmentFromRoutes([[2], [1, 3]], True)
    result = orbound.routing_bound(model, manager, yours, improve=True)
    assert (yours.ObjectiveValue(), yours.Value(model.NextVar(1))) == (29, 3)
    assert (result.status, result.upper.points) == ("optimal", ((14,),))
    better = orbound.routing_assignment(model, manager, result.solutions[0])
    assert better.ObjectiveValue() == 14
    assert better.Min(model.GetDimensionOrDie("time").CumulVar(3)) == 40
    with pytest.raises(orbound.InputError, match="does not accept"):
        orbound.routing_assignment(model, manager, orbound.Solution((), ((9,),), vehicles=(0,)))


@pytest.mark.parametrize(
    "change",
    [
        lambda model: model.solver().Add(model.VehicleVar(1) != model.VehicleVar(2)),
        after_closing(lambda model: model.ApplyLocksToAllVehicles([[2], [1]], False)),
    ],
)
def test_a_plan_that_breaks_what_is_not_read_is_not_returned(change):
    model, manager = built(change)
    yours = model.Solve()
    result = orbound.routing_bound(model, manager, yours, improve=True, exact=True)
    assert (result.status, result.bound, result.upper.points) == ("bounded", 14, ((21,),))
    assert any("OR-Tools rejects" in note for note in result.notes)


def test_a_pickup_is_not_parted_from_its_delivery_where_only_a_hint_joins_them():
    model, manager = built(lambda m: m.AddPickupAndDelivery(1, 3), (0, 2), (0, 2))
    (best,) = orbound.routing_bound(model, manager, model.Solve(), improve=True).solutions
    assert best.routes == ((1, 3),)


def test_a_better_plan_is_accepted_after_a_solve_that_ran_out_of_time():
    model, manager = built(lambda model: None)
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.time_limit.nanos = 1
    assert model.SolveWithParameters(parameters) is None
    result = orbound.routing_bound(model, manager, None, improve=True)
    assert (result.upper.points, result.notes) == (((14,),), ())


def test_a_model_that_was_never_solved_gets_a_plan_or_is_proven_infeasible():
    for capacity, status in (2, "optimal"), (1, "infeasible"):
        model, manager = built(lambda m, most=capacity: load(m, [0, 1, 1, 1], [most, 1]))
        result = orbound.routing_bound(model, manager, None, improve=True, exact=True)
        assert (result.status, len(result.solutions)) == (status, capacity - 1)


def test_a_model_in_mid_search_is_refused_and_its_search_goes_on():
    model, manager = built(lambda model: None)
    messages = []

    def at_solution():
        solution = model.solver().Assignment()
        solution.Add([model.NextVar(index) for index in range(model.Size())])
        solution.AddObjective(model.CostVar())
        solution.Store()
        try:
            orbound.routing_bound(model, manager, solution)
        except orbound.InputError as error:
            messages.append(str(error))

    model.AddAtSolutionCallback(at_solution)
    solution = model.Solve()
    assert messages and all("middle of a search" in message for message in messages)
    calls, status = len(messages), model.status()
    assert orbound.routing_bound(model, manager, solution).bound == 14
    assert (len(messages), model.status(), solution.ObjectiveValue()) == (calls, status, 14)


def test_a_solution_that_or_tools_does_not_accept_is_refused_with_the_cause():
    (model, manager), (other, _) = built(time), built(time)
    solution = model.Solve()
    unpriced, empty, cheaper = (
        model.solver().Assignment(*source) for source in ([], [], [solution])
    )
    model.RoutesToAssignment([[1, 2, 3], []], True, True, unpriced)
    empty.Add([model.NextVar(index) for index in range(model.Size())])
    cheaper.SetObjectiveValue(13)
    for arguments, cause in [
        ((manager, None), "no solution"),
        ((manager, other.Solve()), "another model's"),
        ((pywrapcp.RoutingIndexManager(9, 2, 0), solution), "index manager"),
        ((manager, empty), "incomplete"),
        ((manager, unpriced), "no objective value"),
        ((manager, cheaper), "does not accept"),
    ]:
        with pytest.raises(orbound.InputError, match=cause):
            orbound.routing_bound(model, *arguments)
    model.solver().Add(model.VehicleVar(1) != model.VehicleVar(2))
    assert not model.solver().CheckAssignment(solution)  # It leaves the solver with a depth.
    with pytest.raises(orbound.InputError, match="does not accept"):
        orbound.routing_bound(model, manager, solution)


@pytest.mark.parametrize("fixed", [10**9, 2**44, 2**60])
def test_a_huge_cost_that_every_plan_pays_does_not_make_a_worse_plan_optimal(fixed):
    model, manager = built(lambda model: model.SetFixedCostOfAllVehicles(fixed))
    model.CloseModel()
    worse = model.ReadAssignmentFromRoutes([[2, 1, 3], []], True)
    result = orbound.routing_bound(model, manager, worse)
    assert result.status == "bounded" and 0.999 * fixed < result.bound <= fixed + 14


def test_a_stopped_run_says_so_and_has_a_valid_bound():
    model, manager = built(lambda model: None)
    result = orbound.routing_bound(model, manager, model.Solve(), time_limit=0)
    assert (result.status, result.reason) == ("stopped", "time limit") and result.bound <= 14


@data.needed
@pytest.mark.parametrize("name", ["C101", "R101", "RC101"])
def test_solomon_bounds_lie_between_the_published_lp_and_the_best_plan(name):
    problem = orbound.read(data.ROOT / "solomon" / f"{name}.txt")
    travel, service, windows = (
        (10 * np.nan_to_num(each, posinf=0)).round().astype(int)
        for each in (problem.travel, problem.service_times, problem.time_windows)
    )
    demands, capacity = problem.demands.astype(int), int(problem.capacity)
    result = orbound.routing_bound(
        *solve_with_or_tools(travel, demands, capacity, service, windows, 25)
    )
    (lp,) = (
        float(row["lp_bound"])
        for row in data.rows("solomon/root-bounds.csv")
        if (row["file"], row["customers"]) == (f"{name}.txt", "100")
    )
    best = vrplib.read_solution(data.ROOT / "solomon" / f"{name}.sol")["cost"]
    assert lp - 1e-3 <= result.bound / 10 <= best
