"""What a problem hands to the search: its LP, its heuristics, and its cuts and branching rules."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

from orbound.core.columns import Column, Primal
from orbound.core.master_problem import MasterProblem, Separator
from orbound.core.pricer import Duals, Enumerator, Pricer
from orbound.core.route_lists import Unlisted
from orbound.core.rows import Row
from orbound.support.arrays import Floats
from orbound.support.budget import Budget

Heuristic = Callable[[Primal, Budget], Primal | None]
"""Makes an integer solution from any columns, which need not be feasible together."""

Variation = Callable[[Column, Duals], Iterable[Column]]
"""Makes other columns out of one, cheaply."""

Split = Sequence[Row]
"""A row for each child of a node. Every integer solution meets one, and the LP's solution none."""

BranchingRule = Callable[[Primal], Iterable[Split]]
"""Gives its ways to split a node, the most promising first. None, if it does not apply."""


NonRobust = Callable[[Primal, Sequence[Row]], Iterable[Row]]
"""A separator of cuts that make pricing harder. It also gets the rows that were added so far."""


class Fixer(Protocol):
    """Reduced-cost fixing in one block."""

    def fix(self, duals: Duals, below: float, budget: Budget) -> Row | None:
        """A row that forbids only columns whose reduced cost is `below` or more."""


class Lister(Pricer, Protocol):
    """Enumerates a block's routes into a pool, and then prices that pool by inspection."""

    def listed(
        self, duals: Duals, below: float, decisions: Sequence[Row], work: float, budget: Budget
    ) -> Unlisted | None:
        """Enough routes for a best solution that keeps the decisions; None if they are too many.

        That solution has only routes whose reduced cost is less than `below`. Listing them may
        take so much `work`.
        """

    def columns(self, routes: Unlisted) -> Sequence[Column]: ...


class Estimate(NamedTuple):
    """Near an LP's optimum: a dual for each of its own and added rows, and a solution."""

    duals: Floats
    primal: Primal


class Ascent(Protocol):
    """Estimates the duals of an LP with one block, much faster than the LP is solved."""

    def climb(self, added: Sequence[Row], columns: Sequence[Column], budget: Budget) -> Estimate:
        """Goes on from its last estimate, with these added rows and with more columns."""

    def settle(self, columns: Sequence[Column], budget: Budget) -> Estimate:
        """Lowers the duals until neither these columns nor any that it finds are negative."""


@dataclass(frozen=True, eq=False)
class Heuristics:
    """A problem's own ways to find columns and solutions. No bound depends on them.

    Attributes:
        seeds: Columns to start from. They need not make the master feasible.
        known: Feasible solutions.
        construct: Finds a first solution, even when the budget is spent.
        improve: A thorough search. Where there is none, the search dives.
        dives_again: Whether to improve a solution by dives that keep a part of it.
        ascent: Makes a rough one. The front is then surveyed before any LP is solved.
        precise_ascent: Makes one whose duals are mostly optimal, from which an LP starts.
        vary: For IPPS: from a column that improves at these duals, others that suit lower levels.
        adapt: For SOGA: from a column that was found at another level, some for these duals.
        guess: From a good solution, duals for the own rows, around which the LP is stabilized.
    """

    seeds: Sequence[Column] = ()
    known: Sequence[Primal] = ()
    construct: Heuristic | None = None
    improve: Heuristic | None = None
    vary: Variation | None = None
    adapt: Variation | None = None
    guess: Callable[[Primal], Floats] | None = None
    dives_again: bool = False
    ascent: Callable[[], Ascent] | None = None
    precise_ascent: Callable[[], Ascent] | None = None


@dataclass(frozen=True, eq=False)
class IntegerRules:
    """What is true of integer solutions, and not of the LP's.

    Attributes:
        cuts: Separators of rows that every integer solution meets.
        branching: Rules whose rows the pricers understand. The first that applies is used.
        enumerators: By block. If every block has one, a node can be finished by a MIP.
        fixers: By block.
        cost_step: Every integer solution costs a multiple of this; 0 if there is no such step.
        copies: An integer solution needs no generated column more often than this.
        nonrobust: The tree adds their cuts in rounds, and takes them back if pricing slows.
        listers: By block. With one objective they take the place of the enumerators.
        candidates: How many splits of a node strong branching may compare.
        whole: For an LP solution that no rule splits: other columns with the same sum, each used
            a whole number of times. None if there are none.
    """

    cuts: Sequence[Separator] = ()
    branching: Sequence[BranchingRule] = ()
    enumerators: Mapping[int, Enumerator] = field(default_factory=dict)
    fixers: Mapping[int, Fixer] = field(default_factory=dict)
    cost_step: float = 0.0
    copies: float = math.inf
    nonrobust: Sequence[NonRobust] = ()
    listers: Mapping[int, Lister] = field(default_factory=dict)
    candidates: int = 1
    whole: Callable[[Primal], Primal | None] = lambda primal: primal


class Finding(NamedTuple):
    """What some other method gives.

    Attributes:
        is_final: Whether the bound is the optimum, so that the search is of no use.
        relaxation: A model whose LP is a bound too, and may be much quicker to solve.
    """

    bound: float = -math.inf
    plan: Primal | None = None
    is_final: bool = False
    relaxation: "Model | None" = None


@dataclass(frozen=True, eq=False)
class Model:
    """A problem at one level of its second objective.

    Attributes:
        integer: The model of the integer solutions, if `lp` relaxes more than integrality.
        reach: The lowest level at which an LP solution is feasible, if not `Problem.level_of`.
        prelude: With one objective, what cheaper methods find. It comes before the search.
    """

    lp: MasterProblem
    heuristics: Heuristics = field(default_factory=Heuristics)
    rules: IntegerRules = field(default_factory=IntegerRules)
    integer: "Model | None" = None
    reach: Callable[[Primal], float] | None = None
    prelude: Callable[[Budget], Iterable[Finding]] = lambda budget: ()

    def with_rows(self, rows: Iterable[Row]) -> "Model":
        return replace(self, lp=self.lp.with_rows(rows))

    def with_cuts(self, cuts: Sequence[Separator]) -> "Model":
        """With these separators in place of its own."""
        return replace(self, rules=replace(self.rules, cuts=cuts))

    def fixing(self, columns: Primal) -> "Model":
        return replace(self, lp=replace(self.lp, fixed=columns))

    def for_plans(self) -> "Model":
        """What any solution must meet, at this level and under any branching."""
        model = self.integer or self
        lp = replace(model.lp, added=(), fixed={}, objective_weights=self.lp.objective_weights)
        return replace(model, lp=lp)

    def weighted(self, first: float, second: float) -> "Model":
        floor = -math.inf if second else first * self.lp.floor
        lp = replace(self.lp, objective_weights=(first, second), floor=floor)
        return replace(self, lp=lp, rules=replace(self.rules, cost_step=0.0))
