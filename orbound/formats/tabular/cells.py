"""The cells of a table. Each is its text; those of a workbook may know more."""

import re
import unicodedata
from typing import NamedTuple

from orbound.formats.source import Source


class Row(NamedTuple):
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
