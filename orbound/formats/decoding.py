"""From bytes to text."""

import codecs
import re

from orbound.formats.limits import Error
from orbound.support.errors import InputError
from orbound.support.spelling import option

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SAVE_AS_UTF8 = "save the file as UTF-8"


def save_or_give_encoding() -> str:
    """The way out, where the user has an option for the encoding."""
    return f"{SAVE_AS_UTF8}, or give its encoding, such as {option('encoding', 'cp1250')}"


def decode(data: bytes, encoding: str | None, error: Error, way_out: str) -> tuple[str, str | None]:
    """The text, with every line end a newline, and a remark if its encoding is a guess.

    A byte-order mark goes before `encoding`, so that two files of a run may differ.
    """
    stated = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    encoding = stated or _guessed(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as fault:
        line = _with_newlines(data[: fault.start].decode(encoding, "replace")).count("\n") + 1
        raise error(f"byte {data[fault.start]:#x} is not {encoding}; {way_out}", line) from None
    except (LookupError, ValueError):
        raise InputError(f"encoding {encoding!r} is unknown; try utf-8 or cp1250") from None
    # Joining two files with marks leaves one in the middle.
    text = _with_newlines(text).replace("\ufeff", "")
    if stated or encoding != "cp1252":
        return text, None
    at = next(re.finditer(r"[^\x00-\x7f]", text)).start()
    word = re.findall(r"[^\s,;]{0,20}[^\x00-\x7f][^\s,;]{0,20}", text[max(at - 20, 0) : at + 20])[0]
    return text, f"not UTF-8, so read as Windows-1252, as in {word!r}. If that is wrong, {way_out}"


def _guessed(data: bytes) -> str:
    # In UTF-16, every other byte of a digit or a Latin letter is zero.
    for encoding, high_bytes in (("utf-16-le", data[1:400:2]), ("utf-16-be", data[:400:2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    # A code page seldom spells a UTF-8 letter by chance: with one, other bytes are damage.
    is_code_page = not data.isascii() and data.decode("utf-8", "ignore").isascii()
    return "cp1252" if is_code_page else "utf-8"


def _with_newlines(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
