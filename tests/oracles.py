"""Right answers by brute force and by HiGHS. Nothing here calls the code under test."""

import math
from itertools import pairwise, permutations, product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def length(matrix, path):
    return sum(matrix[a][b] for a, b in pairwise(path))


def keeps(resource, path):
    """Whether a path keeps to a resource, given as the arguments of `Resource`."""
    use, windows = np.asarray(resource["use"]), resource.get("windows")
    value = 0 if windows is None else resource.get("departure", windows[path[0]])[0]
    for a, b in pairwise(path):
        value += use[a, b] if use.ndim == 2 else use[b]
        value = max(value, 0 if windows is None else windows[b][0])
        most = min(resource.get("limit", math.inf), math.inf if windows is None else windows[b][1])
        if value == math.inf or value > most + 1e-9:
            return False
    if "max_span" in resource and span(resource, path) > resource["max_span"] + 1e-9:
        return False
    return resource.get("minimum", 0) - 1e-9 <= value


def span(resource, path):
    """The time that a path takes if it leaves as late as it may, given that it can be on time."""
    use, windows = resource["use"], resource["windows"]
    leaves = min(
        resource.get("departure", windows[path[0]])[1],
        max(np.max(np.asarray(windows)[:, 0]), resource.get("departure", [0])[0]),
        *(windows[path[k]][1] - length(use, path[: k + 1]) for k in range(1, len(path))),
    )
    time = leaves
    for a, b in pairwise(path):
        time = max(time + use[a][b], windows[b][0])
    return time - leaves


def keeps_together(path, pairs=(), groups=()):
    return all(
        (a in path) == (b in path) and (a not in path or path.index(a) < path.index(b))
        for a, b in pairs
    ) and all(len(set(group) & set(path)) < 2 for group in groups)


def all_paths(costs, resources=(), source=0, sink=0, covers=None, prizes=(), **together):
    """The cost of every feasible elementary path."""
    inner = [vertex for vertex in range(len(costs)) if vertex not in (source, sink)]
    found = {}
    for size in range(source == sink, len(inner) + 1):
        for middle in permutations(inner, size):
            path = (source, *middle, sink)
            if together and not keeps_together(path, **together):
                continue
            if length(costs, path) < math.inf and all(keeps(each, path) for each in resources):
                earned = sum(p for k, p in enumerate(prizes) if any(covers[v][k] for v in path))
                found[path] = length(costs, path) - earned
                for each in (each for each in resources if "waiting_cost" in each):
                    waiting = span(each, path) - length(each["use"], path)
                    found[path] += each["waiting_cost"] * waiting
    return found


def optimum(costs, matrix, lower, upper=math.inf, integer=False):
    """The least cost of nonnegative columns, which are the matrix's; +inf if infeasible."""
    if not len(costs):
        return (
            0.0 if np.all(np.asarray(lower) <= 0) and np.all(np.asarray(upper) >= 0) else math.inf
        )
    rows = [LinearConstraint(np.asarray(matrix, float), lower, upper)] if len(matrix) else []
    options = {"mip_rel_gap": 0, "presolve": False}
    result = milp(costs, constraints=rows, integrality=integer, bounds=Bounds(0), options=options)
    return {0: result.fun, 2: math.inf, 3: -math.inf}[result.status]


def nondominated(points):
    front = []
    for x, y in sorted((round(x, 9), y) for x, y in points):
        if not front or y < front[-1][1]:
            front.append((x, y))
    return front


def tour_routes(travel, max_stops=None, max_length=None):
    """The shortest feasible route through each set of sites."""
    limits = [
        {"use": np.arange(len(travel)) > 0, "limit": max_stops or math.inf},
        {"use": travel, "limit": max_length or math.inf},
    ]
    best = {}
    for path, cost in all_paths(travel, limits).items():
        stops = frozenset(path[1:-1])
        best[stops] = min(cost, best.get(stops, math.inf))
    return best


def walk(cover, stops):
    """The cover distance of a set of stops."""
    points = range(np.shape(cover)[1])
    return max((min((cover[s][w] for s in stops), default=math.inf) for w in points), default=0)


def tour_front(travel, cover, mandatory, **limits):
    routes = tour_routes(travel, **limits)
    best = {frozenset(): 0.0}
    for _ in travel:
        for visited, cost in list(best.items()):
            for stops, extra in routes.items():
                best[visited | stops] = min(best.get(visited | stops, math.inf), cost + extra)
    points = [(cost, walk(cover, stops)) for stops, cost in best.items() if stops >= set(mandatory)]
    return nondominated(point for point in points if point[1] < math.inf)


