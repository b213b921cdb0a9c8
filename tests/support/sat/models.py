"""CP-SAT models with known behaviour."""

import random

from ortools.sat.python import cp_model


def aborting():
    """Infeasible: only (0, 1) fits the inverse in the first table, but x2 = 0 needs x0 = 0.

    CP-SAT 9.15 fails an internal check on it when presolve is off.
    """
    model = cp_model.CpModel()
    x = [model.new_int_var(low, high, "") for low, high in [(-2, 4), (0, 3), (0, 4), (0, 4)]]
    model.add_inverse([x[1], x[2]], [x[3], x[0]])
    model.add_allowed_assignments([x[2], x[0]], [(2, 3), (2, 2), (2, 1), (0, 2), (1, 3), (0, 1)])
    model.add_forbidden_assignments([x[1], x[3]], [(0, 3), (2, 2), (0, 0), (1, 0), (3, 3), (1, 2)])
    return model, x


def endless():
    """A market split with slacks: solutions come at once, and no proof in hours."""
    draw, model = random.Random(0), cp_model.CpModel()
    takes = [model.new_bool_var("") for _ in range(70)]
    slacks = [model.new_int_var(0, 10**4, "") for _ in range(8)]
    for slack in slacks:
        row = draw.choices(range(100), k=len(takes))
        model.add(cp_model.LinearExpr.weighted_sum(takes, row) + slack == sum(row) // 2)
    model.minimize(sum(slacks))
    return model
