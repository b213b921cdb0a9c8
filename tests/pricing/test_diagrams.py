"""Diagrams against brute force, and their size under orders that people write."""

from itertools import pairwise, product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from orbound.pricing.diagrams.compiling import Allowance, Compilation
from orbound.support.budget import Budget
from orbound.support.program import Linear, Program

INF = float("inf")


def compiled(domains, constraints):
    block = Program(tuple(domains), (True,) * len(domains), tuple(constraints))
    (compilation := Compilation(block, Allowance())).complete(Budget())
    assert compilation.is_exact
    return compilation.diagram


@given(st.integers(0, 10**6))
def test_the_paths_are_the_solutions(seed):
    random = np.random.default_rng(seed)
    matrix = random.integers(-4, 5, (4, 6)) * (random.random((4, 6)) < 0.6)
    lower, costs = random.integers(-8, 2, 4), random.normal(size=6)
    rows = zip(matrix.tolist(), lower.tolist(), strict=True)
    diagram = compiled([(-1, 1)] * 6, [Linear.of(enumerate(a), (b, b + 7)) for a, b in rows])
    points = np.array([*product((-1, 0, 1), repeat=6)])
    points = points[((points @ matrix.T >= lower) & (points @ matrix.T <= lower + 7)).all(axis=1)]
    by_choice = costs[diagram.variables] * diagram.values
    listed = sorted(diagram.solution(path).tolist() for path in diagram.below(by_choice, 1, 729))
    assert listed == points[points @ costs < 1].tolist()
    assert np.isclose(diagram.shortest(by_choice)[0], min(points @ costs, default=INF))


def test_a_roster_is_as_small_by_shift_as_by_day():
    def arcs(x):
        rules = [Linear.counting(day, (-INF, 1)) for day in x]
        rules += [Linear.counting([a[2], b[0]], (-INF, 1)) for a, b in pairwise(x)]
        rules += [Linear.counting(np.ravel(x[d : d + 5]).tolist(), (-INF, 4)) for d in range(24)]
        return compiled([(0, 1)] * 84, rules).arcs

    numbers = np.arange(84)
    assert arcs(numbers.reshape(3, 28).T.tolist()) == arcs(numbers.reshape(28, 3).tolist())


def test_many_implications_of_one_late_variable_stay_small():
    rules = [Linear.counting([~k, 60], (1, INF)) for k in range(60)]
    assert compiled([(0, 1)] * 61, rules).arcs < 4 * 61
