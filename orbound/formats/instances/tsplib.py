"""The syntax that VRPLIB and SPPRCLIB files share: `KEY : value` lines, and sections of numbers.

The format is that of Reinelt's TSPLIB (1991). Nodes are numbered from 1.
"""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

import numpy as np

from orbound.formats import limits
from orbound.formats.source import Source
from orbound.support.arrays import Floats

_HEADING = re.compile(r"\s*([A-Za-z][\w. ]*?)\s*(?::(.*))?")
_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "UPPER_COL": (np.tril_indices, -1),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "LOWER_COL": (np.triu_indices, 1),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}


@dataclass
class Entry:
    """A keyword with its value, or a section with its numbered lines."""

    line: int
    value: str = ""
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


def declared_type(source: Source) -> str | None:
    """The file's TYPE; "" if it states none, and None if it is not in this syntax."""
    if not re.search(r"^[ \t]*DIMENSION[ \t]*:", source.text, re.MULTILINE | re.IGNORECASE):
        return None
    found = re.search(r"^[ \t]*TYPE[ \t]*:[ \t]*(\S+)", source.text, re.MULTILINE | re.IGNORECASE)
    return found[1].upper() if found else ""


class Document:
    """A file's entries, by their keyword in capitals."""

    def __init__(self, source: Source, synonyms: dict[str, str]) -> None:
        self.source = source
        self._entries: dict[str, Entry] = {}
        is_closed = False
        section: Entry | None = None
        for line, words in source.lines():
            heading = words[0][0].isalpha() and _HEADING.fullmatch(" ".join(words))
            key = heading[1].upper() if heading else ""
            key = synonyms.get(key, key)
            if key == "EOF":
                is_closed = True
                break
            if heading and (heading[2] is not None or key.endswith("_SECTION")):
                if key in self._entries and key != "COMMENT":
                    raise source.error(f"{key} is already on line {self._entries[key].line}", line)
                self._entries[key] = Entry(line, (heading[2] or "").strip())
                if key == "DIMENSION":
                    self.size = source.whole(self[key].value, key, line, least=1)
                    limits.CUSTOMERS.check(self.size - 1, source.error, line)
                section = self._entries[key] if key.endswith("_SECTION") else None
            elif section is not None:
                section.rows.append((line, words))
            else:
                raise source.error("expected KEYWORD : value, or the name of a section", line)
        if not is_closed and not self._ends_with_depots():
            source.note_missing_eof()
        if "DIMENSION" not in self:
            raise source.error("DIMENSION is missing")

    def _ends_with_depots(self) -> bool:
        is_whole = not self.source.ends_in_a_word or self.source.text.endswith("-1")
        return is_whole and list(self._entries)[-1:] == ["DEPOT_SECTION"]

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def __getitem__(self, key: str) -> Entry:
        if key not in self._entries:
            raise self.source.error(f"{key} is missing")
        return self._entries[key]

    def refuse_others(self, known: Collection[str]) -> None:
        """An unknown keyword may be a constraint, and ignoring it would give infeasible plans."""
        for key, entry in self._entries.items():
            if key not in known:
                raise self.source.error(f"orbound does not model {key}", entry.line)

    def choice(self, key: str, choices: Collection[str]) -> str:
        entry = self[key]
        if entry.value.upper() not in choices:
            cause = f"orbound does not model {key} {entry.value}; it reads {', '.join(choices)}"
            raise self.source.error(cause, entry.line)
        return entry.value.upper()

    def number(self, key: str, default: float) -> float:
        if key not in self:
            return default
        return self.source.number(self[key].value, key, self[key].line, least=0)

    def numbers(self, key: str, count: int | None) -> Floats:
        return np.array([self.source.number(w, key, line) for line, w in self._words(key, count)])

    def _words(self, key: str, count: int | None) -> Iterator[tuple[int, str]]:
        """All the words of a section with their lines, however they are spread over those."""
        rows = self[key].rows
        found = sum(len(words) for _, words in rows)
        if count not in (found, None):
            raise self.source.error(f"{key} needs {count} numbers, but has {found}", self[key].line)
        return ((line, word) for line, words in rows for word in words)

    def per_node(self, key: str, width: int, least: float = -math.inf) -> Floats:
        """A section with a line for each node: its number, then `width` values."""
        rows = self[key].rows
        if len(rows) != self.size:
            cause = f"{key} has {len(rows)} lines, but DIMENSION is {self.size}"
            raise self.source.error(cause, self[key].line)
        values = np.full((self.size, width), math.nan)
        for line, words in rows:
            if len(words) != 1 + width:
                raise self.source.error(f"{key} needs a node and {width} more per line", line)
            node = self.source.whole(words[0], "node", line, least=1)
            if node > self.size or not math.isnan(values[node - 1, 0]):
                raise self.source.error(f"node {node} is repeated, or beyond DIMENSION", line)
            values[node - 1] = [self.source.number(word, key, line, least) for word in words[1:]]
        return values

    def edge_weights(self, least: float) -> Floats:
        layout, size = self.choice("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES]), self.size
        if layout == "FULL_MATRIX":
            return self._weights(size * size, least).reshape(size, size)
        triangle, offset = _TRIANGLES[layout]
        count = size * (size - 1) // 2 + (0 if offset else size)
        weights = self._weights(count, least)
        matrix, (rows, columns) = np.zeros((size, size)), triangle(size, offset)
        matrix[rows, columns] = matrix[columns, rows] = weights
        return matrix

    def _weights(self, count: int, least: float) -> Floats:
        key = "EDGE_WEIGHT_SECTION"
        words = self._words(key, count)
        return np.array([self.source.distance(word, key, line, least) for line, word in words])
