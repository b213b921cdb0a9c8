"""Pricing and enumeration under random subset-row cuts, against brute force."""

import math
from itertools import pairwise, permutations
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

from orbound import Arcs, Column, Duals, InputError, Row, SubsetRow, Touches
from orbound.core.columns import Batch
from orbound.core.route_lists import Unlisted
from orbound.core.row_set import RowSet
from orbound.pricing.cp_sat.paths import CpSat
from orbound.pricing.labeling.beam import Beam
from orbound.pricing.labeling.cheap_paths import CheapPaths, path_costs
from orbound.pricing.labeling.memory import Memory
from orbound.pricing.paths.charges import charged
from orbound.pricing.paths.choices import Labeling
from orbound.support.budget import Budget
from tests import instances, oracles


def symmetric_paths(seed):
    """Where one sweep's labels serve as both halves."""
    rng = np.random.default_rng(seed)
    half = rng.integers(0, 5, (7, 7))
    load = {"use": np.append(0, rng.integers(1, 4, 6)), "limit": rng.integers(6, 14)}
    costs = half + half.T - rng.integers(0, 9, 7)
    return {"costs": costs, "resources": [load], "source": 0, "sink": 0}


KINDS = st.sampled_from([instances.paths, instances.rich_paths, symmetric_paths])


def random_cuts(rng, size, most=70):
    """Members, a memory of arcs or None, and a penalty. They often tie, and may be infinite."""
    cuts, both_ways = [], rng.random() < 0.6
    for _ in range(number := rng.choice([1, 3, 6, most])):
        members = rng.permutation(range(1, size))[: rng.choice([2, 3, 3, 5])].tolist()
        arcs = {arc for arc in permutations(range(size), 2) if rng.random() < 0.4}
        arcs |= {arc[::-1] for arc in arcs} if both_ways else set()
        penalty = rng.choice([1, 2, 4, rng.uniform(0, 6)]) * min(1, 6 / number)
        penalty = math.inf if rng.random() < 0.1 / number else penalty
        cuts.append((members, arcs if rng.random() < 0.7 else None, penalty))
    return cuts


def count_of(members, memory):
    return SubsetRow(members, None if memory is None else Arcs(memory))


def penalized(arguments, seed, most=70):
    """The problem under random cuts, and the cost of each of its paths."""
    cuts = random_cuts(np.random.default_rng([seed, 2]), len(arguments["costs"]), most)
    added = tuple((Row(count_of(members, memory), upper=1), -p) for members, memory, p in cuts)
    problem = charged(instances.path_problem(arguments), Duals(np.zeros(0), added=added))
    truth, source = oracles.all_paths(**arguments), arguments["source"]
    for path in truth:
        stops = [source if stop == 0 else stop for stop in path[1:-1]]  # Counts call the source 0.
        counts = [(oracles.subset_row_count(stops, *cut[:2]), cut[2]) for cut in cuts]
        truth[path] += sum(count * penalty for count, penalty in counts if count)
    return problem, {path: cost for path, cost in truth.items() if cost < math.inf}


def in_halves(share):
    labeler = Labeling().labeler()
    labeler._effort, labeler._backward_share = 10**4, share
    return labeler


@given(instances.seeds, KINDS, st.sampled_from([0.1, 0.5, 0.75]))
def test_the_labeler_matches_brute_force_in_one_direction_and_in_both(seed, kind, share):
    problem, truth = penalized(kind(seed), seed)
    for cutoff in (math.inf, 0.0):
        best = min([cutoff, *truth.values()])
        for labeler in (Labeling().labeler(), in_halves(share)):
            found = labeler.solve(problem, cutoff, 3, Budget())
            assert found.proved and found.bound == approx(best, abs=1e-8)
            assert min([cutoff, *found.costs]) == approx(best, abs=1e-8)
            assert found.costs == approx([truth[path] for path in found.paths])
    found = Beam(2).solve(problem, math.inf, 5, Budget())
    assert found.costs == approx([truth[path] for path in found.paths])


@given(instances.seeds, st.sampled_from([instances.paths, symmetric_paths]), st.floats(0.3, 1.5))
def test_a_bound_from_ng_routes_is_valid_and_exact_if_all_is_remembered(seed, kind, share):
    """Below a cutoff, the labeler finishes only those ng-routes that come near the best."""
    problem, truth = penalized(kind(seed), seed)
    near = np.random.default_rng(seed).random(problem.costs.shape) < share
    for cutoff in (0.0, float(np.median([*truth.values(), 0])) + 5):
        labeler, best = Labeling().labeler(), min([cutoff, *truth.values()])
        labeler.memory.is_fixed = True
        relaxed = problem.relaxed(near | np.eye(problem.size, dtype=bool))
        found = labeler.solve(relaxed, cutoff, 3, Budget())
        assert found.proved and found.bound == approx(min([cutoff, *found.costs]), abs=1e-8)
        assert found.bound == approx(best, abs=1e-8) if share >= 1 else found.bound <= best + 1e-8


