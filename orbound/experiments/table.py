"""An experiment's CSV file, which is also its record of what is finished."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from orbound.experiments.cases import CaseCells
from orbound.experiments.outcomes import FAILED, OUTCOME
from orbound.formats.solutions.plan_table import inert
from orbound.formats.source import read_bytes
from orbound.support import files
from orbound.support.errors import InputError

FORMAT = "1"

_FIRST, _LAST = ("file", "class"), (*OUTCOME, "content", "case", "table_format")
"""The options, and any columns that the user has added, stand between these."""

_OPTIONAL = ("epsilon_gap", "largest_gap")
"""A table of an earlier release lacks these columns. Its rows are finished all the same."""


class TableFile:
    """It is replaced whole at each change, so a kill leaves either the old table or the new."""

    def __init__(self, path: Path) -> None:
        files.check_writable(path)
        self._path = path
        self._content = b""
        self._rows: dict[str, CaseCells] = {}
        self._refresh()

    def finished(self) -> dict[str, CaseCells]:
        """The outcomes of the cases that did not fail, by identity."""
        return {
            identity: {name: row[name] for name in OUTCOME}
            for identity, row in self._rows.items()
            if row["status"] != FAILED
        }

    def failed(self) -> set[str]:
        return self._rows.keys() - self.finished().keys()

    def save(self, rows: Sequence[CaseCells]) -> None:
        """These rows go last. Others stay, except the failures of a file that has since changed."""
        self._refresh()
        contents = {inert(row["file"]): row["content"] for row in rows}
        for row in rows:
            self._rows[row["case"]] = self._rows.pop(row["case"], {}) | row
        self._rows = {
            identity: row
            for identity, row in self._rows.items()
            if row["status"] != FAILED or contents.get(inert(row["file"])) in (None, row["content"])
        }
        content = _encoded(self._rows.values())
        if content != self._content:
            with files.replacing(self._path) as file:
                file.write(content)
            self._content = content

    def _refresh(self) -> None:
        """Takes in what the file holds, if that is not what was last written."""
        content = read_bytes(self._path) if self._path.is_file() else b""
        if content and content != self._content:
            self._rows |= {row["case"]: row for row in _decoded(content, self._path)}
        self._content = content


def _encoded(rows: Iterable[CaseCells]) -> bytes:
    rows = [row | {"table_format": FORMAT} for row in rows]
    between = {name: None for row in rows for name in row if name not in _FIRST + _LAST}
    header = [*_FIRST, *between, *_LAST]
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(header)
    for row in rows:
        writer.writerow("" if cell is None else inert(cell) for cell in map(row.get, header))
    text = file.getvalue()  # Without a byte-order mark, Excel garbles accents.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "backslashreplace")


def _decoded(content: bytes, path: Path) -> list[CaseCells]:
    reader = csv.DictReader(io.StringIO(content.decode("utf-8-sig", "replace"), newline=""))
    try:
        if "table_format" in (reader.fieldnames or ()):
            return [_typed(row) for row in reader]
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from None
    raise InputError(f"{path}: this is not an experiment's table, so it is left as it is")


def _typed(row: CaseCells) -> CaseCells:
    if None in row or None in row.values():
        raise ValueError("this row does not have a cell for each column; mend or delete it")
    if row["table_format"] != FORMAT:
        raise ValueError(
            f"table format {row['table_format']!r} is unknown to this version of orbound, which "
            f"reads format {FORMAT}; a newer one may read it"
        )
    row = dict.fromkeys(_OPTIONAL, "") | row
    for name in _FIRST + _LAST:
        if name not in row:
            raise ValueError(f"the column {name} is missing")
    return row | {name: kind(row[name]) if row[name] else None for name, kind in OUTCOME.items()}
