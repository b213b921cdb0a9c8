"""What follows from reduced costs, once a solution is known that is to be beaten.

Weak duality says more than a bound: a solution costs at least the bound plus the reduced cost of
any one of its columns. So a better solution has only columns whose reduced cost is within the gap.
"""

import math
from collections.abc import Sequence

from orbound.core.columns import Primal
from orbound.core.rows import Row
from orbound.master.integer import best_solution
from orbound.search.incumbents import Incumbent
from orbound.search.loop import ColumnGeneration, Proof
from orbound.search.plans import as_plan, closing_bound, cost_of
from orbound.search.run import Run
from orbound.support import tolerances


def best_by_enumeration(
    generation: ColumnGeneration,
    restrictions: Sequence[Row],
    best: Incumbent | None,
    step: float,
    run: Run,
) -> tuple[Primal | None, float]:
    """A plan and a bound from an integer program over all such columns, if they are few enough.

    The program leaves out the restrictions. That only lowers the bound, and it lets the lister keep
    just the cheapest of the columns that fill the same rows.
    """
    model, proof = generation.model, generation.proof
    if model.lister is None or proof is None or proof.bound == -math.inf:
        return None, -math.inf
    cost = math.inf if best is None else best.cost
    columns = model.lister.below(proof.duals.for_block(0), _gap(proof, cost, step), run.budget)
    if columns is None:
        return None, -math.inf
    bare = model.for_plans()
    held = bare.with_rows(row for row in model.added if row not in restrictions)
    primal, proved = best_solution(held, columns, {} if best is None else best.plan, run.budget)
    plan = as_plan(bare, primal)
    if not proved or (plan is None and primal is not None):
        return plan, -math.inf
    return plan, min(cost_of(bare, plan), cost)


def fixed_by_reduced_cost(
    generation: ColumnGeneration, best: Incumbent | None, step: float, run: Run
) -> tuple[Row, ...]:
    """A restriction that loses no better solution."""
    lister, proof = generation.model.lister, generation.proof
    if lister is None or best is None or proof is None or proof.bound == -math.inf:
        return ()
    row = lister.ruling_out(proof.duals.for_block(0), _gap(proof, best.cost, step), run.budget)
    return () if row is None else (row,)


def _gap(proof: Proof, cost: float, step: float) -> float:
    noise = tolerances.LP_ERROR * tolerances.REDUCED_COST * proof.duals.unit
    noise += 10 * tolerances.NOISE * (abs(proof.bound) + float(abs(proof.duals.rows).sum()))
    return closing_bound(cost, step) - proof.bound + proof.leasts[0] + noise