def tour_lp(radius, travel, cover, mandatory, **limits):
    routes = tour_routes(travel, **limits)
    rows = [[site in stops for stops in routes] for site in mandatory]
    rows += [[any(point[s] <= radius for s in stops) for stops in routes] for point in cover.T]
    return optimum(list(routes.values()), rows, np.ones(len(rows)))


def check_tour(solution, travel, cover, mandatory, max_stops=None, max_length=None):
    """Asserts that a solution, with sites by number, is feasible and has the values it claims."""
    lengths = [length(travel, (0, *route, 0)) for route in solution.routes]
    stops = {stop for route in solution.routes for stop in route}
    assert all(
        len(set(route)) == len(route) <= (max_stops or math.inf) for route in solution.routes
    )
    assert all(each <= (max_length or math.inf) + 1e-9 for each in lengths)
    assert 0 not in stops and stops >= set(mandatory)
    true = (sum(lengths), walk(cover, stops))[: len(solution.objectives)]
    assert np.allclose(solution.objectives, true, rtol=1e-9, atol=0)


def routing_limits(travel, demands, capacity, **given):
    duration = travel + given.get("service_times", np.zeros(len(travel)))[:, None]
    lengths = {"limit": given.get("max_length", math.inf), "minimum": given.get("min_length", 0)}
    return [
        {"use": demands, "limit": capacity},
        {"use": duration, **lengths},
        {"use": duration, "windows": given.get("time_windows")},
    ]


def routing_optima(allows=lambda route: True, **arguments):
    """The covering LP over all routes, and the best plan that visits each customer once."""
    paths = all_paths(arguments["travel"], routing_limits(**arguments))
    best = {}
    for path in filter(lambda path: allows(path[1:-1]), paths):
        best[frozenset(path)] = min(paths[path], best.get(frozenset(path), math.inf))
    size, fleet = len(arguments["travel"]), arguments.get("max_vehicles", math.inf)
    rows = [[node in stops for stops in best] for node in range(size)]
    costs, lower = list(best.values()), [0] + [1] * (size - 1)
    return (
        optimum(costs, rows, lower, [fleet] + [math.inf] * (size - 1)),
        optimum(costs, rows, lower, [fleet, *lower[1:]], integer=True),
    )


def check_routing(solution, **arguments):
    """Asserts that a solution, with customers by number, is feasible and costs what it claims."""
    travel, paths = arguments["travel"], [(0, *route, 0) for route in solution.routes]
    assert sorted(stop for route in solution.routes for stop in route) == [*range(1, len(travel))]
    assert len(paths) <= arguments.get("max_vehicles", math.inf)
    assert all(keeps(limit, path) for path in paths for limit in routing_limits(**arguments))
    assert math.isclose(solution.objectives[0], sum(length(travel, path) for path in paths))


def subset_front(costs, matrix, exactly):
    """The front of set covering or partitioning, over all subsets of columns."""
    subsets = np.array(list(product((0, 1), repeat=np.shape(matrix)[1])))
    counts = subsets @ np.transpose(matrix)
    feasible = subsets[((counts == 1) if exactly else (counts >= 1)).all(axis=1)]
    return nondominated((x, round(y, 9)) for x, y in (feasible @ np.transpose(costs)).tolist())


def routing_front(**arguments):
    """Total length against the longest route, by an integer program for each length of a route."""
    _, length_limit, _ = routing_limits(**arguments)
    paths = all_paths(arguments["travel"], routing_limits(**arguments))
    by_route = {path[1:-1]: round(length(length_limit["use"], path), 9) for path in paths}
    best = {}
    for route, duration in by_route.items():
        best[frozenset(route)] = min(duration, best.get(frozenset(route), math.inf))
    points = [
        (routing_optima(lambda route, most=most: by_route[route] <= most, **arguments)[1], most)
        for most in {0, *best.values()}
    ]
    return nondominated(point for point in points if point[0] < math.inf)


def encloses(result, front):
    """Asserts that the lower set admits each point of the front, and that no plan beats one."""
    for x, y in front:
        assert result.lower.at(y + 1e-8) <= x + 1e-7
    for x, y in result.upper.points:
        assert any(a <= x + 1e-7 and b <= y + 1e-7 for a, b in front)
    assert (result.status == "infeasible") <= (not front)
    if result.status == "optimal":
        assert np.shape(result.upper.points) == np.shape(front)
        assert np.allclose(result.upper.points, front)


def subset_row_count(stops, members, memory):
    """Half the members in each stretch of the route that keeps to the arcs of the memory."""
    stretches = [[]]
    for before, stop in zip((None, *stops), stops, strict=False):
        if memory is not None and (before, stop) not in memory:
            stretches.append([])
        stretches[-1].append(stop)
    return sum(sum(stop in members for stop in each) // 2 for each in stretches)
