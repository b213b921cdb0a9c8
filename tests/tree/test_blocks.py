"""Branch-and-price with a user's own pricers and unequal blocks, against brute force."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model
from pytest import approx

import orbound
from examples.bin_packing import bin_packing
from orbound import Block, Column, Priced, Row
from orbound.search.plans import closing_bound, is_closed, rounded_up
from tests import instances, oracles

JOBS = 7


@pytest.fixture(autouse=True)
def no_heuristics(monkeypatch):
    """They would find every optimum, and so hide a wrong pruning."""
    monkeypatch.setattr("orbound.search.primal_heuristics.PlanSearch.best", lambda *_: None)


def schedules(seed):
    """For each of three machines, every set of jobs that fits, with a cost that is not additive."""
    rng, machines = np.random.default_rng(seed), []
    for capacity in rng.permutation([9, 12, 15]):
        sizes, costs = rng.integers(2, 8, JOBS), rng.integers(1, 15, JOBS)
        sets = (jobs for size in (1, 2, 3, 4) for jobs in combinations(range(JOBS), size))
        fitting = [jobs for jobs in sets if sizes[list(jobs)].sum() <= capacity]
        machines.append({j: float(costs[list(j)].sum() + rng.integers(0, 12)) for j in fitting})
    return machines


def least_cost(machines):
    def cost(owners):
        sets = [tuple(j for j in range(JOBS) if owners[j] == k) for k in range(3)]
        return sum(m.get(jobs, math.inf) for m, jobs in zip(machines, sets, strict=True) if jobs)

    return min(map(cost, product(range(3), repeat=JOBS)))


def problem_of(machines, pricer_of, unit=1.0, sign=1):
    solver = pywraplp.Solver.CreateSolver("GLOP")
    rows = [solver.Constraint(unit, unit) for _ in range(JOBS)]
    solver.Objective().SetOptimizationDirection(sign < 0)
    lists = [
        [Column(sign * c, {rows[j]: unit for j in s}, s) for s, c in m.items()] for m in machines
    ]
    return orbound.Decomposition(solver, [Block(pricer_of(each), at_most=1) for each in lists])


def is_optimum(result, best):
    assert result.status == ("optimal" if math.isfinite(best) else "infeasible")
    assert math.isinf(best) or result.bound == approx(best)


@given(instances.seeds, st.sampled_from([1, 1e-7, 1e8]), st.sampled_from([1, -1]))
def test_plain_functions_prove_the_optimum(seed, unit, sign):
    def function_of(columns):
        return lambda duals: min(columns, key=lambda c: sign * (c.cost - duals.price_of(c.entries)))

    machines = schedules(seed)
    result = orbound.solve(problem_of(machines, function_of, unit, sign), exact=True)
    is_optimum(result, sign * least_cost(machines))


@dataclass(frozen=True)
class Several:
    """A user's own count: 1 for a column with at least two of these jobs."""

    jobs: tuple

    def of(self, columns):
        return [len(set(column.data) & set(self.jobs)) >= 2 for column in columns]


class Exact:
    name, counts = "exact", (Several,)

    def __init__(self, columns, calls):
        self.columns, self.calls = columns, calls

    def price(self, duals, budget):
        self.calls["charged"] += any(dual for _, dual in duals.added)
        best = min(self.columns, key=duals.reduced_cost)
        return Priced([best], duals.reduced_cost(best))


class WithRule(Exact):
    def branch(self, solution):
        for count in map(Several, combinations(range(JOBS), 2)):
            if 1e-4 < np.dot(count.of(solution), list(solution.values())) < 1 - 1e-4:
                self.calls["branched"] += 1
                return [Row(count, lower=1), Row(count, upper=0)]
        return []


class WithList(Exact):
    def enumerate(self, duals, below, budget):
        listed = [column for column in self.columns if duals.reduced_cost(column) < below]
        self.calls["left out"] += len(listed) < len(self.columns)
        return listed if len(listed) < 30 else None


def subset_rows(solution):
    return [Row(Several(three), upper=1) for three in combinations(range(JOBS), 3)]


@pytest.mark.parametrize(
    ("pricer", "cuts", "sign_of_use"),
    [(Exact, [subset_rows], "charged"), (WithRule, [], "branched"), (WithList, [], "left out")],
)
def test_a_cut_a_rule_and_enumeration_keep_the_optimum(pricer, cuts, sign_of_use):
    calls = Counter()
    for machines in map(schedules, range(30)):
        problem = problem_of(machines, lambda columns: pricer(columns, calls))
        is_optimum(orbound.solve(problem, exact=orbound.Tree(cuts=cuts)), least_cost(machines))
    assert calls[sign_of_use]


@given(instances.seeds)
def test_entries_that_are_not_whole_are_not_rounded(seed):
    rng = np.random.default_rng(seed)
    entries = rng.choice([0, 1, 0.5], (3, 5, 3), p=[0.45, 0.45, 0.1])
    costs = entries.sum(axis=2) * 5 + rng.integers(0, 6, (3, 5))
    solver = pywraplp.Solver.CreateSolver("GLOP")
    rows = [solver.Constraint(need, math.inf) for need in (1.5, 1, 1.5)]

    def block(k):
        columns = [
            Column(c, dict(zip(rows, a, strict=True)))
            for c, a in zip(costs[k], entries[k], strict=True)
        ]
        return Block(lambda duals: min(columns, key=duals.reduced_cost), 1, 1)

    choices = [(range(3), choice) for choice in product(range(5), repeat=3)]
    feasible = (at for at in choices if (entries[at].sum(axis=0) >= (1.5, 1, 1.5)).all())
    best = min((costs[at].sum() for at in feasible), default=math.inf)
    result = orbound.solve(orbound.Decomposition(solver, [*map(block, range(3))]), exact=True)
    assert result.bound <= best + 1e-9


