"""Runs one peer at its defaults, in the peers' environment, on an instance from standard input."""

import json
import logging
import signal
import sys
import time
from collections.abc import Callable
from typing import Any

import networkx as nx

Solve = Callable[[], float]


def pathwyse(costs: list[list[int]], demands: list[int], capacity: int) -> Solve:
    from routepricer import PWSolver

    size, solver = len(costs), PWSolver()
    solver.createProblem()
    solver.setNumNodes(size + 1)
    solver.setDirected(True)
    solver.setCyclic(True)
    solver.setOrigin(0)
    solver.setDestination(size)
    solver.initProblem()
    load = solver.addResource("CAP")
    solver.setResBounds(load, 0, capacity)
    for tail, head in arcs(size):
        solver.addArc(tail, head or size)
        solver.setArcCost(tail, head or size, costs[tail][head])
    for vertex in range(1, size):
        solver.setResNodeConsumption(load, vertex, demands[vertex])
    solver.buildProblem()
    solver.setupAlgorithms()

    def solve() -> float:
        solver.solve()
        return solver.getSolutionObjective(0)

    return solve


def cspy(costs: list[list[int]], demands: list[int], capacity: int) -> Solve:
    import numpy as np
    from cspy import BiDirectional

    graph = nx.DiGraph(n_res=1)
    for tail, head in arcs(len(costs)):
        use = np.array([demands[head]], dtype=float)
        graph.add_edge(tail or "Source", head or "Sink", weight=costs[tail][head], res_cost=use)
    solver = BiDirectional(graph, [float(capacity)], [0.0], elementary=True)

    def solve() -> float:
        solver.run()
        return solver.total_cost

    return solve


def vrpy(
    travel: list[list[float]],
    demands: list[int],
    capacity: int,
    service: list[float],
    windows: list[list[float]],
) -> Solve:
    from vrpy import VehicleRoutingProblem

    logging.disable()
    graph = nx.DiGraph()
    for tail, head in arcs(len(travel)):
        distance = travel[tail][head]
        graph.add_edge(tail or "Source", head or "Sink", cost=distance, time=distance)
    for name, data in graph.nodes.items():
        node = 0 if name in ("Source", "Sink") else name
        lower, upper = windows[node]
        data.update(demand=demands[node], service_time=service[node], lower=lower, upper=upper)
    problem = VehicleRoutingProblem(graph, load_capacity=capacity, time_windows=True)

    def solve() -> float:
        problem.solve()
        return problem._lower_bound[-1]

    return solve


def arcs(size: int) -> list[tuple[int, int]]:
    return [(tail, head) for tail in range(size) for head in range(size) if tail != head]


def main() -> None:
    peers: dict[str, Any] = {"pathwyse": pathwyse, "cspy": cspy, "vrpy": vrpy}
    solve = peers[sys.argv[1]](**json.load(sys.stdin))
    signal.setitimer(signal.ITIMER_REAL, float(sys.argv[2]))
    start = time.perf_counter()
    value = solve()
    print("\n" + json.dumps([time.perf_counter() - start, value]))


if __name__ == "__main__":
    main()
