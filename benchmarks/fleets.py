"""Bounds and plans for fleets, pickups and deliveries, tours, large files, and OR-Tools' models.

Run `python -m benchmarks.fleets PART [NAME...]`, where the names pick some of the part's cases.
"""

import resource
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import orbound
from benchmarks import data, routing_models
from orbound.problems.local_search.annealing import cover_with_routes
from orbound.problems.routing.pyvrp_search import PyvrpSearch
from orbound.support.budget import Budget

SEVERAL_DEPOTS = {"p01": 576.87, "p02": 473.53, "p03": 641.19, "p12": 1318.95}
SEVERAL_DEPOTS |= {"pr01": 861.32, "pr07": 1089.56}
"""The best published plans for the files of Cordeau, Gendreau and Laporte."""

FIRST_PLANS = {"cvrp/A-n54-k7.vrp": 1167, "cvrp/E-n76-k10.vrp": 830, "cvrp/P-n60-k15.vrp": 968}
FIRST_PLANS |= {"cvrp/X-n200-k36.vrp": 58578, "solomon/R105.txt": 1355.3}
FIRST_PLANS |= {"solomon/RC108.txt": 1114.2}
"""With their published optima."""


def guide(names: list[str]) -> Iterator[str]:
    for topic in names or [*routing_models.TOPICS, *routing_models.UNREAD]:
        for seed in range(3):
            town = routing_models.town_on(topic, seed)
            yield f"{topic} {seed}: " + _improved(town, 0, time_limit=10, exact=True)


def against_guided_local_search(names: list[str], seconds: float = 30) -> Iterator[str]:
    for topic, vehicles in ("capacity", 12), ("windows", 16), ("mixed fleet", 14):
        if not names or topic in names:
            town = routing_models.town_on(topic, 0, 100, vehicles)
            yield f"{topic}: " + _improved(town, seconds, time_limit=seconds)


def files(names: list[str]) -> Iterator[str]:
    """Up to 100 customers, and ten of Li and Lim's."""
    pickups = data.folder("pickup-delivery").glob("l[cr]10[1-5].txt")
    for path in _chosen([*data.folder("fleets").glob("*.vrp"), *pickups], names):
        problem = orbound.read(path, round="nearest" if path.name[0] == "M" else "none")
        if len(problem.names) - problem.depots <= 100 or len(problem.pairs):
            yield _solved(path, problem, 60)


def large(names: list[str]) -> Iterator[str]:
    for path in _chosen(data.folder("cvrp").glob("X-n*0[12]-k[34]*.vrp"), names):
        line = _solved(path, orbound.read(path), 120)
        yield f"{line}, {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GB"


def first_plans(names: list[str]) -> Iterator[str]:
    """PyVRP as orbound calls it, and our annealing with about the same processor time."""
    for name, best in FIRST_PLANS.items():
        problem = orbound.read(data.folder(name), max_vehicles=np.inf)
        search, plan = PyvrpSearch(problem.master, patient=False), None
        paths, column = problem.fleets[0].paths, problem.master.column_makers[0]
        cover_with_routes(paths, [], 10, Budget())
        rate, spent = 5000 / _seconds(cover_with_routes, paths, [], 5000, Budget())[1], 0.0
        for step in search.construct, search.improve, search.improve:
            plan, seconds = _seconds(step, plan or {}, Budget())
            spent += seconds
            routes = cover_with_routes(paths, [], round(rate * spent), Budget()) or []
            theirs, ours = sum(c.cost for c in plan), sum(column((0, *r, 0)).cost for r in routes)
            gaps = f"PyVRP {theirs / best - 1:.2%}, ours {ours / best - 1:.2%}"
            yield f"{name}, {spent:.1f} s: {gaps}"


def _seconds(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def tours(names: list[str]) -> Iterator[str]:
    for cities in map(int, names or [50, 100, 200]):
        for seed in range(3):
            spots = np.random.default_rng(seed).uniform(0, 1000, (cities, 2))
            travel = np.linalg.norm(spots[:, None] - spots, axis=-1).round()
            result = orbound.solve(orbound.Routing(travel, max_vehicles=1), time_limit=60)
            yield f"{cities} cities: {result}, {result.statistics['seconds']:.1f} s"


def _chosen(paths: Iterable[Path], names: list[str]) -> list[Path]:
    return sorted(path for path in paths if not names or any(map(path.match, names)))


def _best_known(path: Path, problem: orbound.Routing) -> float | None:
    if not path.with_suffix(".sol").exists():
        return SEVERAL_DEPOTS.get(path.stem.removeprefix("md-"))
    lines = path.with_suffix(".sol").read_text().splitlines()
    numbers = (line.partition(":")[2].split() for line in lines if line.startswith("Route"))
    return orbound.check(problem, [[problem.names[int(k)] for k in r] for r in numbers]).objectives[
        0
    ]


def _solved(path: Path, problem: orbound.Routing, seconds: float) -> str:
    """Where no plan is published, the bound is held against ours."""
    result = orbound.solve(problem, time_limit=seconds)
    cost = min((each.objectives[0] for each in result.solutions), default=np.inf)
    best = _best_known(path, problem) or cost
    return (
        f"{path.stem}: bound {result.bound / best - 1:+.2%}, plan {cost:.2f} "
        f"{cost / best - 1:+.2%}, {result.status}, {result.statistics['seconds']:.1f} s"
    )


def _improved(town: routing_models.Town, seconds: float, **options: float) -> str:
    theirs, start = town.solved(seconds), time.perf_counter()
    result = orbound.routing_bound(town.model, town.manager, theirs, improve=True, **options)
    return (
        f"OR-Tools {theirs and theirs.ObjectiveValue()}, ours {result.upper.points}, {result}, "
        f"{time.perf_counter() - start:.1f} s {' '.join(result.notes)}"
    )


if __name__ == "__main__":
    parts = guide, against_guided_local_search, files, large, tours, first_plans
    for line in {each.__name__: each for each in parts}[sys.argv[1]](sys.argv[2:]):
        print(line, flush=True)
