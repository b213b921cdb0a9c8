"""The rows of an Excel workbook (.xlsx)."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from orbound.errors import InputError
from orbound.formats import limits
from orbound.formats.cells import Row, StoredNumber, Unusable
from orbound.formats.source import Source, read_bytes

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PADDED = re.compile(r"(0+)(?:\.(0+))?")


def open_text_or_workbook(path: Path, encoding: str | None) -> Source:
    """By its content, whatever it is called."""
    data = read_bytes(path)
    if data.startswith(_OLD_OFFICE):
        raise InputError(f"{path}: this is .xls, or has a password; save it as plain .xlsx or CSV")
    if data.startswith(_ZIP):
        return Workbook(str(path), "", data=data)
    return Source.decoded(str(path), data, encoding)


@dataclass(frozen=True)
class Workbook(Source):
    """A file that has sheets in the place of a text."""

    data: bytes = b""

    def visible_sheets(self) -> list[str]:
        with self._guarded():
            sheets = self._with_formulas.worksheets
            return [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]

    def rows(self, title: str) -> Iterator[Row]:
        """Those that are not empty. A formula stands for the value that was saved with it."""
        entered, saved = self._lines(title, values=False), self._lines(title, values=True)
        for line, cells in entered:
            # openpyxl gives formulas or their values. Only the two together tell a formula that
            # was never calculated from a blank cell.
            values = cells
            if any(cell.data_type == "f" for cell in cells):
                values = next(found for number, found in saved if number == line)
            with self._guarded():
                texts = [_text(*pair) for pair in zip(cells, values, strict=True)]
            if any(texts):
                yield Row(line, texts)

    def _lines(self, title: str, values: bool) -> Iterator[tuple[int, Any]]:
        with self._guarded():
            sheet = (self._with_values if values else self._with_formulas)[title]
            sheet.reset_dimensions()  # A sheet that understates its size would lose rows.
            lines = enumerate(sheet.iter_rows(), start=1)
        while True:
            with self._guarded():
                line, cells = next((each for each in lines if self._counts(*each)), (0, ()))
            if not cells:
                return
            yield line, cells

    def _counts(self, line: int, cells: Any) -> bool:
        limits.SHEET_ROWS.check(line, self.error)
        return bool(cells)

    @cached_property
    def _with_formulas(self) -> Any:
        return self._load(values=False)

    @cached_property
    def _with_values(self) -> Any:
        return self._load(values=True)

    def _load(self, values: bool) -> Any:
        # zipfile unpacks no more of a part than its directory states.
        with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            unpacked = sum(part.file_size for part in archive.infolist())
        limits.UNPACKED_BYTES.check(unpacked, self.error)
        import openpyxl

        return openpyxl.load_workbook(io.BytesIO(self.data), read_only=True, data_only=values)

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """openpyxl warns of styles that it drops, and a damaged file can raise anything in it."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except (InputError, ImportError):
            raise
        except Exception as fault:
            cause = "this is not an .xlsx workbook, or is damaged; save it again as .xlsx or CSV"
            raise self.error(cause) from fault


def _text(entered: Any, saved: Any) -> str:
    value = saved.value
    if value is None:
        if entered.data_type == "f" and saved.data_type != "str":
            cause = "a formula with no saved value; open the workbook and save it again"
            return _unusable(entered.value, cause)
        return ""
    if saved.data_type == "d":
        return _unusable(value, "a date or a time; format the cell as a number or as text")
    if saved.data_type == "e":
        return _unusable(value, "a spreadsheet error; correct the cell")
    if saved.data_type != "n":
        return str(value).strip()
    number = StoredNumber(_as_shown(value, saved.number_format))
    number.value = float(value)
    return number


def _as_shown(value: float, number_format: str) -> str:
    if padded := _PADDED.fullmatch(number_format):
        return f"{value:0{len(number_format)}.{len(padded[2] or '')}f}"
    return str(value).removesuffix(".0")


def _unusable(value: object, cause: str) -> Unusable:
    cell = Unusable(value)
    cell.cause = cause
    return cell
