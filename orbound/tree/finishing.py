"""Enumeration and reduced-cost fixing: what follows from duals, once there is a plan to beat.

Weak duality says more than a bound: a solution costs at least the bound plus the reduced cost of
any one of its columns. So a better solution has only columns whose reduced cost is within the gap.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from orbound.core.columns import Column, Primal
from orbound.core.rows import Row
from orbound.master.integer import best_solution
from orbound.search.cascade import in_block
from orbound.search.dual_bound import Proof
from orbound.search.incumbents import Incumbent
from orbound.search.loop import ColumnGeneration
from orbound.search.plans import as_plan, closing_bound, cost_of
from orbound.support import tolerances
from orbound.support.budget import Budget


def best_by_enumeration(
    generation: ColumnGeneration,
    restrictions: Sequence[Row],
    best: Incumbent | None,
    budget: Budget,
) -> tuple[Primal | None, float]:
    """A plan and a bound from an integer program over all such columns, if they are few enough.

    The program leaves out the restrictions. That only lowers the bound, and it lets an enumerator
    keep just the cheapest of the columns that fill the same rows.
    """
    model, cost = generation.model, math.inf if best is None else best.cost
    columns = _enumerated(generation, cost, budget)
    if columns is None:
        return None, -math.inf
    bare = model.for_plans()
    held = bare.with_rows(row for row in model.lp.added if row not in restrictions)
    primal, proved = best_solution(held, columns, {} if best is None else best.plan, budget)
    plan = as_plan(bare, primal)
    if not proved or (plan is None and primal is not None):
        return plan, -math.inf
    return plan, min(cost_of(bare, plan), cost)


def fixed_by_reduced_cost(
    generation: ColumnGeneration, best: Incumbent | None, budget: Budget
) -> tuple[Row, ...]:
    """Restrictions that lose no better solution."""
    rules, proof = generation.model.rules, generation.proof
    if best is None or proof is None or not math.isfinite(proof.bound):
        return ()
    limits, rows = _thresholds(proof, best.cost, rules.cost_step), []
    for block, fixer in rules.fixers.items():
        if (row := fixer.fix(proof.duals.for_block(block), limits[block], budget)) is not None:
            rows.append(replace(row, block=block))
    return tuple(rows)


def _enumerated(generation: ColumnGeneration, cost: float, budget: Budget) -> list[Column] | None:
    model, proof = generation.model, generation.proof
    enumerators = model.rules.enumerators
    if len(enumerators) < len(model.lp.blocks) or proof is None or not math.isfinite(proof.bound):
        return None
    limits, columns = _thresholds(proof, cost, model.rules.cost_step), []
    for block, enumerator in enumerators.items():
        listed = enumerator.enumerate(proof.duals.for_block(block), limits[block], budget)
        if listed is None:
            return None
        columns += in_block(listed, block)
    return columns


def _thresholds(proof: Proof, cost: float, step: float) -> list[float]:
    """For each block, the reduced cost from which on a column is in no solution below this cost."""
    noise = tolerances.LP_ERROR * tolerances.REDUCED_COST * proof.duals.unit
    noise += 10 * tolerances.NOISE * (abs(proof.bound) + float(abs(proof.duals.rows).sum()))
    gap = closing_bound(cost, step) - proof.bound + noise
    return [gap + least if least > -math.inf else least for least in proof.leasts.tolist()]
