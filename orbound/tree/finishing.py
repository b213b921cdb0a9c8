"""Enumeration and reduced-cost fixing: what follows from duals, once there is a plan to beat.

Weak duality says more than a bound: a solution costs at least the bound plus the reduced cost of
any one of its columns. So a better solution has only columns whose reduced cost is within the gap.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from orbound.core.blocks import Block
from orbound.core.columns import OWN, Column, Primal
from orbound.core.model import Model
from orbound.core.route_lists import Unlisted
from orbound.core.rows import Row
from orbound.master.integer import best_solution
from orbound.search.cascade import in_block
from orbound.search.dual_bound import Proof
from orbound.search.incumbents import Incumbent
from orbound.search.loop import ColumnGeneration
from orbound.search.plans import as_plan, closing_bound, cost_of
from orbound.support import tolerances
from orbound.support.budget import Budget
from orbound.tree.small_covers import cheapest_cover

_SMALL_REST, _NODES = 400, 500
"""SCIP gets a pool of up to so many routes, and gives up after so many nodes."""


def best_by_enumeration(
    generation: ColumnGeneration,
    restrictions: Sequence[Row],
    best: Incumbent | None,
    budget: Budget,
) -> tuple[Primal | None, float]:
    """A plan and a bound from an integer program over all such columns, if they are few enough."""
    columns = _enumerated(generation, math.inf if best is None else best.cost, budget)
    if columns is None:
        return None, -math.inf
    model, proof = generation.model, generation.proof
    if best is not None and proof is not None and model.rules.copies == 1:
        bare = model.for_plans()
        held = bare.with_rows(row for row in model.lp.added if row not in restrictions)
        primal, proved = cheapest_cover(held.lp, proof.duals, columns, best.cost, budget)
        plan = as_plan(bare, primal)
        if proved and (plan is None) == (primal is None):
            return plan, min(cost_of(bare, plan), best.cost)
    return _best_among(columns, model, restrictions, best, -1, budget)


def best_in_pools(
    model: Model, restrictions: Sequence[Row], best: Incumbent, budget: Budget
) -> tuple[Primal | None, float]:
    """The same from the pools among the restrictions, if each block has one and they are small."""
    pools = pools_in(restrictions)
    if len(pools) < len(model.lp.blocks) or sum(map(len, pools.values())) > _SMALL_REST:
        return None, -math.inf
    listers = model.rules.listers
    columns = [c for k, pool in pools.items() for c in in_block(listers[k].columns(pool), k)]
    return _best_among(columns, model, restrictions, best, _NODES, budget)


def narrowed(
    generation: ColumnGeneration,
    restrictions: Sequence[Row],
    best: Incumbent,
    work: float,
    budget: Budget,
) -> tuple[Row, ...]:
    """The restrictions with a pool for each block that can be enumerated, or else with fewer arcs.

    A pool takes the place of the block's other rows that forbid columns, as it has none of those.
    """
    rules, proof, rows = generation.model.rules, generation.proof, list(restrictions)
    if proof is None or not math.isfinite(proof.bound):
        return tuple(rows)
    limits = _thresholds(proof, best.cost, rules.cost_step)
    for block, lister in rules.listers.items():
        duals = proof.duals.for_block(block)
        decisions = [row for row in restrictions if row.block in (block, None)]
        if (
            pool := lister.listed(duals, limits[block], decisions, work / len(limits), budget)
        ) is not None:
            rows = [row for row in rows if not (row.forbids and row.block == block)]
            rows.append(Row(pool, upper=0, block=block))
        elif (row := rules.fixers[block].fix(duals, limits[block], budget)) is not None:
            rows.append(replace(row, block=block))
    return tuple(rows)


def pools_in(rows: Sequence[Row]) -> dict[int, Unlisted]:
    """By block."""
    return {row.block or 0: row.count for row in rows if isinstance(row.count, Unlisted)}


def with_inspection(model: Model) -> Model:
    """With each block that has a pool priced by inspection, which is too cheap to stabilize."""
    blocks, pools = list(model.lp.blocks), pools_in(model.lp.added)
    for k in pools:
        blocks[k] = Block(model.rules.listers[k], blocks[k].at_least, blocks[k].at_most)
    if len(pools) < len(blocks):
        return replace(model, lp=replace(model.lp, blocks=blocks))
    lp = replace(model.lp, blocks=blocks, stabilization="none")
    return replace(model, lp=lp, heuristics=replace(model.heuristics, guess=None))


def _best_among(
    columns: Sequence[Column],
    model: Model,
    restrictions: Sequence[Row],
    best: Incumbent | None,
    nodes: int,
    budget: Budget,
) -> tuple[Primal | None, float]:
    """The program leaves out the restrictions on columns. That only lowers the bound, and it lets
    an enumerator keep just the cheapest of the columns that fill the same rows.
    """
    bare, (cost, _, known) = model.for_plans(), best or (math.inf, 0, {})
    held = bare.with_rows(r for r in model.lp.added if r.block == OWN or r not in restrictions)
    primal, proved = best_solution(held, columns, known, budget, nodes)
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
