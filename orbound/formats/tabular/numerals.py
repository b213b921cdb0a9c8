"""The numbers of a table, which has one decimal mark: a point or a comma."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import filterfalse
from typing import NamedTuple

from orbound.formats.choices import DECIMAL_MARKS
from orbound.formats.tabular.cells import StoredNumber, Unusable, usable
from orbound.formats.tabular.tables import InputTable
from orbound.support.spelling import option

_SPACES = " '’\u00a0\u202f"  # They can only separate thousands.
_AS_ASCII = str.maketrans("−０１２３４５６７８９", "-0123456789")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = {mark: re.compile(rf"[+-]?\d*([{mark}]\d*)?([eE][+-]?\d+)?") for mark in ".,"}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other}{_SPACES}])\d{{3}}(\1\d{{3}})*([{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
_PART = r"[0-9]{1,3}([.,][0-9]+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[-−])?(?P<d>{_PART}) ?"
    rf"([°º] ?((?P<m>{_PART}) ?['′’] ?((?P<s>{_PART}) ?([\"″”]|'') ?)?)?)?(?P<after>[NSEW])?"
)


class _Mark(NamedTuple):
    sign: str
    reason: str


class Numerals:
    """Reads the cells of `columns`. Some of them must show what 1,234 or 1.234 means.

    Failing that, `decimal` tells. Failing that too, a lone mark is decimal in `degrees`, which
    have no thousands, and a point is decimal where commas separate the cells.
    """

    def __init__(
        self, table: InputTable, columns: Sequence[int], decimal: str | None, degrees: bool = False
    ) -> None:
        self._table, self._source, self._columns = table, table.source, columns
        self._decimal, self._degrees = decimal, degrees
        self._has_noted = False

    def read(self, cell: str, what: str, line: int) -> float:
        return self._source.number(self._plain(cell, what, line), what, line)

    def angle(self, cell: str, what: str, line: int, hemispheres: str) -> float:
        """Degrees, also as 7.4° S or 7°24'00"S. The second of the `hemispheres` is negative."""
        parts = None if isinstance(cell, StoredNumber | Unusable) else _ANGLE.fullmatch(cell)
        if parts is None or not re.search("[°ºNSEW]", cell):
            return self.read(cell, what, line)
        numbers = [float((parts[k] or "0").replace(",", ".")) for k in ("d", "m", "s")]
        side = (parts["before"] or "") + (parts["after"] or "")
        if side not in ("", *hemispheres) or (side and parts["sign"]) or max(numbers[1:]) > 60:
            raise self._source.error(f"{what} {cell[:40]!r} is not such an angle", line)
        degrees = numbers[0] + numbers[1] / 60 + numbers[2] / 3600
        return -degrees if parts["sign"] or side == hemispheres[1] else degrees

    def distance(self, cell: str, line: int) -> float:
        return self._source.distance(self._plain(cell, "distance", line), "distance", line)

    def _plain(self, cell: str, what: str, line: int) -> str:
        """The number as Python writes it."""
        if isinstance(cell, StoredNumber):
            return repr(cell.value)
        text = usable(cell, what, self._source, line).translate(_AS_ASCII)
        return text if text.isdigit() else self._with_point(text, what, line)

    def _with_point(self, text: str, what: str, line: int) -> str:
        mark = self._mark
        if mark and _PLAIN[mark.sign].fullmatch(text):
            return text.replace(",", ".")
        if _EITHER.fullmatch(text):
            return self._either(text, what, line)
        signs = _possible_marks(text)
        if not signs:
            return text  # no number at all
        if mark and mark.sign not in signs:
            cause = f"{what} {text[:40]!r} has another decimal mark than {mark.reason}"
            raise self._source.error(f"{cause}; write them all with the same one", line)
        return re.sub(rf"[^\deE+\-{signs[0]}]", "", text).replace(",", ".")

    def _either(self, text: str, what: str, line: int) -> str:
        """For a number such as 1,234, whose mark is not known to be the decimal one."""
        small, large = text.replace(",", "."), re.sub("[.,]", "", text)
        if self._degrees:
            return small
        if self._mark is None:
            choices = (option("decimal", mark) for mark in DECIMAL_MARKS)
            raise self._source.error(
                f"{what} {text!r} can mean {small} or {large}; "
                f"give the decimal mark with {' or '.join(choices)}",
                line,
            )
        if not self._has_noted:
            self._source.note(f"{text!r} is read as {large}, going by {self._mark.reason}", line)
            self._has_noted = True
        return large

    @cached_property
    def _mark(self) -> _Mark | None:
        has_commas = False
        for row in filterfalse(self._table.is_too_wide, self._table.unchecked_rows()):
            for cell in map(row.cell, self._columns):
                if ("." in cell or "," in cell) and not isinstance(cell, StoredNumber):
                    signs = _possible_marks(cell.translate(_AS_ASCII))
                    if len(signs) == 1:
                        return _Mark(signs, f"{cell[:40]!r} on {self._source.unit} {row.line}")
                    has_commas |= bool(signs) and "," in cell
        if self._decimal:
            return _Mark(DECIMAL_MARKS[self._decimal], option("decimal", self._decimal))
        return _Mark(".", "a CSV") if self._table.separator == "," and not has_commas else None


def _possible_marks(text: str) -> str:
    """The decimal marks under which this is a number."""
    if not any(map(str.isdigit, text)):
        return ""
    return "".join(m for m in ".," if _PLAIN[m].fullmatch(text) or _GROUPED[m].fullmatch(text))
