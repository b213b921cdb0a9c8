"""CP-SAT models as people write them, with no names and no thought of decomposition."""

import random
from collections import defaultdict
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model


def assignment(path: Path) -> cp_model.CpModel:
    """Each job goes to one agent, within the agents' capacities."""
    numbers = iter(map(int, path.read_text().split()))
    agents, jobs = range(next(numbers)), range(next(numbers))
    cost, size = ([[next(numbers) for _ in jobs] for _ in agents] for _ in range(2))
    model = cp_model.CpModel()
    x = [[model.new_bool_var("") for _ in jobs] for _ in agents]
    for j in jobs:
        model.add_exactly_one(x[i][j] for i in agents)
    for i in agents:
        model.add(sum(size[i][j] * x[i][j] for j in jobs) <= next(numbers))
    model.minimize(sum(cost[i][j] * x[i][j] for i in agents for j in jobs))
    return model


def packing(path: Path, break_symmetry: bool = False) -> cp_model.CpModel:
    """Bin packing, with as many bins as first fit decreasing needs."""
    _, capacity, *sizes = map(int, path.read_text().split())
    sizes.sort(reverse=True)
    loads: list[int] = []
    for size in sizes:
        fits = next((k for k, load in enumerate(loads) if load + size <= capacity), len(loads))
        loads[fits : fits + 1] = [size + sum(loads[fits : fits + 1])]
    model, bins = cp_model.CpModel(), range(len(loads))
    x = [[model.new_bool_var("") for _ in bins] for _ in sizes]
    used = [model.new_bool_var("") for _ in bins]
    for row in x:
        model.add_exactly_one(row)
    for b in bins:
        load = cp_model.LinearExpr.weighted_sum([row[b] for row in x], sizes)
        model.add(load <= capacity * used[b])
    if break_symmetry:
        for earlier, later in pairwise(used):
            model.add_implication(later, earlier)
        for item, row in enumerate(x):
            model.add_bool_and(~each for each in row[item + 1 :])
    model.minimize(sum(used))
    return model


def colouring(vertices: int, density: float, break_symmetry: bool = False) -> cp_model.CpModel:
    """A random graph, with as many colours as a greedy colouring needs."""
    import networkx

    draw, graph = random.Random(vertices), networkx.empty_graph(vertices)
    graph.add_edges_from(pair for pair in combinations(graph, 2) if draw.random() < density)
    colours = range(max(networkx.greedy_color(graph).values()) + 1)
    model = cp_model.CpModel()
    x = [[model.new_bool_var("") for _ in colours] for _ in graph]
    used = [model.new_bool_var("") for _ in colours]
    for row in x:
        model.add_exactly_one(row)
    for c in colours:
        for u, v in graph.edges:
            model.add(x[u][c] + x[v][c] <= used[c])
    if break_symmetry:
        for c, vertex in enumerate(max(networkx.find_cliques(graph), key=len)):
            model.add(x[vertex][c] == 1)
    model.minimize(sum(used))
    return model


def rostering(path: Path) -> cp_model.CpModel:
    model, cover, wishes = roster(path)
    model.minimize(cover + wishes)
    return model


def roster(path: Path) -> tuple[cp_model.CpModel, Any, Any]:
    """The model of Curtois and Qu, with its two costs: for the cover, and for unmet requests."""
    sections: dict[str, list[list[str]]] = defaultdict(list)
    for line in map(str.strip, path.read_text().splitlines()):
        if line.startswith("SECTION_"):
            section = sections[line.removeprefix("SECTION_")]
        elif line and not line.startswith("#"):
            section.append(line.split(","))
    days, shifts = range(int(sections["HORIZON"][0][0])), sections["SHIFTS"]
    staff = [row[0] for row in sections["STAFF"]]
    model = cp_model.CpModel()
    x = {e: [{s[0]: model.new_bool_var("") for s in shifts} for _ in days] for e in staff}
    for person, *contract in sections["STAFF"]:
        _add_contract(model, x[person], shifts, contract)
    for person, *off in sections["DAYS_OFF"]:
        for day in off:
            model.add(sum(x[person][int(day)].values()) == 0)
    wishes = [int(w) * (1 - x[e][int(d)][s]) for e, d, s, w in sections["SHIFT_ON_REQUESTS"]]
    wishes += [int(w) * x[e][int(d)][s] for e, d, s, w in sections["SHIFT_OFF_REQUESTS"]]
    cover = []
    for day, shift, wanted, under_weight, over_weight in sections["COVER"]:
        under, over = model.new_int_var(0, int(wanted), ""), model.new_int_var(0, len(staff), "")
        model.add(sum(x[e][int(day)][shift] for e in staff) + under - over == int(wanted))
        cover.append(int(under_weight) * under + int(over_weight) * over)
    return model, sum(cover), sum(wishes)


def _add_contract(
    model: cp_model.CpModel, x: list[dict[str, Any]], shifts: list[list[str]], contract: list[str]
) -> None:
    most_minutes, least_minutes, most_run, least_run, least_rest, weekends = map(int, contract[1:])
    works = [sum(day.values()) for day in x]
    for day in x:
        model.add_at_most_one(day.values())
    for today, tomorrow in pairwise(x):
        for shift, _, barred in shifts:
            for other in filter(None, barred.split("|")):
                model.add_bool_or(~today[shift], ~tomorrow[other])
    for shift, most in (each.split("=") for each in contract[0].split("|")):
        model.add(sum(day[shift] for day in x) <= int(most))
    minutes = sum(int(length) * day[shift] for day in x for shift, length, _ in shifts)
    model.add_linear_constraint(minutes, least_minutes, most_minutes)
    for d in range(len(x) - most_run):
        model.add(sum(works[d : d + most_run + 1]) <= most_run)
    for least, on in ((least_run, works), (least_rest, [1 - each for each in works])):
        for run in range(1, least):
            for d in range(len(x) - run - 1):
                model.add(on[d] + run - sum(on[d + 1 : d + run + 1]) + on[d + run + 1] >= 1)
    worked = [model.new_bool_var("") for _ in range(len(x) // 7)]
    for week, weekend in enumerate(worked):
        model.add(works[7 * week + 5] <= weekend)
        model.add(works[7 * week + 6] <= weekend)
    model.add(sum(worked) <= weekends)
