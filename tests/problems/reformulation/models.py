"""Seeded small models that have blocks, and what CP-SAT and SCIP alone make of them."""

import random
from itertools import permutations, product
from typing import Any, NamedTuple

from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model_helper import FlatFloatExpr

from orbound.support.budget import Budget
from orbound.support.sat import process
from tests.support.sat.constraints import ON_NUMBERS


def _tour(add):
    def constraint(m, x, b):
        arcs = [*b, *(m.new_bool_var("") for _ in range(5))]
        pairs = [*permutations(range(3), 2), (1, 1), (2, 2)]
        getattr(m, add)([(*pair, arc) for pair, arc in zip(pairs, arcs, strict=True)])

    return constraint


KINDS = {kind: add for kind, add in ON_NUMBERS.items() if kind != "assumption"} | {
    "circuit": _tour("add_circuit"),
    "routes": _tour("add_multiple_circuit"),
    "or": lambda m, x, b: m.add_max_equality(b[0], [b[1], ~b[2]]),
    "and": lambda m, x, b: m.add_multiplication_equality(b[0], [b[1], b[2]]),
    "abs": lambda m, x, b: m.add_abs_equality(x[2], x[0] - x[1]),
    "constant": lambda m, x, b: m.add_max_equality(x[2], [m.new_constant(1), x[0]]),
    "holes": lambda m, x, b: m.add_linear_expression_in_domain(
        x[0] + 2 * x[1] + b[0], cp_model.Domain.from_values([-2, 0, 1, 4])
    ),
}


class Drawn(NamedTuple):
    model: Any
    blocks: list[list[Any]]
    objectives: list[Any]


def cp_sat_model(seed: int) -> Drawn:
    """Its blocks may be identical. Its objective is the first of its two, in either sense."""
    draw, model = random.Random(seed), cp_model.CpModel()
    count, identical = draw.randint(2, 4), draw.random() < 0.5
    blocks, costs = [], [0, 0]
    for number in range(count):
        own = random.Random(10 * seed + (0 if identical else number))
        x = [model.new_int_var(low, 2, "") for low in (-1, -1, 0)]
        b = [model.new_bool_var(draw.choice(["", "b"])) for _ in range(3)]
        for kind in own.sample(sorted(KINDS), own.choice([0, 1, 1, 2])):
            KINDS[kind](model, x, b)
        model.add(sum(own.randint(1, 6) * v for v in x + b) <= own.randint(4, 12))
        blocks.append(x + b)
        costs = [cost + sum(own.randint(-5, 5) * v for v in x + b) for cost in costs]
    for place in draw.sample(range(6), draw.randint(1, 4)):
        costs[0] += _link(model, draw, [block[place] for block in blocks], place >= 3)
    if draw.random() < 0.6:
        weights = [draw.randint(0, 4) for _ in range(6)]
        total = sum(a * v for block in blocks for a, v in zip(weights, block, strict=True))
        model.add_linear_constraint(
            total, low := draw.randint(0, 3 * count), low + draw.randint(0, 2)
        )
    unit = draw.choice([1, 1, 1, 0.1, 2.5])
    objectives = [unit * costs[0] + draw.choice([0, 7, -0.25]), costs[1] + draw.randint(-3, 3)]
    draw.choice([model.minimize, model.maximize])(objectives[0])
    return Drawn(model, blocks, objectives)


def _link(model, draw, variables, are_boolean):
    """A linking constraint in one of its spellings. Returns the cost of its slack."""
    spelling = draw.randrange(8 if are_boolean else 4)
    total, wanted = sum(variables), draw.randint(1, len(variables))
    if spelling == 0:
        under, over = (model.new_int_var(0, 9, "") for _ in range(2))
        model.add(total + under - over == wanted)
        return 7 * under + 2 * over
    if spelling == 1:
        model.add(total >= wanted).only_enforce_if(~(waived := model.new_bool_var("")))
        return 6 * waived
    if spelling < 4:
        model.add(total == wanted if spelling == 2 else total <= wanted)
    elif spelling == 4:
        model.add_implication(variables[0], ~variables[1])
    else:
        [model.add_exactly_one, model.add_at_most_one, model.add_bool_or][spelling - 5](variables)
    return 0


def cp_sat_optimum(drawn):
    """None if there is no solution."""
    values = _solved(drawn.model)
    return values and _value(drawn.objectives[0], values)


def cp_sat_front(drawn):
    model, (first, second), points = drawn.model.clone(), drawn.objectives, []
    model.minimize(first)
    while values := _solved(model):
        point = _value(first, values), round(_value(second, values))
        points = [each for each in points if each[0] < point[0] - 1e-6] + [point]
        model.add(second < point[1])
    return points


def _value(expression, values):
    flat = FlatFloatExpr(expression)
    return flat.offset + sum(
        a * values[x.index] for x, a in zip(flat.vars, flat.coeffs, strict=True)
    )


def _solved(model):
    """In a process of its own, as CP-SAT aborts on some of these models."""
    model = _without_reservoirs(model)
    response = process.solve(model, "num_workers: 1 cp_model_presolve: false", Budget())
    assert response.status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return response.solutions[-1] if response.solutions else None


def _without_reservoirs(original):
    """CP-SAT 9.15 aborts on some reservoirs, so each becomes the table of its solutions."""
    model = original.clone()
    for constraint in [each for each in model.proto.constraints if each.has_reservoir()]:
        times = [each.vars[0] for each in constraint.reservoir.time_exprs]
        first, _, last = constraint.reservoir.active_literals
        constraint.clear_reservoir()
        rows = [
            (*t, a, b)
            for *t, a, b in product(*[range(-1, 3)] * 3, (0, 1), (0, 1))
            if all(
                0 <= 2 * a * (t[0] <= now) - (t[1] <= now) - (1 - b) * (t[2] <= now) <= 1
                for now in t
            )
        ]
        variables = map(model.get_int_var_from_proto_index, [*times, first, ~last])
        model.add_allowed_assignments(list(variables), rows)
    return model


def mixed_model(seed: int) -> Drawn:
    """Machines, which may be identical, make products in real amounts after a setup."""
    draw, solver = random.Random(seed), pywraplp.Solver.CreateSolver("SCIP")
    count, identical, products = draw.randint(2, 3), draw.random() < 0.5, range(draw.randint(2, 3))
    blocks, cost, setups = [], 0, 0
    for number in range(count):
        own = random.Random(10 * seed + (0 if identical else number))
        made = [solver.NumVar(0, solver.infinity(), "") for _ in products]
        runs = [solver.IntVar(0, 2, "") for _ in products]
        for amount, run in zip(made, runs, strict=True):
            solver.Add(amount <= own.uniform(2, 5) * run)
            cost += own.uniform(0, 2) * amount + own.randint(2, 9) * run
        solver.Add(sum(made) + own.uniform(1, 2) * sum(runs) <= own.uniform(8, 14))
        blocks.append(made + runs)
        setups += sum(runs)
    for item in products:
        bought = solver.NumVar(0, solver.infinity(), "")
        solver.Add(sum(block[item] for block in blocks) + bought >= draw.uniform(2, 9))
        cost += 6 * bought
    solver.Minimize(cost + 1.5)
    return Drawn(solver, blocks, [cost + 1.5, setups])


def scip_optimum(solver):
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
    return solver.Objective().Value() if solver.Solve(parameters) == solver.OPTIMAL else None
