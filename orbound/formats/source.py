"""A user's file as text, and errors that name the place in it."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

from orbound.formats import limits
from orbound.formats.decoding import SAVE_AS_UTF8, decode
from orbound.support.errors import InputError

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_LARGEST = 1e15
"""Beyond this, sums of whole numbers are no longer exact."""
_NO_ROAD = f"distances above {_LARGEST:g} are read as missing roads"


def read_bytes(path: Path) -> bytes:
    error, data = Source(str(path), "").error, bytearray()
    try:
        limits.BYTES.check(path.stat().st_size, error)
        with path.open("rb") as file:
            while chunk := file.read(1 << 20):  # A pipe does not tell its size.
                data += chunk
                limits.BYTES.check(len(data), error)
    except OSError as fault:
        raise error(str(fault.strerror or fault)) from None
    return bytes(data)


@dataclass(frozen=True)
class Source:
    """The text of a file, with every line end a newline, and notes on what was assumed of it."""

    name: str
    text: str
    notes: list[str] = field(default_factory=list)

    unit: ClassVar[str] = "line"
    """What the numbers in its messages count."""

    @classmethod
    def open(cls, path: Path) -> "Source":
        return cls.decoded(str(path), read_bytes(path), None, SAVE_AS_UTF8)

    @classmethod
    def decoded(cls, name: str, data: bytes, encoding: str | None, way_out: str) -> "Source":
        text, remark = decode(data, encoding, cls(name, "").error, way_out)
        source = cls(name, text)
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise source.error("a zero byte is not text; save the file as plain UTF-8", line)
        if not text or text.isspace():
            raise source.error("the file is empty")
        if remark:
            source.note(remark)
        return source

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self._place(line)}: {cause}")

    def note(self, remark: str, line: int | None = None) -> None:
        self.notes.append(f"{self._place(line)}: {remark}.")

    def raw_lines(self) -> Iterator[str]:
        """One at a time, so that a refusal need not wait for the rest."""
        return (line[0] for line in re.finditer(r".*\n|.+", self.text))

    def lines(self) -> Iterator[tuple[int, list[str]]]:
        """The number and the words of each line that has any."""
        numbered = enumerate(map(str.split, self.raw_lines()), start=1)
        return ((number, words) for number, words in numbered if words)

    @property
    def ends_in_a_word(self) -> bool:
        """If so, that word may be the start of a longer one that was cut."""
        return not self.text[-1].isspace()

    def number(self, word: str, what: str, line: int, least: float = -math.inf) -> float:
        if not _NUMBER.fullmatch(word):
            raise self.error(f"{what} {word[:40]!r} is not a number", line)
        value = float(word)
        if abs(value) > _LARGEST:
            cause = f"is larger than {_LARGEST:g}, beyond which sums are not exact"
            raise self.error(f"{what} {word[:40]} {cause}", line)
        if value < least:
            raise self.error(f"{what} {word[:40]} is less than {least:g}", line)
        return value

    def distance(self, word: str, what: str, line: int, least: float = 0) -> float:
        """As `number`. But one too large to add up, such as 2^63 - 1, stands for a missing road."""
        if not (_NUMBER.fullmatch(word) and float(word) > _LARGEST):
            return self.number(word, what, line, least)
        if not self.notes or _NO_ROAD not in self.notes[-1]:
            self.note(f"{_NO_ROAD}, such as {word[:40]}", line)
        return math.inf

    def note_missing_eof(self) -> None:
        self.note("there is no EOF line; if the file was cut short, what was lost cannot be seen")

    def whole(self, word: str, what: str, line: int, least: int = 0) -> int:
        value = self.number(word, what, line, least)
        if not value.is_integer():
            raise self.error(f"{what} {word[:40]} is not a whole number", line)
        return int(value)

    def _place(self, line: int | None) -> str:
        return f"{self.name}, {self.unit} {line}" if line else self.name
