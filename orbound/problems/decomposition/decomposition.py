"""`Decomposition`: a user's pywraplp model as the master."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ortools.linear_solver import pywraplp

from orbound.columns import OWN, Column, Pricer
from orbound.errors import InputError
from orbound.model import Block, Model, Weights
from orbound.options import Options
from orbound.problems.decomposition.adapters import FunctionPricer, ProtocolPricer
from orbound.problems.decomposition.master_model import MasterModel
from orbound.result import Solution
from orbound.table import Table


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
    """

    kind = "decomposition"
    objectives = ("objective",)
    notes = ()
    levels = (0.0,)

    def __init__(self, solver: pywraplp.Solver, price: Any) -> None:
        if not isinstance(solver, pywraplp.Solver):
            raise InputError(f"solver must be a pywraplp.Solver, not {solver!r}")
        self.solver = solver
        given = price if isinstance(price, Sequence) else [price]
        self.blocks = [each if isinstance(each, Block) else Block(each) for each in given]

    @property
    def maximizes(self) -> bool:
        return bool(self.solver.Objective().maximization())

    def obstacle(self) -> str | None:
        return None

    def model(self, level: float, options: Options) -> Model:
        master = MasterModel.read(self.solver)

        def adapted(block: Block) -> Block:
            last = len(block.pricers) - 1
            pricers = [_adapted(each, master, k == last) for k, each in enumerate(block.pricers)]
            return Block(pricers, block.at_least, block.at_most)

        blocks = [adapted(block) for block in self.blocks]
        return Model(
            master.lower,
            master.upper,
            _tabulate,
            blocks,
            master.variables,
            stabilization="smoothing",
        )

    def level_of(self, weights: Weights) -> float:
        return 0.0

    def solution(self, weights: Weights) -> Solution:
        sign = -1.0 if self.maximizes else 1.0
        rows = [row.name() for row in self.solver.constraints()]

        def theirs(column: Column) -> Column:
            entries: Counter[str] = Counter()
            for row, value in column.entries.items():
                entries.update({rows[row]: value})
            return replace(column, cost=sign * column.cost, entries=dict(entries))

        own = {variable.name(): 0.0 for variable in self.solver.variables()}
        own |= {c.data: float(weight) for c, weight in weights.items() if c.block == OWN and c.path}
        return Solution(
            (sign * math.fsum(column.cost * weight for column, weight in weights.items()) + 0.0,),
            columns=tuple((theirs(c), round(n)) for c, n in weights.items() if c.block != OWN),
            variables=own,
        )


def _adapted(pricer: Any, master: MasterModel, is_last: bool) -> Pricer:
    if isinstance(pricer, Pricer):
        return ProtocolPricer(pricer, master)
    return FunctionPricer(pricer, master, exact=is_last)


def _tabulate(columns: Sequence[Column]) -> Table:
    return Table.from_entries([each.cost for each in columns], [each.entries for each in columns])
