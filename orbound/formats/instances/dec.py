"""GCG's `.dec` files, which name the constraints of each block of an MPS model."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from orbound.formats.source import Source
from orbound.support.linear.programs import rows_of

_WITH_NUMBER = ("PRESOLVED", "NBLOCKS", "CONSDEFAULTMASTER", "BLOCK", "BLOCKCONSS", "BLOCKVARS")
_OF_MASTER = ("MASTERCONSS", "MASTERCONS", "MASTERVARS", "MASTERVAR", "LINKINGVARS", "LINKINGVAR")


def blocks(source: Source, model: Any) -> list[list[int]] | None:
    """The variables of each block. One that several blocks have stays in the master.

    None if the file is for a model that GCG has presolved, whose names differ.
    """
    rows = {row.name: row.var_index for row in rows_of(model)}
    columns = {variable.name: [index] for index, variable in enumerate(model.variable)}
    numbers: dict[str, int] = {}
    members: dict[int, set[int]] = defaultdict(set)
    section, block, words = "", 0, _words(source)
    for line, word in words:
        if word.upper() in _OF_MASTER:
            section = word.upper()
        elif word.upper() in _WITH_NUMBER:
            section, (line, number) = word.upper(), next(words, (line, ""))
            numbers[section] = block = source.whole(number, f"after {section},", line)
            if section.startswith("BLOCK") and block > numbers.get("NBLOCKS", block):
                raise source.error(f"there is no block {block} if NBLOCKS is right", line)
        elif not section.startswith(("BLOCK", *_OF_MASTER)):
            raise source.error(f"{word[:40]!r} is not a keyword of a .dec file", line)
        elif word not in (known := columns if "VAR" in section else rows):
            if numbers.get("PRESOLVED"):
                source.note(f"it is not used, as the model has no {word[:40]!r} until presolved")
                return None
            what = "column" if known is columns else "row"
            raise source.error(f"the model has no {what} {word[:40]!r}", line)
        elif section.startswith("BLOCK"):
            members[block].update(known[word])
    if len(members) != numbers.get("NBLOCKS"):
        stated = (
            f"NBLOCKS is {numbers['NBLOCKS']}" if "NBLOCKS" in numbers else "NBLOCKS is missing"
        )
        raise source.error(f"{stated}, and the file lists {len(members)} blocks")
    uses = Counter(index for each in members.values() for index in each)
    return [sorted(index for index in each if uses[index] == 1) for each in members.values()]


def _words(source: Source) -> Iterator[tuple[int, str]]:
    """Each with its line. A backslash starts a comment."""
    for number, line in enumerate(source.raw_lines(), start=1):
        yield from ((number, word) for word in line.partition("\\")[0].split())
