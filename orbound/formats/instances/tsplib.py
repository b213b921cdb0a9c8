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
        """A remark in brackets may follow it."""
        entry = self[key]
        if (value := entry.value.partition(" (")[0].upper()) not in choices:
            cause = f"orbound does not model {key} {entry.value}; it reads {', '.join(choices)}"
            raise self.source.error(cause, entry.line)
        return value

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

    def width(self, key: str) -> int:
        """How many values follow the number on a section's first line."""
        return max([1, *(len(words) - 1 for _, words in self[key].rows[:1])])

    def per_node(self, key: str, width: int, least: float = -math.inf) -> Floats:
        return self.table(key, "node", self.size, width, least)

    def table(self, key: str, what: str, count: int, width: int, least: float) -> Floats:
        """A section with a line for each node or vehicle: its number, then `width` values."""
        values = []
        for line, words in self._numbered(key, what, count):
            if len(words) != width:
                raise self.source.error(f"{key} needs a {what} and {width} more per line", line)
            values.append([self.source.number(word, key, line, least) for word in words])
        return np.array(values)

    def customer_lists(
        self, key: str, what: str, count: int | None, depots: Collection[int]
    ) -> list[list[int]]:
        """A section whose numbered lines list customers. `depots` count from 0."""
        lists = []
        for line, words in self._numbered(
            key, what, len(self[key].rows) if count is None else count
        ):
            lists.append(
                nodes := [self.source.whole(word, "node", line, least=1) for word in words]
            )
            for node in nodes:
                if node > self.size or node - 1 in depots or nodes.count(node) > 1:
                    raise self.source.error(f"node {node} is repeated, or is no customer", line)
        return lists

    def _numbered(self, key: str, what: str, count: int) -> list[tuple[int, list[str]]]:
        """The lines of a section in the order of their numbers, and without those."""
        rows, size = self[key].rows, {"node": "DIMENSION", "vehicle": "VEHICLES"}.get(what)
        if len(rows) != count:
            cause = f"{key} has {len(rows)} lines, but {size} is {count}"
            raise self.source.error(cause, self[key].line)
        numbered = {}
        for line, (first, *words) in rows:
            number = self.source.whole(first, what, line, least=1)
            if number > count or number in numbered:
                raise self.source.error(
                    f"{what} {number} is repeated, or beyond {size or count}", line
                )
            numbered[number] = line, words
        return [numbered[number] for number in sorted(numbered)]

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
