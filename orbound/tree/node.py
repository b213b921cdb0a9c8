"""A node of the tree, and the choices that steer the tree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from orbound.bounds import Box, LowerSet
from orbound.core.columns import Primal
from orbound.core.master_problem import Separator
from orbound.core.model import Split
from orbound.core.rows import Row
from orbound.search.starts import Start
from orbound.support.errors import InputError
from orbound.tree.rounds import Rounds


@dataclass(frozen=True)
class Node:
    """Some of the solutions, and what is proven of them.

    Attributes:
        lower: None of them lies below this set.
        box: They lie in this box of objective space, and strictly under its `high` corner.
        restrictions: They meet these rows.
        depth: The number of branchings that led here.
        decisions: Those restrictions that come from branching, and not from reduced costs.
    """

    lower: LowerSet
    box: Box = field(default_factory=Box)
    restrictions: tuple[Row, ...] = ()
    depth: int = 0
    start: Start | None = field(default=None, repr=False, compare=False)
    decisions: tuple[Row, ...] = field(default=(), repr=False, compare=False)
    rounds: Rounds = field(default_factory=Rounds, repr=False, compare=False)


def least_bound(node: Node) -> float:
    return node.lower.at()


def deepest(node: Node) -> tuple[int, float]:
    return -node.depth, node.lower.at()


@dataclass(frozen=True)
class Tree:
    """Pass one as `exact` to extend branch-and-price.

    Attributes:
        branching: Rules that are tried before the problem's own. Each takes the LP's solution, as
            a dict of columns and their values, and returns a `Row` for each child, or none to pass.
        cuts: Each takes such a solution, and returns rows that every integer solution meets.
        selection: From a `Node` to a sort key. The open node with the least is next.
        enumeration: Whether to fix by reduced cost, and to finish a node by enumeration.
    """

    branching: Sequence[Callable[[Primal], Split]] = ()
    cuts: Sequence[Separator] = ()
    selection: Callable[[Node], Any] = least_bound
    enumeration: bool = True

    def __post_init__(self) -> None:
        lists = all(isinstance(each, Sequence) for each in (self.branching, self.cuts))
        if not lists or not all(map(callable, (*self.branching, *self.cuts, self.selection))):
            raise InputError("branching and cuts are lists of functions, and selection is one")
