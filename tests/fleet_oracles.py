"""Tiny routing problems with unequal fleets, and their optima by trying every plan.

Nothing here calls the code under test. Times are whole, so every departure can be tried.
"""

import math
from functools import cache
from itertools import combinations_with_replacement, pairwise, permutations, product

import numpy as np

HORIZON = 45


def random_fleet(seed, customers=4):
    """The arguments of a `Routing`, with its vehicle types and groups as dicts."""
    rng = np.random.default_rng(seed)
    depots = int(rng.integers(1, 3))
    size = depots + customers

    def maybe(chance=0.3):
        return bool(rng.random() < chance)

    def number(low, high):
        return int(rng.integers(low, high))

    def matrix():
        drawn = rng.integers(1, 9, (size, size))
        return np.minimum(drawn, drawn.T) if symmetric else drawn

    def some(count):
        return (depots + rng.permutation(customers)[:count]).tolist()

    def vehicle_type():
        options = {
            "capacity": number(3, 12),
            "fixed_cost": number(1, 15),
            "distance_cost": number(0, 4),
            "duration_cost": number(1, 3),
            "travel": matrix(),
            "travel_times": matrix(),
            "shift": (number(0, 8), number(20, HORIZON)),
            "max_duration": number(10, 30),
            "customers": some(customers - 1),
            "used_when_empty": True,
            **({"end": number(0, depots)} if maybe(0.7) else {"returns": False}),
        }
        chosen = {name: value for name, value in options.items() if maybe()}
        return {"count": number(1, 3), "start": number(0, depots), **chosen}

    symmetric, demands, pairs = maybe(0.5), rng.integers(0, 4, size), [some(2)] * maybe()
    for pickup, delivery in pairs:
        demands[delivery] = -demands[pickup]
    opens = np.where(np.arange(size) < depots, 0, rng.integers(0, 20, size))
    closes = np.where(np.arange(size) < depots, HORIZON, opens + rng.integers(4, 20, size))
    groups = [
        {
            "customers": some(number(2, 4)),
            "penalty": number(0, 20) if maybe(0.5) else math.inf,
            "count": number(1, 3),
            "per_visit": maybe(0.5),
        }
        for _ in range(maybe() + maybe(0.15))
    ]
    return {
        "travel": matrix(),
        "demands": demands,
        "capacity": 8,
        "depots": depots,
        "vehicles": [vehicle_type() for _ in range(number(1, 3))],
        "service_times": rng.integers(0, 3, size) * (np.arange(size) >= depots) * maybe(0.5),
        "time_windows": np.stack([opens, closes], axis=1) if maybe(0.5) else None,
        "penalties": np.where(rng.random(size) < 0.5 * maybe(), rng.integers(0, 20, size), np.inf),
        "groups": groups,
        "pairs": pairs,
        "max_vehicles": 2 if maybe(0.2) else None,
        "global_span_cost": number(1, 5) * maybe(0.25),
    }


def plans(given):
    """Each way to hand out some of the customers: a route for each vehicle."""
    customers = range(given["depots"], len(given["travel"]))
    fleet = sum(kind["count"] for kind in given["vehicles"])
    for count in range(len(customers) + 1):
        for order in permutations(customers, count):
            for cuts in combinations_with_replacement(range(count + 1), fleet - 1):
                yield [order[a:b] for a, b in pairwise((0, *cuts, count))]


def pricing(given):
    """Returns the function from a plan to its cost, which is +inf if it is infeasible."""
    owners = [k for k, kind in enumerate(given["vehicles"]) for _ in range(kind["count"])]
    trips = cache(lambda k, route: _trips(given, given["vehicles"][k], route))

    def cost(plan):
        missed = _penalties(given, {stop for route in plan for stop in route})
        if missed == math.inf or sum(map(bool, plan)) > (given["max_vehicles"] or math.inf):
            return math.inf
        options = [trips(*each) for each in zip(owners, plan, strict=True)]
        if not (rate := given["global_span_cost"]) or not all(options):
            return missed + sum(min((t[0] for t in each), default=math.inf) for each in options)

        def from_(first, last):
            fits = ((c for c, a, b in each if first <= a and b <= last) for each in options)
            return rate * (last - first) + sum(min(each, default=math.inf) for each in fits)

        leaving = {0, *(a for each in options for _, a, _ in each if a < math.inf)}
        ending = {0, *(b for each in options for _, _, b in each if b > -math.inf)}
        spans = ((a, b) for a, b in product(leaving, ending) if a <= b)
        least = sum(min(each)[0] for each in options)
        best = math.inf
        for first, last in sorted(spans, key=lambda span: span[1] - span[0]):
            if least + rate * (last - first) >= best:
                break
            best = min(best, from_(first, last))
        return missed + best

    return cost


def optimum(given):
    return min(map(pricing(given), plans(given)))


def _penalties(given, visited):
    grouped = {each for group in given["groups"] for each in group["customers"]}
    left_out = set(range(given["depots"], len(given["travel"]))) - visited
    penalties = given["penalties"]
    total = sum(penalties[k] for k in left_out if k not in grouped or penalties[k] < math.inf)
    for group in given["groups"]:
        if missing := group["count"] - len(visited & set(group["customers"])):
            times = missing if group["per_visit"] else 1
            total += group["penalty"] * times if missing > 0 else math.inf
    return total


def _trips(given, kind, route):
    """The cost, the departure and the end of each feasible way to drive a route."""
    start, fixed = kind["start"], kind.get("fixed_cost", 0)
    end = [kind.get("end", start)] * kind.get("returns", True)
    if not route and (not kind.get("used_when_empty") or end in ([], [start])):
        return [(fixed * kind.get("used_when_empty", 0), math.inf, -math.inf)]
    loads = np.cumsum([0, *given["demands"][list(route)]])
    paired = ([stop for stop in route if stop in pair] in ([], pair) for pair in given["pairs"])
    allowed = set(route) <= set(kind.get("customers", route))
    if loads.max() > kind.get("capacity", given["capacity"]) or not all(paired) or not allowed:
        return []
    travel = kind.get("travel", given["travel"])
    times, service = kind.get("travel_times", travel), given["service_times"]
    windows, path = given["time_windows"], [start, *route, *end]
    windows = [(0, math.inf)] * len(travel) if windows is None else windows
    first, last = kind.get("shift", (0, math.inf))
    cost = fixed + kind.get("distance_cost", 1) * sum(travel[arc] for arc in pairwise(path))
    found = []
    for leaves in range(first, HORIZON + 1):
        time, on_time = leaves, True
        for tail, head in pairwise(path):
            time = max(time + service[tail] + times[tail, head], windows[head][0])
            on_time &= time <= windows[head][1]
        time += service[path[-1]]
        if on_time and time <= last and time - leaves <= kind.get("max_duration", math.inf):
            found.append((cost + kind.get("duration_cost", 0) * (time - leaves), leaves, time))
    return found
