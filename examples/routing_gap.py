"""How far from optimal is the solution that OR-Tools' routing library found?"""

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

import orbound


def solve_with_or_tools(travel, demands, capacity, service_times, time_windows, vehicles):
    """An ordinary model with time windows, all in whole numbers. orbound plays no part in it."""
    manager = pywrapcp.RoutingIndexManager(len(travel), vehicles, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(travel.tolist()))
    model.AddDimension(
        model.RegisterUnaryTransitVector(demands.tolist()), 0, capacity, True, "load"
    )
    duration = model.RegisterTransitMatrix((travel + service_times[:, None]).tolist())
    horizon = int(time_windows[0, 1])
    model.AddDimension(duration, horizon, horizon, False, "time")
    for node, (opens, closes) in enumerate(time_windows.tolist()[1:], start=1):
        model.GetDimensionOrDie("time").CumulVar(manager.NodeToIndex(node)).SetRange(opens, closes)

    parameters = pywrapcp.DefaultRoutingSearchParameters()
    strategies = routing_enums_pb2.FirstSolutionStrategy
    parameters.first_solution_strategy = strategies.PARALLEL_CHEAPEST_INSERTION
    parameters.time_limit.seconds = 10
    return model, manager, model.SolveWithParameters(parameters)


if __name__ == "__main__":
    random = np.random.default_rng(1)
    spots, opens = random.uniform(0, 100, (16, 2)), random.integers(100, 500, 16)
    windows = np.stack([opens, opens + 90], axis=1)
    windows[0] = 0, 800
    travel = np.linalg.norm(spots[:, None] - spots, axis=-1).round().astype(int)
    demands, service = np.append(0, random.integers(1, 20, 15)), np.append(0, np.full(15, 10))
    model, manager, solution = solve_with_or_tools(travel, demands, 50, service, windows, 6)

    result = orbound.routing_bound(model, manager, solution, time_limit=60)
    print(f"cost {solution.ObjectiveValue()}, bound {result.bound:g}")
    print(f"at most {result.gap['relative']:.1%} from optimal")
