"""`Decomposition`: a user's pywraplp model as the master."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ortools.linear_solver import pywraplp

from orbound.core.blocks import Block
from orbound.core.columns import OWN, Batch, Column, Primal
from orbound.core.levels import SINGLE, Levels, Reals, Sums
from orbound.core.master_problem import MasterProblem
from orbound.core.matrix import Matrix
from orbound.core.model import Heuristics, IntegerRules, Model, Variation
from orbound.core.options import Options, check_choice
from orbound.core.pricer import Enumerator, Pricer, Staged, WholeCosts
from orbound.core.result import LpSolution, Solution
from orbound.core.rows import Row
from orbound.pricing.listed import ColumnList
from orbound.problems.decomposition.entries import SeenEntries
from orbound.problems.decomposition.function_pricer import FunctionPricer
from orbound.problems.decomposition.given import Given
from orbound.problems.decomposition.master_model import MasterModel
from orbound.problems.decomposition.protocol_pricer import ProtocolPricer, WithGiven
from orbound.problems.decomposition.rules import Rules
from orbound.problems.decomposition.translation import Translation, is_within
from orbound.support import arrays
from orbound.support.errors import InputError


class Decomposition:
    """Your model, plus the columns that your pricers can make. Columns are used in whole numbers.

    >>> import orbound
    >>> solver = pywraplp.Solver.CreateSolver("GLOP")
    >>> order = solver.Constraint(7, solver.infinity())
    >>> result = orbound.solve(Decomposition(solver, lambda duals: [Column(1, {order: 2})]))
    >>> result.bound, result.solutions[0].objectives
    (3.5, (4.0,))

    Args:
        solver: Supplies the rows, and any variables of its own, an offset and the sense. It is read
            when you solve, and never changed.
        price: A function from duals to the best columns, a `Pricer`, or a `Block` of them. A list
            makes a block of each member.
        columns: To start from. Each says its `block`, and belongs to it like any that is priced.
        solution: A feasible one: a list of columns, a dict of how often each is used and of the
            values of your variables, or a `Solution` of an earlier result. A variable that it
            leaves out gets its best value.
        whole_costs: Says that every column costs a whole number, so that bounds can be rounded up.
            A `CpSatPricer` and a `PathPricer` know that themselves.
        second: For two objectives, both minimized, how the second is made of the columns' second
            costs. With "sum", price with `duals.cost_weight` and `duals.second_weight`. With "max",
            return only columns whose second cost is at most `duals.level`.
        second_costs: With "sum", those of your model's own variables.
        second_scale: With "sum", two values count as one within a millionth of the larger, or of
            this. By default it is the smallest second cost.
        vary: The heuristic of the strategy "ipps". From a column that improves at these duals, it
            makes others of lower second cost.
        adapt: That of "soga". From a column that was found at other duals, it makes some for these.
    """

    kind = "decomposition"
    notes = ()

    def __init__(
        self,
        solver: pywraplp.Solver,
        price: Any,
        *,
        columns: Iterable[Column] = (),
        solution: Iterable[Column] | Mapping[Any, float] | Solution | None = None,
        whole_costs: bool = False,
        second: str | None = None,
        second_costs: Mapping[pywraplp.Variable, float] | None = None,
        second_scale: float | None = None,
        vary: Variation | None = None,
        adapt: Variation | None = None,
    ) -> None:
        if not isinstance(solver, pywraplp.Solver):
            raise InputError(f"solver must be a pywraplp.Solver, not {solver!r}")
        if second is not None:
            check_choice("second", second, ("sum", "max"))
        self.second, self.second_costs = second, dict(second_costs or {})
        if self.second_costs and second != "sum":
            raise InputError("second_costs needs second='sum'")
        for variable, cost in self.second_costs.items():
            if not isinstance(variable, pywraplp.Variable) or not math.isfinite(cost):
                raise InputError(
                    f"second_costs maps variables to numbers, not {variable!r} to {cost!r}"
                )
        self.second_scale = second_scale and arrays.limit("second_scale", second_scale)
        self._sums = Sums(scale=self.second_scale)
        self._hooks = vary, adapt
        if not isinstance(columns, Iterable):
            raise InputError(f"columns is a list of columns, not {columns!r}")
        self._columns, self._whole_costs = list(columns), whole_costs
        if not isinstance(solution, Iterable | Solution | None):
            raise InputError(f"solution is a list or a dict of columns, not {solution!r}")
        self._solution = list(solution) if isinstance(solution, Iterator) else solution
        self._seen = SeenEntries()
        self._seen_under: Options | None = None
        self.solver = solver
        given = price if isinstance(price, Sequence) else [price]
        self.blocks = [each if isinstance(each, Block) else Block(each) for each in given]

    @property
    def maximizes(self) -> bool:
        return bool(self.solver.Objective().maximization())

    @property
    def objectives(self) -> tuple[str, ...]:
        return ("objective",) if self.second is None else ("objective", f"{self.second}_of_second")

    @property
    def additive(self) -> bool:
        return self.second == "sum"

    @property
    def levels(self) -> Levels:
        if self.additive:
            return self._sums
        return SINGLE if self.second is None else Reals()

    def obstacle(self) -> str | None:
        return None

    def model(self, level: float, options: Options) -> Model:
        if self.second and self.maximizes:
            raise InputError("two objectives are both minimized: negate the one that you maximize")
        master = MasterModel.read(self.solver, self.second, self.second_costs)
        for variable, domain in master.variables.items() if options.exact else ():
            if variable.second_cost and not domain.integer:
                raise InputError(
                    f"exact lists the front point by point, but the continuous variable "
                    f"{variable.data!r} has a second cost, which can make it a line"
                )
        level = level if self.second == "max" else math.inf

        def matrix_of(columns: Batch) -> Matrix:
            for column in columns if self.additive else ():
                self._sums.note(column.second_cost or 0.0)
            costs = [each.cost if is_within(each, level) else math.inf for each in columns]
            return Matrix.from_entries(costs, [each.entries for each in columns])

        if options is not self._seen_under:  # Each solve has its own, and its own tree.
            self._seen, self._seen_under = SeenEntries(), options
        translation = Translation(master, self._seen, self._whole_costs)
        given = Given(self.solver, translation, len(self.blocks), self._columns, self._solution)
        blocks = [_adapted(each, k, translation, given) for k, each in enumerate(self.blocks)]
        lp = MasterProblem(
            master.lower,
            master.upper,
            matrix_of,
            blocks,
            master.variables,
            level=level,
            stabilization="smoothing",
        )
        exact = {k: block.pricers[-1] for k, block in enumerate(blocks)}
        rules = IntegerRules(
            branching=Rules(lp, self.blocks, self._seen).all(),
            enumerators={k: each for k, each in exact.items() if isinstance(each, Enumerator)},
            cost_step=float(self._costs_are_whole(master, given)),
        )
        rows = self.solver.constraints()
        vary, adapt = (hook and translation.variation(hook, rows) for hook in self._hooks)
        known = given.plans(Model(lp, rules=rules)) if level == math.inf else []
        return Model(lp, Heuristics(given.columns, known, vary=vary, adapt=adapt), rules)

    def _costs_are_whole(self, master: MasterModel, given: Given) -> bool:
        exact = (block.pricers[-1] for block in self.blocks)
        priced = all(isinstance(each, WholeCosts) and each.has_whole_costs for each in exact)
        continuous = (each for each, domain in master.variables.items() if not domain.integer)
        return (
            (self._whole_costs or priced)
            and all(float(each.cost).is_integer() for each in [*master.variables, *given.columns])
            and not any(each.cost for each in continuous)
        )

    def level_of(self, primal: Primal) -> float:
        if self.additive:
            return math.fsum((column.second_cost or 0.0) * n for column, n in primal.items())
        return max((column.second_cost or 0.0 for column in primal), default=0.0)

    def solution(self, primal: Primal) -> Solution:
        cost = self._sign * math.fsum(column.cost * count for column, count in primal.items())
        return Solution(
            (cost + 0.0, self.level_of(primal))[: len(self.objectives)],
            columns=tuple((column, round(count)) for column, count in self._generated(primal)),
            variables=self._variables(primal),
        )

    def lp_solution(self, primal: Primal, duals: Mapping[int | Row, float]) -> LpSolution:
        by_name: dict[Hashable, float] = {
            name: duals[row] for row, name in enumerate(self._row_names())
        }
        return LpSolution(self._generated(primal), by_name, self._variables(primal))

    @property
    def _sign(self) -> float:
        return -1.0 if self.maximizes else 1.0

    def _row_names(self) -> list[str]:
        return arrays.told_apart([row.name() for row in self.solver.constraints()])

    def _generated(self, primal: Primal) -> tuple[tuple[Column, float], ...]:
        """The columns with the user's sign, and with their rows by name."""
        names, sign = self._row_names(), self._sign
        return tuple(
            (replace(c, cost=sign * c.cost, entries={names[r]: a for r, a in c.entries.items()}), n)
            for c, n in primal.items()
            if c.block != OWN
        )

    def _variables(self, primal: Primal) -> dict[str, float]:
        names = arrays.told_apart([variable.name() for variable in self.solver.variables()])
        used = {names[c.index]: float(n) for c, n in primal.items() if c.index is not None}
        return dict.fromkeys(names, 0.0) | used


def _adapted(block: Block, index: int, translation: Translation, given: Given) -> Block:
    """The block with pricers that speak the loop's terms."""
    pricers: list[Pricer] = []
    stages: list[Any] = [
        stage
        for each in block.pricers
        for stage in (each.stages if isinstance(each, Staged) else [each])
    ]
    for place, stage in enumerate(stages, start=1):
        is_last = place == len(stages)
        if isinstance(stage, Pricer):
            pricers.append(ProtocolPricer(stage, translation, index))
        else:
            keeps_pairs = is_last and block.keeps_pairs
            pricers.append(FunctionPricer(stage, translation, index, is_last, keeps_pairs))
    if columns := [column for column in given.columns if column.block == index]:
        listed = ColumnList.of(columns)
        pricers = [WithGiven(pricer, listed) for pricer in pricers]
    return Block(pricers, block.at_least, block.at_most)