def test_a_late_column_with_a_fractional_entry_makes_the_tree_start_again(monkeypatch):
    """No block has room for its cheap column. Two dear halves show only deep in the tree."""
    monkeypatch.setattr("orbound.problems.decomposition.rules._PROBES", 0)
    solver = pywraplp.Solver.CreateSolver("GLOP")
    need, blocks = solver.Constraint(1, math.inf), []
    for cost in (4, 5, 6):
        room = solver.Constraint(-math.inf, 2)
        columns = [Column(0), Column(cost, {need: 1, room: 4}), Column(200 * cost, {need: 0.5})]
        blocks.append(Block(lambda duals, own=columns: min(own, key=duals.reduced_cost), 1, 1))
    result = orbound.solve(orbound.Decomposition(solver, blocks), exact=True)
    assert result.bound <= 1800


def fewest_bins(sizes, capacity):
    fitting = [p for p in product((0, 1), repeat=len(sizes)) if np.dot(p, sizes) <= capacity]
    return oracles.optimum(
        np.ones(len(fitting)), np.transpose(fitting), np.ones(len(sizes)), integer=True
    )


def test_a_knapsack_that_keeps_pairs_proves_bin_packing():
    nodes = 0
    for seed in range(25):
        sizes = np.random.default_rng(seed).integers(20, 60, 9).tolist()
        result = orbound.solve(bin_packing(sizes, 100), exact=True)
        is_optimum(result, fewest_bins(sizes, 100))
        nodes += result.statistics["nodes"]
    assert nodes > 25


def triangles(pricers_of, **block):
    """Two groups of three items. A bin holds two of a group: the LP needs 3, and a plan 4."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    rows = [solver.Constraint(1, 1) for _ in range(6)]
    sets = [
        each for group in (rows[:3], rows[3:]) for n in (1, 2) for each in combinations(group, n)
    ]
    columns, seen = [Column(1, dict.fromkeys(each, 1)) for each in sets], []

    def careless(duals):
        seen.extend(duals.together + duals.apart)
        return min(columns, key=lambda column: column.cost - duals.price_of(column.entries))

    problem = orbound.Decomposition(solver, Block(pricers_of(careless, rows), **block))
    return orbound.solve(problem, exact=True), seen


def test_an_exact_pricer_takes_over_from_a_function_that_ignores_pairs():
    def with_cp_sat(function, rows):
        model = cp_model.CpModel()
        takes = [model.new_bool_var("") for _ in rows]
        model.add_linear_constraint(sum(takes), 1, 2)
        for a, b in product(takes[:3], takes[3:]):
            model.add_at_most_one(a, b)
        return [function, orbound.CpSatPricer(model, 1, dict(zip(rows, takes, strict=True)))]

    result, seen = triangles(with_cp_sat)
    assert (result.status, result.bound) == ("optimal", 4) and seen


def test_a_function_alone_says_what_branching_needs():
    result, _ = triangles(lambda function, _: function)
    assert (result.status, result.bound) == ("bounded", approx(3))
    assert "keeps_pairs" in result.notes[-1]


def test_a_function_that_does_not_keep_its_promise_is_refused():
    with pytest.raises(orbound.InputError, match="keeps_pairs"):
        triangles(lambda function, _: function, keeps_pairs=True)


def cheapest_of(columns):
    return lambda duals: min(columns, key=duals.reduced_cost)


@pytest.mark.parametrize(("demand", "room"), [(2, 4), (2000, 4000)])
def test_a_whole_amount_that_a_function_never_shows_is_not_branched_away(demand, room):
    """Each block has room for half the demand. Its function returns only none or all."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    need, blocks = solver.Constraint(demand, demand), []
    for _ in range(2):
        own = solver.Constraint(-math.inf, room)
        amounts = [(0, 0), (2, demand), (1.5, demand // 2)]
        columns = [Column(cost, {need: n, own: 3 * n}) for cost, n in amounts]
        blocks.append(Block(cheapest_of(columns), 1, 1))
    assert orbound.solve(orbound.Decomposition(solver, blocks), exact=True).bound <= 3


def test_an_infeasible_result_states_its_premise_and_a_later_solve_does_not_inherit_it():
    solver = pywraplp.Solver.CreateSolver("GLOP")
    rows = [solver.Constraint(1, 1) for _ in range(3)]
    lists = [[Column(0), Column(2, dict.fromkeys(pair, 1))] for pair in combinations(rows, 2)]
    problem = orbound.Decomposition(solver, [Block(cheapest_of(each), 1, 1) for each in lists])
    result = orbound.solve(problem, exact=True)
    assert result.status == "infeasible" and "0 or one unit" in result.notes[-1]
    for each in lists:
        each.append(Column(0.5, dict.fromkeys(each[1].entries, 0.5)))
    assert orbound.solve(problem, exact=True).bound == approx(1.5)


@pytest.mark.parametrize("base", [1e9, 1e12])
@pytest.mark.parametrize("pricer_of", [cheapest_of, lambda columns: WithList(columns, Counter())])
def test_huge_costs_that_differ_by_little_are_told_apart(base, pricer_of):
    for seed in range(12):
        machines = [{jobs: base + cost for jobs, cost in m.items()} for m in schedules(seed)]
        result = orbound.solve(problem_of(machines, pricer_of), exact=True)
        assert result.bound == least_cost(machines) and result.status != "bounded"


@pytest.mark.parametrize("value", [7.0, 3e7, -4e9, 1e12])
@pytest.mark.parametrize("step", [1.0, 0.1])
def test_a_bound_that_cuts_a_node_off_also_closes_it(value, step):
    assert is_closed(rounded_up(closing_bound(value, step), step), value)
