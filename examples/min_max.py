"""A sum and a maximum: pack items into few bins, and keep the heaviest bin light."""

from itertools import combinations

from ortools.linear_solver import pywraplp

import orbound


def packing(weights, most_items):
    solver = pywraplp.Solver.CreateSolver("GLOP")
    packed = [solver.Constraint(1, solver.infinity()) for _ in weights]
    items = range(len(weights))
    bins = [each for size in range(1, most_items + 1) for each in combinations(items, size)]

    def column(chosen):
        heft = sum(weights[item] for item in chosen)
        return orbound.Column((1, heft), {packed[item]: 1 for item in chosen}, chosen)

    def price(duals):
        light = [each for each in map(column, bins) if each.second_cost <= duals.level]
        return sorted(light, key=duals.reduced_cost)[:5]

    def lighten(found, duals):  # for strategy="ipps": the same bin with one item less
        return [column(each) for each in combinations(found.data, len(found.data) - 1) if each]

    return orbound.Decomposition(solver, price, second="max", vary=lighten, adapt=lighten)


if __name__ == "__main__":
    result = orbound.solve(packing([7.5, 9, 4.2, 6, 3.1, 8, 5.5, 2], most_items=4))
    for plan in result.solutions:
        count, heaviest = plan.objectives
        print(f"{count:g} bins of at most {heaviest:g}; at least {result.lower.at(heaviest):.2f}")
