"""A user's file as text, and errors that name the place in it."""

import codecs
import math
import re
from dataclasses import dataclass
from pathlib import Path

from orbound.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_LARGEST = 1e15
"""Beyond this, sums of whole numbers are no longer exact."""


@dataclass(frozen=True)
class Source:
    """The text of a file, with every line end a newline."""

    name: str
    text: str

    @classmethod
    def open(cls, path: Path) -> "Source":
        try:
            data = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path}: {error.strerror or error}") from None
        encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            line = len((data[: error.start] + b".").splitlines())
            raise cls(str(path), "").error(
                f"byte {error.object[error.start]:#x} is not text; save the file as UTF-8", line
            ) from None
        source = cls(str(path), re.sub(r"\r+\n|\r", "\n", text))
        if "\0" in text:
            raise source.error("this is not a text file, or is UTF-16 without a byte-order mark")
        if not text.strip():
            raise source.error("the file is empty")
        return source

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {cause}")

    def lines(self) -> list[tuple[int, list[str]]]:
        """The number and the words of each line that has any."""
        numbered = enumerate((line.split() for line in self.text.split("\n")), start=1)
        return [(number, words) for number, words in numbered if words]

    def number(self, word: str, what: str, line: int, least: float = -math.inf) -> float:
        if not _NUMBER.fullmatch(word):
            raise self.error(f"{what} {word[:40]!r} is not a number", line)
        value = float(word)
        if abs(value) > _LARGEST:
            raise self.error(f"{what} {word[:40]} is larger than {_LARGEST:g}", line)
        if value < least:
            raise self.error(f"{what} {word} is less than {least:g}", line)
        return value

    def whole(self, word: str, what: str, line: int, least: int = 0) -> int:
        value = self.number(word, what, line, least)
        if not value.is_integer():
            raise self.error(f"{what} {word} is not a whole number", line)
        return int(value)
