"""Bin packing, proven by branch-and-price with a knapsack of your own.

The bins are identical, so the tree branches on pairs of items: together, or apart.
"""

import networkx as nx
import numpy as np
from ortools.linear_solver import pywraplp

import orbound


def knapsack(values, sizes, capacity):
    """The greatest value that fits, and the items that have it."""
    best, taken = np.zeros(capacity + 1), {}
    for item in np.flatnonzero((values > 0) & (sizes <= capacity)).tolist():
        size = sizes[item]
        with_item = best[: capacity + 1 - size] + values[item]
        taken[item] = with_item > best[size:]
        np.maximum(best[size:], with_item, out=best[size:])
    chosen, room = set(), capacity
    for item in reversed(taken):
        if room >= sizes[item] and taken[item][room - sizes[item]]:
            chosen.add(item)
            room -= sizes[item]
    return best[-1], chosen


def knapsack_with_conflicts(values, sizes, capacity, conflicts):
    """Where the best choice has both items of a conflict, it tries without each of the two."""
    best, choice, stack = 0.0, set(), [[]]
    while stack:
        left_out, allowed = stack.pop(), values.copy()
        allowed[left_out] = 0
        value, chosen = knapsack(allowed, sizes, capacity)
        clash = next((pair for pair in conflicts if chosen.issuperset(pair)), ())
        if value > best and not clash:
            best, choice = value, chosen
        elif value > best:
            stack += [[*left_out, item] for item in set(clash)]
    return choice


def bin_packing(sizes, capacity):
    solver = pywraplp.Solver.CreateSolver("GLOP")
    rows = [solver.Constraint(1, 1) for _ in sizes]  # Each item is in exactly one bin.

    def price(duals):
        group = np.arange(len(sizes))  # Items that go together become one.
        for members in nx.connected_components(nx.Graph(duals.together)):
            group[list(members)] = min(members)
        conflicts = [(group[a], group[b]) for a, b in duals.apart]
        values, weights = np.bincount(group, duals.values), np.bincount(group, sizes).astype(int)
        chosen = knapsack_with_conflicts(values, weights, capacity, conflicts)
        items = np.flatnonzero(np.isin(group, list(chosen))).tolist()
        return [orbound.Column(1, {rows[item]: 1 for item in items}, data=items)]

    bins = orbound.Block(price, at_most=len(sizes), keeps_pairs=True)
    return orbound.Decomposition(solver, bins, whole_costs=True)


if __name__ == "__main__":
    sizes = [50, 47, 44, 41, 38, 35, 33, 31, 29, 27, 26, 25, 24, 23, 27]
    result = orbound.solve(bin_packing(sizes, capacity=100), exact=True)
    print(f"{result.status}: {result.solutions[0].objectives[0]:.0f} bins")
    for column, _ in result.solutions[0].columns:
        print(*(sizes[item] for item in column.data))
