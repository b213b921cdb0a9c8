"""Two sums: shifts cost wages, and they cost goodwill. What does the LP say of the trade-off?"""

from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

import orbound


def rostering(needed, wages, dislike, longest):
    solver = pywraplp.Solver.CreateSolver("GLOP")
    staffed = [solver.Constraint(count, solver.infinity()) for count in needed]

    model = cp_model.CpModel()  # One person's roster: some periods, never three in a row.
    works = [model.new_bool_var(f"period {period}") for period in range(len(needed))]
    model.add(sum(works) <= longest)
    for first in range(len(works) - 2):
        model.add(sum(works[first : first + 3]) <= 2)
    pay = 20 + cp_model.LinearExpr.weighted_sum(works, wages)
    pairs = [model.new_bool_var("") for _ in works[1:]]
    for pair, before, after in zip(pairs, works, works[1:], strict=False):
        model.add_min_equality(pair, [before, after])
    grumbling = cp_model.LinearExpr.weighted_sum(pairs, dislike)

    pricer = orbound.CpSatPricer(model, (pay, grumbling), dict(zip(staffed, works, strict=True)))
    return orbound.Decomposition(solver, orbound.Block(pricer, at_most=sum(needed)), second="sum")


if __name__ == "__main__":
    problem = rostering([2, 3, 3, 2, 4, 1], [5, 4, 4, 4, 6, 8], dislike=[3, 1, 2, 5, 4], longest=4)
    result = orbound.solve(problem)  # or scalarization="epsilon", for a staircase
    print("no roster lies below", [(round(x, 1), round(y, 1)) for x, y in result.lower.points])
    print("rosters:", *(plan.objectives for plan in result.solutions))
