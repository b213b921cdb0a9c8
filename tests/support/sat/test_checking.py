"""The checker against CP-SAT's own list of solutions, for every kind of constraint."""

from itertools import permutations, product

import pytest
from ortools.sat.python import cp_model

from orbound.support.sat import reservoirs
from orbound.support.sat.checking import Checker
from tests.support.sat.constraints import ON_NUMBERS


def assert_agrees(model):
    listed = set()

    class Lister(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            listed.add(tuple(self.response_proto.solution))

    solver = cp_model.CpSolver()
    solver.parameters.merge_text_format("enumerate_all_solutions: true catch_sigint_signal: false")
    assert solver.solve(model, Lister()) == cp_model.OPTIMAL
    domains = [list(variable.domain) for variable in model.proto.variables]
    checker, box = Checker(model), list(product(*(range(d[0], d[-1] + 1) for d in domains)))
    assert {values for values in box if not checker.fault(values)} == listed != set(box)


@pytest.mark.parametrize("kind", ON_NUMBERS)
def test_it_accepts_just_the_solutions(kind):
    model = cp_model.CpModel()
    x = [model.new_int_var(low, 2, "") for low in (-1, -1, 0)]
    ON_NUMBERS[kind](model, x, [model.new_bool_var("") for _ in range(3)])
    assert_agrees(model)


@pytest.mark.parametrize("add", ["add_circuit", "add_multiple_circuit"])
def test_it_accepts_just_the_circuits(add):
    model = cp_model.CpModel()
    pairs = [*permutations(range(3), 2), (2, 3), (3, 2), (3, 0), (3, 3), (2, 2)]
    getattr(model, add)([(*pair, model.new_bool_var("")) for pair in pairs])
    assert_agrees(model)


def test_it_names_a_violated_domain():
    model = cp_model.CpModel()
    model.new_int_var_from_domain(cp_model.Domain.from_values([1, 3]), "odd")
    assert [Checker(model).fault([v]) for v in (1, 2)] == [None, "the domain of odd"]


def test_an_expanded_reservoir_has_the_solutions_of_its_definition():
    model = cp_model.CpModel()
    x, b = [model.new_int_var(0, 2, "") for _ in range(3)], [model.new_bool_var("") for _ in "ab"]
    ON_NUMBERS["reservoir"](model, x, b)
    found, solver = [], cp_model.CpSolver()

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.append(tuple(map(self.value, x + b)))

    solver.parameters.merge_text_format("enumerate_all_solutions: true catch_sigint_signal: false")
    solver.solve(reservoirs.expanded(model), Collector())
    assert sorted(found) == [
        (*t, p, q)
        for *t, p, q in product(*[range(3)] * 3, (0, 1), (0, 1))
        if all(0 <= 2 * p * (t[0] <= u) - (t[1] <= u) - (1 - q) * (t[2] <= u) <= 1 for u in t)
    ]
