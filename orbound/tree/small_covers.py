"""The cheapest cover among listed columns, by a search that needs no LP.

With feasible duals, a cover costs their value plus a *loss* for each of its columns: its reduced
cost, and the duals of the rows that it meets once too often. Losses only grow as columns are
chosen, so each choice rules out most of the others. Where a cover has few columns, that is far
quicker than a MIP solver.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbound.core.columns import Batch, Column, Primal
from orbound.core.master_problem import MasterProblem
from orbound.master.duals import DualSolution
from orbound.pricing.labeling.extension import ONE, ZERO, lowest
from orbound.support import tolerances
from orbound.support.arrays import NONE, Bits, Floats, Ints, pack
from orbound.support.budget import Budget
from orbound.support.compiled import inline, kernel

_WORK, _CALLS = 2_000_000, 30
"""Columns that are looked at in a call, and the calls after which the search gives up."""

_DEEPEST = 12
DEPTH, BEST_SIZE = range(2)
DONE, PAUSED, TOO_DEEP = range(3)


class _Columns(NamedTuple):
    """The rows are in the order in which they are branched on."""

    cost: Floats
    rows: Bits  # column × word
    duals: Floats  # per row


class _Search(NamedTuple):
    """Each depth has the columns that may still be chosen, and their losses."""

    columns: Ints  # depth × place
    losses: Floats
    size: Ints  # per depth
    place: Ints  # per depth, the one that is being tried
    lost: Floats  # per depth, by the choices before it
    short: Ints  # depth × row: how often it has yet to be met
    unmet: Bits  # depth × word
    newly_met: Bits
    reach: Bits  # the rows that the columns of a new depth meet
    best: Ints  # the columns of the best cover
    limits: Floats  # its cost, and the loss from which on a cover is no better
    cursor: Ints  # DEPTH and BEST_SIZE


def cheapest_cover(
    lp: MasterProblem, duals: DualSolution, listed: Sequence[Column], cost: float, budget: Budget
) -> tuple[Primal | None, bool]:
    """One that costs less than `cost`, if any, and whether that is proven best or proven absent.

    It proves nothing unless `lp` only asks that rows of 0s and 1s are met, by one block's columns.
    """
    columns, (demand, upper) = Batch(listed), lp.limits
    if lp.variables or len(lp.blocks) > 1 or lp.blocks[0].at_least or np.isfinite(upper).any():
        return None, False
    matrix, own = lp.matrix(columns).sparse(), len(lp.lower)
    known = dict(zip(duals.lp.added, duals.rows[own:].tolist(), strict=True))
    prices = np.append(duals.rows[:own], [known.get(row, 0.0) for row in lp.added]).clip(0)
    reduced, value = matrix.costs - matrix.dot(prices), float(prices @ demand)
    error = tolerances.OBJECTIVE * (abs(value) + abs(cost))
    is_plain = (matrix.values == 1).all() and (demand % 1 == 0).all() and (demand > 0).all()
    if not (is_plain and cost < math.inf and len(columns) and len(demand) and lp.blocks[0].at_most):
        return None, False
    if reduced.min() < -error / _DEEPEST or matrix.costs.min() < 0:
        return None, False
    meets = np.zeros((len(columns), len(demand)), np.bool_)
    meets[matrix.columns, matrix.rows] = True
    rows = np.argsort(meets.sum(axis=0), kind="stable")
    problem = _Columns(matrix.costs, pack(meets[:, rows]), prices[rows])
    search = _first_depth(reduced, demand[rows], int(min(lp.blocks[0].at_most, _DEEPEST)))
    search.limits[:] = cost, cost - value + 2 * error
    status = PAUSED
    for _ in range(_CALLS):
        if status == PAUSED and not budget.spent():
            status = _search(problem, search, lp.blocks[0].at_most <= _DEEPEST, _WORK)
    found = {columns[index]: 1.0 for index in search.best[: search.cursor[BEST_SIZE]].tolist()}
    return found or None, status == DONE


def _first_depth(reduced: Floats, demand: Floats, deepest: int) -> _Search:
    depths, unmet = deepest + 1, pack(demand > 0)
    search = _Search(
        columns=np.empty((depths, len(reduced)), np.int64),
        losses=np.empty((depths, len(reduced))),
        size=np.full(depths, len(reduced)),
        place=np.full(depths, NONE),
        lost=np.zeros(depths),
        short=np.tile(demand.astype(np.int64), (depths, 1)),
        unmet=np.tile(unmet, (depths, 1)),
        newly_met=unmet.copy(),
        reach=unmet.copy(),
        best=np.zeros(depths, np.int64),
        limits=np.zeros(2),
        cursor=np.zeros(2, np.int64),
    )
    search.columns[0], search.losses[0] = np.argsort(reduced, kind="stable"), np.sort(reduced)
    return search


@kernel
def _search(problem: _Columns, search: _Search, is_limited: bool, work: int) -> int:
    """Branches on the first unmet row. The last depth `is_limited` if no cover may be larger."""
    while search.cursor[DEPTH] >= 0:
        depth = search.cursor[DEPTH]
        if work <= 0:
            return PAUSED
        if not _next_choice(problem, search, depth):
            search.cursor[DEPTH] -= 1
        elif _choose(problem, search, depth):
            _keep_if_best(problem, search, depth)
        elif depth + 2 < len(search.size):
            work -= search.size[depth] + 20
            search.cursor[DEPTH] += _narrow(problem, search, depth)
        elif not is_limited:
            return TOO_DEEP
    return DONE


@inline
def _next_choice(problem: _Columns, search: _Search, depth: int) -> bool:
    """Moves on to the next column that meets the row. The one before is ruled out from here on."""
    word, room = 0, search.limits[1] - search.lost[depth]
    while not search.unmet[depth, word]:
        word += 1
    row = search.unmet[depth, word] & ~(search.unmet[depth, word] - ONE)
    if search.place[depth] != NONE:
        search.losses[depth, search.place[depth]] = math.inf
    for place in range(search.place[depth] + 1, search.size[depth]):
        if (
            problem.rows[search.columns[depth, place], word] & row
            and search.losses[depth, place] < room
        ):
            search.place[depth] = place
            return True
    return False


@inline
def _choose(problem: _Columns, search: _Search, depth: int) -> bool:
    """Sets what the next depth has yet to meet. Says whether that is nothing."""
    column, left = search.columns[depth, search.place[depth]], ZERO
    search.lost[depth + 1] = search.lost[depth] + search.losses[depth, search.place[depth]]
    for row in range(search.short.shape[1]):
        search.short[depth + 1, row] = search.short[depth, row]
    for word in range(len(search.reach)):
        bits, met = problem.rows[column, word] & search.unmet[depth, word], ZERO
        while bits:
            search.short[depth + 1, lowest(bits, word)] -= 1
            met |= ZERO if search.short[depth + 1, lowest(bits, word)] else bits & ~(bits - ONE)
            bits &= bits - ONE
        search.newly_met[word], search.unmet[depth + 1, word] = (
            met,
            search.unmet[depth, word] & ~met,
        )
        left |= search.unmet[depth + 1, word]
    return not left


@inline
def _narrow(problem: _Columns, search: _Search, depth: int) -> bool:
    """Lists the columns of the next depth. Says whether they meet all the rows that are left."""
    room, size, missed = search.limits[1] - search.lost[depth + 1], 0, ZERO
    for word in range(len(search.reach)):
        search.reach[word] = 0
    for place in range(search.size[depth]):
        column, loss = search.columns[depth, place], search.losses[depth, place]
        for word in range(len(search.reach)):
            bits = problem.rows[column, word] & search.newly_met[word]
            while bits and loss < room:
                loss += problem.duals[lowest(bits, word)]
                bits &= bits - ONE
        if loss < room and place != search.place[depth]:
            search.columns[depth + 1, size], search.losses[depth + 1, size] = column, loss
            size += 1
            for word in range(len(search.reach)):
                search.reach[word] |= problem.rows[column, word]
    search.size[depth + 1], search.place[depth + 1] = size, NONE
    for word in range(len(search.reach)):
        missed |= search.unmet[depth + 1, word] & ~search.reach[word]
    return not missed


@inline
def _keep_if_best(problem: _Columns, search: _Search, depth: int) -> None:
    cost = 0.0
    for each in range(depth + 1):
        cost += problem.cost[search.columns[each, search.place[each]]]
    if cost < search.limits[0]:
        search.limits[1] -= search.limits[0] - cost
        search.limits[0], search.cursor[BEST_SIZE] = cost, depth + 1
        for each in range(depth + 1):
            search.best[each] = search.columns[each, search.place[each]]
