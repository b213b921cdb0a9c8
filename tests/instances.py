"""Small random instances, each made from a seed."""

import math

import numpy as np
from hypothesis import strategies
from ortools.linear_solver import pywraplp

from orbound import Column, Decomposition
from orbound.pricing.paths.problem import PathProblem
from orbound.pricing.paths.resources import Resource

seeds = strategies.integers(0, 2**32 - 1)


def distances(rng, sites, points=0):
    """Sites × (sites + points): Euclidean, rounded, asymmetric, tied, or with roads missing."""
    kind = rng.choice(["euclidean", "rounded", "one spot", "asymmetric", "ties", "sparse"])
    spots = rng.uniform(0, 10, (sites + points, 2))
    if kind == "one spot":
        spots = spots[rng.integers(0, min(4, len(spots)), len(spots))]
    matrix = np.linalg.norm(spots[:sites, None] - spots, axis=-1)
    if kind == "rounded":
        matrix = np.floor(matrix / 2 + 0.5) * 2
    elif kind == "asymmetric":
        matrix = rng.uniform(0, 12, matrix.shape)
    elif kind == "ties":
        matrix = rng.choice([0.0, 1, 2, 9], matrix.shape)
    elif kind == "sparse":
        matrix[rng.random(matrix.shape) < 0.3] = math.inf
    return matrix


def tour(seed):
    """The arguments of a `CoveringTour`."""
    rng = np.random.default_rng(seed)
    sites = int(rng.choice([1, 2, 4, 5, 6, 6, 7, 7, 7]))
    matrix = distances(rng, sites, rng.integers(0, 8))
    share = rng.choice([0, 0.3, 0.6, 1])
    return {
        "travel": matrix[:, :sites],
        "cover": matrix[:, sites:],
        "mandatory": [site for site in range(1, sites) if rng.random() < share],
        "max_stops": [None, 1, 2, 2, 3, 4][rng.integers(6)],
        "max_length": [None, None, 14, 20][rng.integers(4)],
    }


def paths(seed):
    """The arguments of a `PathProblem`, with each resource as the arguments of a `Resource`."""
    rng = np.random.default_rng(seed)
    size = int(rng.choice([2, 4, 5, 6, 7, 7, 7]))
    travel = distances(rng, size)
    source, sink = (0, 0) if rng.random() < 0.6 else rng.integers(0, size, 2).tolist()
    opens = rng.uniform(0, 25, size).round(rng.integers(0, 3))
    opens[source] /= 10
    windows = np.stack([opens, opens + rng.choice([3, 12, math.inf], size)], axis=1)
    windows[sink, 1] = rng.choice([45, math.inf])
    kinds = [
        {"use": np.ones(size), "limit": rng.integers(2, 6)},
        {"use": rng.integers(0, 4, size), "limit": rng.integers(0, 9)},
        {"use": travel, "limit": rng.integers(10, 35)},
        {"use": distances(rng, size), "windows": windows},
        {"use": travel, "limit": rng.choice([30, math.inf]), "minimum": rng.integers(1, 28)},
        {"use": rng.integers(0, 3, size), "minimum": rng.integers(1, 5)},
    ]
    covers = rng.random((size, rng.choice([0, 0, 3, 6, 70]))) < 0.35
    covers[[source, sink]] = False
    items = covers.shape[1]
    return {
        "costs": travel - rng.uniform(0, rng.choice([0, 6, 14]), size).round(rng.integers(0, 9)),
        "resources": [kind for kind in kinds if rng.random() < 0.28],
        "source": source,
        "sink": sink,
        "covers": covers,
        "prizes": rng.uniform(0, 40 / max(items, 1), items) * (rng.random(items) < 0.95),
    }


