"""The ways in which a node may be split, or why there is none."""

from itertools import islice

from orbound.core import branching
from orbound.core.columns import Primal
from orbound.core.model import Model, Split
from orbound.core.rows import Listed
from orbound.tree.node import Tree

_OWN_CANDIDATES = 2

_NO_PROOF = "A pricer ended without a proof, so a gap remains."
_NO_RULE = (
    "No branching rule applies to what is left, so a gap remains. A plain function needs a block "
    "of one column with entries of 0 or 1, or else keeps_pairs and rows with an upper limit of 1. "
    "Other blocks need a CpSatPricer with whole entries, a PathPricer, or a branching rule."
)
_NO_DIGITS = "The problem's numbers span too wide a range for floats to close the gap."


def candidates(tree: Tree, model: Model, primal: Primal) -> list[Split]:
    """The splits of the first rule that applies: the user's, and then the problem's.

    Strong branching weighs a few on the master's own variables against those of the next rule.
    """
    for own in tree.branching:
        if rows := list(own(primal) or ()):
            return [branching.checked(rows, primal)]
    decided, count = set(model.lp.added), model.rules.candidates
    for solution in (primal, branching.magnified(model.lp, primal)):
        on_own = filter(decided.isdisjoint, branching.on_variables(model.lp, solution))
        found = list(islice(on_own, min(count, _OWN_CANDIDATES)))
        if found and isinstance(listed := found[0][0].count, Listed) and len(listed.indices) > 1:
            return found[:1]  # A sum of them needs no trial.
        for rule in model.rules.branching if len(found) < count else ():
            new = filter(decided.isdisjoint, rule(solution))
            if more := list(islice(new, count - len(found))):
                return more + found
        if found:
            return found
    return []


def obstacle(model: Model, primal: Primal | None) -> str:
    if primal is None:
        return _NO_PROOF
    whole = (value for column, value in primal.items() if model.lp.domain(column).integer)
    return _NO_RULE if any(map(branching.fraction, whole)) else _NO_DIGITS
