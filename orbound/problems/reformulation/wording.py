"""A model's structure in words."""

from collections.abc import Sequence

from orbound.problems.reformulation.statement import Statement
from orbound.problems.reformulation.structure import Structure

_NAMED, _KINDS = 3, 6


def described(statement: Statement, structure: Structure) -> list[str]:
    """A line on the whole, one for each size of block, and one for what the master has."""
    subproblems = structure.subproblems
    count = sum(len(each.copies) for each in subproblems)
    origins = list(dict.fromkeys(structure.origins))
    lines = [f"{_many(count, 'block')}, tied by {_many(len(origins), 'linking constraint')}."]
    groups = [[each] for each in subproblems if len(each.copies) > 1][:_KINDS]
    rest = [each for each in subproblems if [each] not in groups]
    for group in filter(None, [*groups, rest]):
        copies = sum(len(each.copies) for each in group)
        blocks = _many(copies, "identical block" if len(group) == 1 < copies else "block")
        variables = _range([len(each) for each in group], "variable")
        constraints = _range([len(each.program.constraints) for each in group], "constraint")
        first = [statement.names[k] for k in group[0].copies[0]]
        lines.append(f"  {blocks} with {variables} and {constraints}, such as {_some(first)}.")
        if kinds := sorted({kind for each in group for kind in each.program.nonlinear_kinds}):
            lines[-1] += f" Not linear: {', '.join(kinds)}."
    if origins:
        lines.append(f"  Linking: {_some(statement.constraint_names(origins))}.")
    domains = structure.program.domains
    own = [c.index for c in structure.variables if c.index is not None]
    if free := [statement.names[k] for k in own if domains[k][0] < domains[k][-1]]:
        lines.append(f"  {_many(len(free), 'variable')} of no block: {_some(free)}.")
    return lines


def _many(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _range(counts: Sequence[int], noun: str) -> str:
    return f"{min(counts):,} to " * (min(counts) < max(counts)) + _many(max(counts), noun)


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMED:,} more" * (len(names) > _NAMED)
    return ", ".join(names[:_NAMED]) + more
