"""The cells of a table. Each is its text; those of a workbook may know more."""

import re
import unicodedata
from typing import NamedTuple

from orbound.formats.source import Source

_UNITS = {
    "km": "km|kms|kilomet(er|re)s?",
    "m": "m|met(er|re)s?",
    "miles": "mi|miles?",
    "ft": "ft|feet",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "s": "s|secs?|seconds?",
}


class Record(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class StoredNumber(str):
    """A number of a workbook: as a name it is what the sheet shows, such as 007."""

    value: float


class Unusable(str):
    """A date or a formula with no value. It is an error only where the cell is needed."""

    cause: str


def stored_number(text: str, value: float) -> StoredNumber:
    number = StoredNumber(text)
    number.value = float(value)
    return number


def unusable(value: object, cause: str) -> Unusable:
    cell = Unusable(value)
    cell.cause = cause
    return cell


def usable(cell: str, what: str, source: Source, line: int) -> str:
    if isinstance(cell, Unusable):
        raise source.error(f"{what} {cell[:40]!r} is {cell.cause}", line)
    return cell


def name_in(cell: str, source: Source, line: int) -> str:
    """On one line, and with its accents composed, however the system stored them."""
    name = re.sub(r"[\n\t]+", " ", usable(cell, "name", source, line))
    if re.search(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", name):
        raise source.error(f"name {name[:40]!r} has a control character; remove it", line)
    return unicodedata.normalize("NFC", name)


def folded(cell: str) -> str:
    """Without differences of letter case, width or spacing."""
    return " ".join(unicodedata.normalize("NFKC", cell).casefold().split())


def heading(cell: str) -> str:
    """The words of a column's name: "Site_ID" is "site id", and "X (km)" is "x"."""
    return " ".join(re.findall(r"[^\W_]+", re.split(r"[(\[]", folded(cell))[0]))


def unit_in(header: str) -> str | None:
    """The unit of length or time that ends a column's name, as in "X (km)" or "time_min"."""
    last = "".join(re.findall(r"[^\W_]+", folded(header))[-1:])
    return next((unit for unit, words in _UNITS.items() if re.fullmatch(words, last)), None)
