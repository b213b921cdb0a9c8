"""The examples print the values that brute force or HiGHS gives, and the docstrings are true."""

import doctest
import importlib
import math
import pkgutil
import runpy
import shutil
from functools import cache
from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pytest
from ortools.sat.python import cp_model

import orbound
from tests import data, oracles, route_oracles


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(data.EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def assignment(given):
    profits, hours, jobs = np.array(given["profits"]), np.array(given["hours"]), np.arange(6)
    best = max(
        profits[machines, jobs].sum()
        for machines in product(range(3), repeat=6)
        if (np.bincount(machines, hours[machines, jobs], 3) <= [30, 28, 32]).all()
    )
    return [f"profit {best}; no plan earns over {best}"]


def bin_packing(given):
    """The sizes add up to five full bins, and the example prints bins that hold them."""
    bins = [column.data for column, _ in given["result"].solutions[0].columns]
    assert sorted(item for each in bins for item in each) == list(range(len(given["sizes"])))
    assert all(np.take(given["sizes"], each).sum() <= 100 for each in bins)
    return [f"optimal: {math.ceil(sum(given['sizes']) / 100)} bins"]


def clinics(_):
    front = route_oracles.clinics_front()
    return [f"walk {y:5.1f}: drive {x:5.1f}, and at least {x:5.1f}" for x, y in front]


def compact_front(_):
    durations, due = np.array([[9, 7, 5, 4, 2, 1], [10, 14, 22, 19, 26, 28]])
    orders = np.array([*permutations(range(6))])
    ends = durations[orders].cumsum(axis=1)
    delays = (ends - due[orders]).max(axis=1, initial=0)
    front = oracles.nondominated(zip(ends.sum(axis=1), delays, strict=True))
    return [f"{len(front)} points", *(f"time {x}, worst delay {y}:" for x, y in front)]


def cutting_stock(_):
    patterns = np.array(
        [p for p in product(range(8), repeat=4) if np.dot(p, [45, 36, 31, 14]) <= 100]
    )
    lp, best = (
        oracles.optimum(np.ones(len(patterns)), patterns.T, [97, 610, 395, 211], integer=integer)
        for integer in (False, True)
    )
    return [f"{best:.0f} rolls; no plan beats {lp:.2f}"]


def extend_the_tree(given):
    travel = np.linalg.norm(given["spots"][:, None] - given["spots"], axis=-1)
    routes = route_oracles.shortest_routes(travel, given["demands"], 17)
    return [f"optimal: {route_oracles.covering_lp_and_optimum(routes, 13)[1]:.2f},"]


def min_max(_):
    weights = np.array([7.5, 9, 4.2, 6, 3.1, 8, 5.5, 2])
    bins = np.array([each for each in product((0, 1), repeat=8) if 0 < sum(each) <= 4])

    @cache
    def front(left):
        first = [each for each in bins if each[left.index(1)] and (each <= left).all()]
        return oracles.nondominated(
            (count + 1, max(heaviest, round(each @ weights, 6)))
            for each in first
            for count, heaviest in (front(tuple(left - each)) if (left - each).any() else [(0, 0)])
        )

    return [f"{x} bins of at most {y:g}; at least {x:.2f}" for x, y in front((1,) * 8)]


def own_routes(given):
    routes = route_oracles.shortest_routes(given["travel"], given["demands"], 20)
    lp, best = route_oracles.covering_lp_and_optimum(routes, 13, vehicles=2, fee=40)
    return [f"cost {best:.1f}; no plan costs under {lp:.1f}"]


def road_clinics(given):
    km = dict(nx.all_pairs_dijkstra_path_length(given["roads"], weight="length"))
    sites = ["market", "school", "mill", "ford"]
    routes = [
        (oracles.length(km, ("hospital", *stops, "hospital")), set(stops))
        for size in (1, 2, 3)
        for stops in permutations(sites, size)
        if not {"mill", "ford"} <= set(stops)
    ]
    points = []
    for plan in (plan for size in (1, 2, 3) for plan in combinations(routes, size)):
        stops = set.union(*(stops for _, stops in plan))
        walk = max(min(km[home][stop] for stop in stops) for home in ["ridge", "lake", "school"])
        points += [(sum(length for length, _ in plan), walk)] * ("market" in stops)
    return [f"drive {x} km, walk {y} km:" for x, y in oracles.nondominated(points)]


def roster(given):
    lines = []
    for short in range(29):
        model, solver = given["model"].clone(), cp_model.CpSolver()
        model.add(given["uncovered"] <= short)
        model.minimize(given["unwanted"])
        solver.parameters.catch_sigint_signal, solver.parameters.num_workers = False, 8
        if solver.solve(model) == cp_model.OPTIMAL:
            lines.append(f"{short} shifts short, {solver.objective_value:g} wishes unmet")
            if not solver.objective_value:
                break
    return ["5 blocks, tied by 14", "  2 identical", "  3 blocks", "  Linking", "  14 var", *lines]


def routing_gap(given):
    routes = route_oracles.shortest_routes(
        given["travel"], given["demands"], 50, given["service"], given["windows"]
    )
    best = route_oracles.covering_lp_and_optimum(routes, 16, vehicles=6)[1]
    cost = given["solution"].ObjectiveValue()
    return [f"cost {cost}, bound {best:g}", f"at most {1 - best / cost:.1%} from optimal"]


def two_sums(given):
    """Each printed vertex is on the LP's front, and each printed roster on the integer front."""
    rosters = np.array(
        [r for r in product((0, 1), repeat=6) if sum(r) <= 4 and "111" not in "".join(map(str, r))]
    )
    pay = 20 + rosters @ [5, 4, 4, 4, 6, 8]
    grumbling = (rosters[:, 1:] * rosters[:, :-1]) @ [3, 1, 2, 5, 4]
    rows = np.vstack([rosters.T, -grumbling])

    def least_pay(level, integer):
        return round(oracles.optimum(pay, rows, [2, 3, 3, 2, 4, 1, -level], integer=integer), 1)

    vertices = [(least_pay(level, False), level) for level in (13.5, 6.0, 0.0)]
    assert least_pay(math.inf, False) == vertices[0][0] < least_pay(13, False)
    plans = [(least_pay(level, True), level) for _, level in given["result"].upper.points]
    assert plans[0][0] == least_pay(math.inf, True) and plans[-1][1] == 0
    return [f"no roster lies below {vertices}", f"rosters: {' '.join(map(str, plans))}"]


@pytest.mark.parametrize("file", sorted(data.EXAMPLES.glob("*.py")), ids=lambda file: file.stem)
def test_an_example_prints_its_right_values(file, capsys):
    """The function with the example's name takes its variables, and gives what its lines say."""
    given = runpy.run_path(str(file), run_name="__main__")
    lines, expected = capsys.readouterr().out.splitlines(), globals()[file.stem](given)
    assert expected and len(lines) >= len(expected)
    for line, right in zip(lines, expected, strict=False):
        assert right in line


def test_the_docstring_examples_are_true():
    found = pkgutil.walk_packages(orbound.__path__, "orbound.")
    modules = [importlib.import_module(m.name) for m in found if m.name != "orbound.__main__"]
    outcomes = [doctest.testmod(module) for module in modules]
    assert sum(each.attempted for each in outcomes) and not sum(each.failed for each in outcomes)


def test_every_public_name_loads():
    assert all(getattr(orbound, name).__name__ == name for name in orbound.__all__)
