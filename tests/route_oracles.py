"""Right answers by dynamic programming, where listing all paths would take too long.

Nothing here calls the code under test.
"""

import csv
import heapq
import json
import math
from functools import cache
from itertools import combinations, permutations
from pathlib import Path

import numpy as np

from tests import data, oracles

CLINICS_FRONT = Path(__file__).with_name("clinics-front.json")


def shortest_routes(travel, demands, capacity, service_times=None, time_windows=None):
    """The cost of the shortest feasible route through each set of customers."""
    travel, size = np.asarray(travel).tolist(), len(travel)
    service = [0] * size if service_times is None else service_times
    windows = [(0, math.inf)] * size if time_windows is None else time_windows
    best, labels = {}, {(frozenset(), 0): [(0, windows[0][0])]}
    while labels:
        longer = {}
        for (visited, last), pairs in labels.items():
            room = capacity - sum(demands[stop] for stop in visited)
            heads = [head for head in range(size) if head not in visited and demands[head] <= room]
            for cost, time in oracles.nondominated(pairs):
                for head in heads:
                    arrival = max(time + service[last] + travel[last][head], windows[head][0])
                    total = cost + travel[last][head]
                    if arrival > windows[head][1]:
                        continue
                    if head:
                        label = total, 0 if time_windows is None else arrival
                        longer.setdefault((visited | {head}, head), []).append(label)
                    elif visited:
                        best[visited] = min(total, best.get(visited, math.inf))
        labels = longer
    return best


def covering_lp_and_optimum(routes, size, vehicles=math.inf, fee=None):
    """Over routes as `shortest_routes` gives them. At a `fee`, a customer may be left out."""
    rows = np.array([[not node or node in stops for stops in routes] for node in range(size)])
    costs, ones = [*routes.values()], [1] * (size - 1)
    if fee is not None:
        rows, costs = np.hstack([rows, np.eye(size)[:, 1:]]), costs + [fee] * (size - 1)
    return (
        oracles.optimum(costs, rows, [0, *ones], [vehicles] + [math.inf] * (size - 1)),
        oracles.optimum(costs, rows, [0, *ones], [vehicles, *ones], integer=True),
    )


def length_against_longest(routes, size):
    """The front of total length and longest route, over all partitions into these routes."""

    @cache
    def front(left):
        if not left:
            return [(0, 0)]
        return oracles.nondominated(
            (cost + total, max(cost, longest))
            for stops, cost in routes.items()
            if min(left) in stops and stops <= left
            for total, longest in front(left - stops)
        )

    return front(frozenset(range(1, size)))


def tour_front_of_table(file, max_stops):
    """The front of a table of places with Euclidean distances, by best-first search on the stops.

    A further stop never makes a plan shorter. So sets of stops are met in order of length, and a
    set that is to shorten the walk must add a site near each point that is still too far.
    """
    places = list(csv.DictReader(file.read_text().splitlines()))
    roles = np.array([place["role"] for place in places])
    spots = np.array([(float(place["x"]), float(place["y"])) for place in places])
    distances = np.linalg.norm(spots[:, None] - spots, axis=-1)
    sites = np.flatnonzero((roles == "mandatory") | (roles == "optional"))
    walks, travel = distances[:, roles == "demand"], distances.tolist()
    assert roles[0] == "depot"

    @cache
    def route(stops):
        return min(oracles.length(travel, (0, *order, 0)) for order in permutations(stops))

    @cache
    def length(stops):
        if not stops:
            return 0
        first, *others = sorted(stops)
        groups = (each for size in range(max_stops) for each in combinations(others, size))
        return min(route((first, *each)) + length(stops - {first, *each}) for each in groups)

    mandatory = frozenset(np.flatnonzero(roles == "mandatory").tolist())
    queue, seen, front = [(length(mandatory), sorted(mandatory))], set(), [(0, math.inf)]
    while front[-1][1] > walks[sites].min(axis=0).max():
        cost, stops = heapq.heappop(queue)
        nearest = walks[stops].min(axis=0)
        if nearest.max() < front[-1][1]:
            front.append((cost, nearest.max()))
        nearer = walks[sites][:, nearest >= front[-1][1]] < front[-1][1]
        for site in sites[nearer[:, nearer.sum(axis=0).argmin()]].tolist():
            if (more := frozenset([*stops, site])) not in seen:
                seen.add(more)
                heapq.heappush(queue, (length(more), sorted(more)))
    return front[1:]


def clinics_front():
    """Of examples/clinics.csv with 5 stops. `python -m tests.route_oracles` finds it anew."""
    return json.loads(CLINICS_FRONT.read_text())


if __name__ == "__main__":
    points = tour_front_of_table(data.EXAMPLES / "clinics.csv", 5)
    CLINICS_FRONT.write_text(json.dumps(points) + "\n")
