"""A cover distance that need hold for only a share of the people.

A variable u in [0, 1] for each demand point says that it is left out. The points that the same
sites cover make a group, with the row Σ λ + Σ (people / the group's people) u ≥ 1, and the knapsack
row Σ people × u ≤ spare limits who is left out. With whole routes, u need not be whole.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from orbound.core import branching
from orbound.core.columns import OWN, Batch, Column, Primal
from orbound.core.master_problem import Domain
from orbound.core.matrix import Matrix
from orbound.core.model import BranchingRule, Heuristic, Model, Split
from orbound.core.options import Options
from orbound.core.rows import Row, Touches, Visits
from orbound.problems.covering_tour.cover_distances import rows_at
from orbound.problems.covering_tour.cuts import ShareCuts, serving
from orbound.problems.covering_tour.formulation_2 import TourRoutes, covering_cuts, formulation_2
from orbound.support import tolerances
from orbound.support.arrays import NONE, Bools, Floats, Ints
from orbound.support.budget import Budget


class Share:
    """Who may be left beyond the cover distance.

    Attributes:
        spare: So many people.
        variables: The u of each demand point. They are the same at every level.
    """

    def __init__(self, people: Floats, share: float) -> None:
        self.people = people
        # The share is taken as it is written: 0.9 leaves 1 of 10, though 1 - 0.9 < 0.1 in floats.
        spare = float(1 - Fraction(repr(share))) * math.fsum(people) * (1 + tolerances.RESOURCE)
        self.spare = spare if (people % 1).any() else float(math.floor(spare))
        self.variables = {
            Column(0.0, block=OWN, index=point): Domain(0, 1, integer=False)
            for point in np.flatnonzero((people > 0) & (people <= self.spare)).tolist()
        }

    def cover_distance(self, nearest: Floats, values: Floats) -> float:
        """The least at which routes with these values leave out no more than the spare people.

        `nearest` is routes × demand points. Each part of a point that no route reaches is at +inf.
        """
        order = np.argsort(nearest, axis=0, kind="stable")
        reached = np.cumsum(values[order], axis=0)
        reached[reached > 1 - tolerances.FEASIBILITY] = 1
        parts = np.diff(reached, axis=0, prepend=0, append=1) * self.people
        distances = np.vstack(
            [np.take_along_axis(nearest, order, 0), np.full_like(self.people, math.inf)]
        )
        farthest = np.argsort(-distances[parts > 0], kind="stable")
        error = tolerances.FEASIBILITY * self.spare if (values % 1).any() else 0.0
        is_too_many = np.cumsum(parts[parts > 0][farthest]) > self.spare + error
        return float(distances[parts > 0][farthest][is_too_many].max(initial=0))

    def levels(self, cover: Floats, visited: Bools) -> Floats:
        """From that of all sites to that of the sites which every plan has."""
        least, most = (
            self.cover_distance(cover[sites].min(axis=0)[None], np.ones(1))
            for sites in (slice(None), visited)
        )
        found = np.unique(np.append(cover[(least <= cover) & (cover <= most)], least))
        return found[np.isfinite(found)]


class Groups:
    """The rows at one cover distance: first those that must be met, and then the others.

    Attributes:
        rows: As those of `rows_at`, with the distances of one point of each group.
        covers: Where those are finite.
        people: Of each row; +inf if it must be met.
        row_of: For each demand point that may be left out its row, and NONE for the others.
    """

    def __init__(self, cover: Floats, mandatory: Bools, radius: float, share: Share) -> None:
        within = cover <= min(radius, np.finfo(float).max)
        points = np.flatnonzero(~(within[0] | within[mandatory].any(axis=0)) & (share.people > 0))
        packed = np.packbits(within[:, points], axis=0)
        _, first, group = np.unique(packed, axis=1, return_index=True, return_inverse=True)
        group, sites = group.ravel(), within[:, points[first]]
        people = np.bincount(group, share.people[points], len(first))
        is_needed = people > share.spare
        distances = np.where(sites, cover[:, points[first]], math.inf)
        needed_rows = rows_at(distances[:, is_needed], mandatory, radius)
        needed = np.isfinite(needed_rows)
        is_implied = (needed.T.astype(np.float32) @ sites == needed.sum(axis=0)[:, None]).any(
            axis=0
        )
        is_free = ~is_needed & ~is_implied
        self.rows = np.hstack([needed_rows, distances[:, is_free]])
        self.covers = np.isfinite(self.rows)
        self.people = np.append(np.full(needed.shape[1], math.inf), people[is_free])
        self.row_of = np.full(len(share.people), NONE)
        self.row_of[points] = np.where(is_free, needed.shape[1] + np.cumsum(is_free) - 1, NONE)[
            group
        ]


def formulation_with_share(
    tour: TourRoutes, groups: Groups, share: Share, options: Options
) -> Model:
    """Formulation 2, with the variables u and the knapsack as its last row."""
    covers, sizes, row_of = groups.covers, groups.people, groups.row_of
    is_free = np.isfinite(sizes)
    base = formulation_2(tour, groups.rows, options)

    def matrix_of(columns: Batch) -> Matrix:
        own = np.flatnonzero(columns.blocks == OWN)
        own = own[row_of[columns.indices[own]] != NONE]
        rows, left_out = row_of[columns.indices[own]], share.people[columns.indices[own]]
        entries = np.zeros((len(columns), len(sizes) + 1))
        entries[:, :-1] = serving(covers, columns)
        entries[own, rows], entries[own, -1] = left_out / sizes[rows], left_out
        return Matrix.from_dense(columns.costs, entries)

    def completed(search: Heuristic | None) -> Heuristic | None:
        return search and partial(_with_variables, search, covers, row_of)

    lp = replace(
        base.lp,
        lower=np.append(base.lp.lower, -math.inf),
        upper=np.append(base.lp.upper, share.spare),
        matrix_of=matrix_of,
        variables=share.variables,
    )
    own = tour.searches(covers, sizes, share.spare)
    heuristics = replace(
        base.heuristics,
        construct=completed(own.construct),
        improve=completed(own.improve),
        ascent=own.ascent,
        precise_ascent=own.precise_ascent,
    )
    cuts = [
        *covering_cuts(tour, covers[:, ~is_free]),
        ShareCuts(covers, sizes, share.spare, tour.max_stops),
    ]
    on_groups = partial(_on_groups, covers[:, is_free], sizes[is_free])
    rules: list[BranchingRule] = [branching.on_uses, on_groups, *base.rules.branching]
    return Model(lp, heuristics, replace(base.rules, cuts=cuts, branching=rules))


def _with_variables(
    search: Heuristic, covers: Bools, row_of: Ints, start: Primal, budget: Budget
) -> Primal | None:
    """The routes that a search finds, and the u of the points that they leave out."""
    plan = search(start, budget)
    if plan is None:
        return None
    missed = np.flatnonzero(~serving(covers, Batch(plan)).any(axis=0))
    points = np.flatnonzero(np.isin(row_of, missed)).tolist()
    return {**plan, **{Column(0.0, block=OWN, index=point): 1 for point in points}}


def _on_groups(covers: Bools, people: Floats, primal: Primal) -> Iterator[Split]:
    """Whether a group is served or left out, for those with the most people at stake first."""
    used = branching.of_block(primal, None)
    served = np.array(list(used.values())) @ serving(covers, Batch(used))
    doubt = np.minimum(served, 1 - served)
    for group in np.argsort(-doubt * people, kind="stable"):
        if doubt[group] > tolerances.INTEGRALITY:
            sites = np.flatnonzero(covers[:, group])
            yield [Row(Touches(sites), lower=1), Row(Visits(sites), upper=0)]
