import math
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from pytest import approx

import orbound
from examples.extend_the_tree import tree_for
from tests import instances, oracles


def test_the_examples_rule_cut_and_selection_are_used_and_keep_the_optimum():
    used = set()

    def noting(name, function):
        def call(argument):
            made = function(argument) if name == "selection" else list(function(argument))
            used.update([name] if made else [])
            return made

        return call

    for seed in range(40):
        arguments = instances.fractional_routing(seed)
        problem = orbound.Routing(**arguments)
        tree = tree_for(problem)
        tree = orbound.Tree(
            [noting("rule", *tree.branching)],
            [noting("cut", *tree.cuts)],
            noting("selection", tree.selection),
            enumeration=False,
        )
        result = orbound.solve(problem, exact=tree, plain_lp=True)
        assert result.bound == approx(oracles.routing_optima(**arguments)[1])
    assert used == {"rule", "cut", "selection"}


@given(instances.seeds)
def test_the_examples_cut_is_valid_under_enumeration(seed):
    arguments = instances.fractional_routing(seed)
    problem = orbound.Routing(**arguments)
    result = orbound.solve(problem, exact=replace(tree_for(problem), branching=[]))
    assert result.bound == approx(oracles.routing_optima(**arguments)[1])


TRIANGLE = orbound.Routing([[0, 9, 9, 9], [9, 0, 1, 1], [9, 1, 0, 1], [9, 1, 1, 0]], max_stops=2)


@pytest.mark.parametrize(
    ("tree", "cause"),
    [
        ({"branching": [lambda _: [orbound.Row(orbound.Uses(), lower=1)]]}, "solution violates"),
        ({"cuts": [lambda _: [orbound.Row(orbound.Visits([7]), lower=1)]]}, "cannot count"),
        ({"cuts": [lambda _: ["x >= 1"]]}, "must return Rows"),
    ],
)
def test_a_rule_that_cannot_work_is_refused(tree, cause):
    with pytest.raises(orbound.InputError, match=cause):
        orbound.solve(TRIANGLE, exact=orbound.Tree(**tree), plain_lp=True)


@given(instances.seeds)
def test_a_cut_may_forbid_routes_that_are_already_in_the_pool(seed):
    arguments = instances.fractional_routing(seed)
    unused = orbound.Row(orbound.Arcs([(1, 2), (2, 1)]), upper=0)

    def nothing_forbidden_is_left(solution):
        arcs = {arc for column in solution for arc in pairwise(column.path)}
        assert not arcs & {(1, 2), (2, 1)}
        return []

    tree = orbound.Tree([nothing_forbidden_is_left], [lambda _: [unused]], enumeration=False)
    result = orbound.solve(orbound.Routing(**arguments), exact=tree)
    travel = arguments["travel"].copy()
    travel[[1, 2], [2, 1]] = math.inf
    # The cut does not hold for every plan, and a heuristic may find one that breaks it.
    free, without = (
        oracles.routing_optima(**arguments | each)[1] for each in ({}, {"travel": travel})
    )
    assert free - 1e-7 <= result.bound <= without + 1e-7
