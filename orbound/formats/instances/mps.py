"""MPS models. OR-Tools reads them; this finds a fault's line, and what that reader lets pass."""

import re
from bisect import bisect_left
from pathlib import Path
from typing import Any

from orbound.formats.instances import dec
from orbound.formats.source import Source
from orbound.support.errors import InputError

_SENSES = {"MAXIMIZE": "MAX", "MINIMIZE": "MIN"}


def recognises(source: Source) -> bool:
    return bool(re.search(r"^ROWS[ \t]*\n(\*.*\n|\s)*[ \t][NLGE][ \t]", source.text, re.MULTILINE))


def read(source: Source) -> Any:
    """Decomposed by the `.dec` file of the same name, if there is one."""
    from orbound.problems.reformulation.decompose import reformulated
    from orbound.problems.reformulation.statement import of_linear

    model, path = _model(source), Path(source.name)
    beside = (path.with_suffix(suffix) for suffix in (".dec", ".DEC") if path.name)
    blocks = None
    if (found := next((each for each in beside if each.is_file()), None)) is not None:
        blocks = dec.blocks(decomposition := Source.open(found), model)
        source.notes.extend(decomposition.notes)
    try:
        return reformulated(of_linear(model), blocks)
    except InputError as error:
        raise source.error(str(error)) from None


def _model(source: Source) -> Any:
    lines = [_plain(line) for line in source.text.split("\n")]
    end = next((k for k, line in enumerate(lines) if line == "ENDATA"), None)
    if end is None:
        raise source.error("there is no ENDATA line, so the file may have been cut short")
    if (model := _parsed(lines[:end])) is None:
        bad = bisect_left(range(end), True, key=lambda k: _parsed(lines[: k + 1]) is None)
        raise source.error(f"OR-Tools cannot read {lines[bad].strip()[:60]!r} as MPS", bad + 1)
    if not model.variable:
        raise source.error("the model has no columns")
    if not any(" " in each.name for each in (*model.variable, *model.constraint)):
        _check_names(source, lines[:end])
    return model


def _plain(line: str) -> str:
    """OR-Tools takes no tabs, and only the short words for the sense."""
    line = line.replace("\t", " ").rstrip()
    sense = "IMIZE" in line and re.fullmatch(r"(OBJSENSE)? +(MAXIMIZE|MINIMIZE)", line)
    return line.replace(sense[2], _SENSES[sense[2]]) if sense else line


def _parsed(lines: list[str]) -> Any:
    from ortools.linear_solver.python import model_builder_helper

    helper = model_builder_helper.ModelBuilderHelper()
    is_read = helper.import_from_mps_string("\n".join([*lines, "ENDATA\n"]))
    return model_builder_helper.to_mpmodel_proto(helper) if is_read else None


def _check_names(source: Source, lines: list[str]) -> None:
    """OR-Tools takes a misspelt name for a new row or column, and adds up a repeated entry."""
    rows, columns, entries, lowered = set[str](), set[str](), set[tuple[str, str]](), set[str]()
    section, needing_lower = "", dict[str, int]()
    for number, line in enumerate(lines, start=1):
        if not (words := line.split()) or line.startswith("*"):
            continue
        named: list[str] = []
        if not line.startswith(" "):
            section = words[0]
        elif section in ("ROWS", "LAZYCONS"):
            if words[1] in rows:
                raise source.error(f"row {words[1]!r} is declared twice", number)
            rows.add(words[1])
        elif section == "COLUMNS" and "'MARKER'" not in words:
            columns.add(words[0])
            for row in (named := words[1:5:2]):
                if (words[0], row) in entries:
                    raise source.error(f"{words[0]!r} has two entries in row {row!r}", number)
                entries.add((words[0], row))
        elif section in ("RHS", "RANGES"):
            named = words[len(words) % 2 :: 2]
        elif section == "BOUNDS":
            if (column := words[min(2, len(words) - 1)]) not in columns:
                raise source.error(f"{column!r} is not one of the COLUMNS", number)
            if words[0] == "SC" or (words[0] in ("UP", "UI") and float(words[3]) < 0):
                needing_lower[column] = number
            elif words[0] in ("LO", "LI", "MI", "FR", "FX"):
                lowered.add(column)
        for row in (row for row in named if row not in rows):
            raise source.error(f"{row!r} is not one of the ROWS", number)
    for column in (column for column in needing_lower if column not in lowered):
        cause = f"solvers differ on the lower bound that this gives {column!r}; state it with LO"
        raise source.error(cause, needing_lower[column])