def rich_paths(seed):
    """`paths` with pickups and deliveries, a load that falls, groups, or a span."""
    arguments, rng = paths(seed), np.random.default_rng([seed, 1])
    size, ends = len(arguments["costs"]), (arguments["source"], arguments["sink"])
    stops = rng.permutation([vertex for vertex in range(size) if vertex not in ends]).tolist()
    resources = arguments["resources"][: rng.integers(0, 3)]
    pairs = list(zip(stops[::2], stops[1::2], strict=False))[: rng.integers(0, 4)]
    if len(stops) > 2 and rng.random() < 0.15:
        pairs.append((stops[0], stops[2]))  # One pickup has two deliveries.
    load = rng.integers(-3, 4, size) * rng.integers(2)
    for pickup, delivery in pairs:
        load[pickup] = rng.integers(1, 4)
        load[delivery] = -load[pickup]
    if rng.random() < 0.6:
        resources.append({"use": load, "limit": rng.integers(2, 6)})
    if rng.random() < 0.7:
        digits, epoch = rng.choice([0, 0, 1, 9]), rng.choice([0, 0, 1000])
        opens = epoch + rng.uniform(0, 35, size).round(digits)
        windows = np.stack([opens, opens + rng.choice([0, 6, 20, math.inf], size)], axis=1)
        windows[ends[0], 0], windows[ends[1], 1] = 0, epoch + rng.choice([70, math.inf])
        optional = {
            "departure": (epoch + 1, epoch + rng.choice([1, 8, math.inf])),
            "max_span": rng.integers(10, 40),
            "waiting_cost": rng.choice([0.1, 1, 3]),
        }
        if "departure" in (chosen := [name for name in optional if rng.random() < 0.6]):
            windows[ends[1], 0] = epoch + rng.choice([0, 30])
        clock = {"use": distances(rng, size).round(digits) / 2, "windows": windows}
        resources.append(clock | {name: optional[name] for name in chosen})
    groups = [rng.permutation(stops)[:3].tolist() for _ in range(rng.choice([0, 0, 1, 2]))]
    return arguments | {"resources": resources, "pairs": pairs, "groups": groups}


def path_problem(arguments):
    resources = [Resource(**each) for each in arguments["resources"]]
    return PathProblem(**{**arguments, "resources": resources})


def routing(seed):
    """The arguments of a `Routing`."""
    rng = np.random.default_rng(seed)
    size = int(rng.choice([1, 2, 4, 5, 6, 6, 7]))
    opens = np.append(0, rng.integers(0, 25, size - 1))
    optional = {
        "max_vehicles": rng.integers(1, 4),
        "max_length": rng.integers(20, 40),
        "min_length": rng.integers(1, 20),
        "service_times": np.append(0, rng.integers(0, 3, size - 1)),
        "time_windows": np.stack([opens, opens + np.append(60, rng.integers(4, 25, size - 1))], 1),
    }
    return {
        "travel": distances(rng, size),
        "demands": np.append(0, rng.integers(0, 5, size - 1)),
        "capacity": rng.integers(4, 12),
        **{name: value for name, value in optional.items() if rng.random() < 0.4},
    }


def sets(seed):
    """The costs and the matrix of a bi-objective set problem: whole, real or tied."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, 7), rng.integers(1, 13)
    costs = rng.uniform(0, rng.choice([3, 50]), (2, columns)).round(rng.choice([0, 0, 1, 7]))
    return costs, (rng.random((rows, columns)) < rng.choice([0.25, 0.45])).astype(int)


def decomposition(costs, matrix, second, exactly=False):
    """A set problem as a user would state it, with a plain function and both heuristics."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    rows = [solver.Constraint(1, 1 if exactly else math.inf) for _ in matrix]
    columns = [
        Column(cost, dict(zip(rows, entries, strict=True)))
        for cost, entries in zip(np.transpose(costs).tolist(), matrix.T.tolist(), strict=True)
    ]

    def price(duals):
        allowed = [column for column in columns if column.second_cost <= duals.level]
        return min(allowed, key=duals.reduced_cost, default=None)

    def others(column, duals):
        return [each for each in columns if each.second_cost < column.second_cost]

    return Decomposition(solver, price, second=second, vary=others, adapt=others)


def fractional_tour(seed, sites=8):
    """A `tour` whose LP is seldom whole: many rows, and short routes."""
    rng = np.random.default_rng(seed)
    matrix, far = distances(rng, sites, 9), rng.choice([0, 10])
    matrix[0] += far
    matrix[:, 0] += far
    return {
        "travel": matrix[:, :sites],
        "cover": matrix[:, sites:],
        "mandatory": list(range(1, rng.integers(1, sites - 1))),
        "max_stops": int(rng.integers(2, 4)),
        "max_length": [None, None, 2 * far + 16][rng.integers(3)],
    }


def fractional_routing(seed):
    rng = np.random.default_rng(seed)
    demands = np.append(0, rng.integers(2, 6, 6))
    return {"travel": distances(rng, 7), "demands": demands, "capacity": rng.integers(7, 12)}