@settings(max_examples=25)
@given(instances.seeds, KINDS)
@example(1732, instances.paths)  # A cut names the sink.
def test_cp_sat_matches_brute_force(seed, kind):
    problem, truth = penalized(kind(seed), seed, most=4)
    found = CpSat().solve(problem, math.inf, 1, Budget())
    assert found.proved and found.bound == approx(min(truth.values(), default=math.inf), abs=1e-7)
    assert found.costs == approx([truth[path] for path in found.paths])


@given(instances.seeds, KINDS)
def test_a_labeler_that_is_stopped_anywhere_proves_nothing_false(seed, kind):
    problem, truth = penalized(kind(seed), seed)
    best = min(truth.values(), default=math.inf)
    with patch("orbound.pricing.labeling.sweep._WORK", 150):
        for work in (0, 1e-6, 4e-6, 2e-5, 1e-4):
            found = in_halves(0.5).solve(problem, math.inf, 1, Budget().of_work(work))
            assert found.bound <= best + 1e-9
            assert not found.proved or found.bound == approx(best, abs=1e-8)


@given(instances.seeds, KINDS, st.floats(0, 0.6))
def test_fixing_keeps_every_path_below_the_cutoff_and_inspection_prices_them(seed, kind, share):
    problem, truth = penalized(kind(seed), seed)
    ranked, known = sorted(truth, key=truth.get), Memory()
    cutoff = truth[ranked[int(share * len(ranked))]] + 1e-6 if truth else 0.0
    labeler = Labeling().labeler()
    labeler.memory = known
    labeler.solve(problem, cutoff, 1, Budget())
    unused = CheapPaths(problem, cutoff, known, 10**5, Budget()).unused_arcs()
    assert not any(unused[arc] for p in truth if truth[p] < cutoff for arc in pairwise(p))

    paths, stops = sorted(truth), np.full((len(truth), problem.size), problem.sink, np.int16)
    for line, path in zip(stops, paths, strict=True):
        line[: len(path) - 1] = path[1:]
    assert path_costs(problem, stops) == approx([truth[path] for path in paths])


@given(instances.seeds, KINDS, st.floats(0, 1))
def test_enumeration_keeps_the_cheapest_path_for_each_set_of_stops_and_tag(seed, kind, share):
    arguments = kind(seed)
    problem, truth = instances.path_problem(arguments), oracles.all_paths(**arguments)
    cutoff = np.quantile([*truth.values(), 0], share) + 1e-6
    tags = (np.random.default_rng(seed).random(problem.costs.shape) < 0.1).astype(np.int64)

    def kind_of(path):
        return frozenset(path), sum(tags[arc] for arc in pairwise(path))

    cheapest = {kind_of(p): truth[p] for p in sorted(truth, key=truth.get, reverse=True)}
    paths = CheapPaths(problem, cutoff, Memory(), 10**5, Budget())
    lines = paths.enumerated(problem.costs, tags, 10**5, Budget()).tolist()
    listed = [(problem.source, *line[: line.index(problem.sink) + 1]) for line in lines]
    assert len({kind_of(path) for path in listed}) == len(listed)
    wanted = {key: cost for key, cost in cheapest.items() if cost < cutoff}
    assert {kind_of(path): truth[path] for path in listed} == approx(wanted)


@given(instances.seeds)
def test_many_rows_at_once_have_the_coefficients_of_their_definitions(seed):
    rng = np.random.default_rng(seed)
    routes = [tuple(rng.permutation(range(1, 9))[: rng.integers(0, 8)].tolist()) for _ in range(9)]
    columns = Batch(Column(0, path=route, block=k % 2) for k, route in enumerate(routes))
    rows, expected = [], []
    for members, memory, _ in random_cuts(rng, 7):
        block, arcs = [None, None, 1][rng.integers(3)], memory or set()
        counted = columns.blocks == 1 if block else 1
        rows += [Row(count_of(members, memory), upper=1, block=block)]
        rows += [Row(Arcs(arcs), lower=1, block=block), Row(Touches(members), 1, block=block)]
        expected += [
            np.multiply(counted, each)
            for each in (
                [oracles.subset_row_count(route, members, memory) for route in routes],
                [sum(arc in arcs for arc in pairwise((0, *route, 0))) for route in routes],
                [not set(members).isdisjoint(route) for route in routes],
            )
        ]
    assert np.array_equal(RowSet(rows).coefficients(columns), expected)
    assert np.array_equal([row.coefficients(columns) for row in rows], expected)


def test_a_memory_of_vertices_forgets_a_visit_when_the_path_leaves_it():
    routes = [(1, 4, 2), (1, 5, 2), (1, 5, 2, 3), (3, 2, 1)]
    columns = Batch(Column(0, path=route) for route in routes)
    assert SubsetRow([1, 2, 3], memory=[4]).of(columns).tolist() == [1, 0, 1, 1]
    with pytest.raises(InputError, match="lower limit"):
        Row(SubsetRow([1, 2, 3]), lower=1)


def test_only_the_very_routes_of_a_pool_are_listed():
    pool = Unlisted(np.array([[2, 256, 0], [1, 0, 0], [2, 1, 0]]))
    routes = [(1,), (2, 1), (2, 256), (2,), (1, 2), (2, 1, 3), (2, 1, 3, 4), (256,)]
    assert pool.of(Batch(Column(0, path=each) for each in routes)).tolist() == [0] * 3 + [1] * 5
