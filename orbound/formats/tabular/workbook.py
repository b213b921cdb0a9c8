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

from orbound.formats import limits
from orbound.formats.decoding import save_or_give_encoding
from orbound.formats.instances import foreign
from orbound.formats.source import Source, read_bytes
from orbound.formats.tabular.cells import Record, stored_number, unusable
from orbound.support.errors import InputError

_ZIP = b"PK\x03\x04"
_NOT_CALCULATED = re.compile(
    rb"""<(\w+:)?calcPr\b[^>]*\b(fullCalcOnLoad=["'](1|true)|calcOnSave=["'](0|false))"""
)
_NO_VALUE = (
    "a formula with no saved value, as it was never calculated; "
    "open the workbook in a spreadsheet, recalculate it, and save it again"
)
_PADDED = re.compile(r"(0+)(?:\.(0+))?")

_Range = tuple[int, int, int, int]
"""The first column and row, and the last column and row, counted from 1."""


def open_text_or_workbook(path: Path, encoding: str | None) -> Source:
    """By its content, whatever it is called."""
    data = read_bytes(path)
    if refusal := foreign.binary_refusal(data):
        raise InputError(f"{path}: {refusal}")
    if data.startswith(_ZIP):
        return Workbook(str(path), "", data=data)
    return Source.decoded(str(path), data, encoding, save_or_give_encoding())


@dataclass(frozen=True)
class Workbook(Source):
    """A file that has sheets in the place of a text."""

    data: bytes = b""

    def sheets(self) -> dict[str, bool]:
        """The title of each, and whether it is visible."""
        with self._guarded():
            sheets = self._with_formulas.worksheets
            return {sheet.title: sheet.sheet_state == "visible" for sheet in sheets}

    def rows(self, title: str) -> Iterator[Record]:
        """Those that are not empty. A formula stands for the value that was saved with it."""
        entered, saved = self._lines(title, values=False), self._lines(title, values=True)
        arrays: list[_Range] = []  # of formulas that fill several cells, and have no value
        for line, cells in entered:
            # openpyxl gives formulas or their values. Only the two together tell a formula that
            # was never calculated from a blank cell.
            values = cells
            if any(cell.data_type == "f" for cell in cells):
                values = next(found for number, found in saved if number == line)
            with self._guarded():
                texts = [self._text(*pair) for pair in zip(cells, values, strict=True)]
                arrays += _ranges_without_value(cells, texts)
                _mark_ranges(arrays, line, texts)
            if any(texts):
                yield Record(line, texts)

    def _text(self, entered: Any, saved: Any) -> str:
        if entered.data_type == "f":
            is_absent = saved.value is None and saved.data_type != "str"
            if is_absent or (not saved.value and self._awaits_calculation):
                return unusable(getattr(entered.value, "text", entered.value), _NO_VALUE)
        return _saved_text(saved)

    @cached_property
    def _awaits_calculation(self) -> bool:
        """A writer that cannot calculate stores 0 or "" for each formula, and says so here.

        openpyxl reports the flag as set where it is absent, so it is read from the XML.
        """
        with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            parts = [name for name in archive.namelist() if name.endswith("workbook.xml")]
            return any(_NOT_CALCULATED.search(archive.read(part)) for part in parts)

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


def _ranges_without_value(cells: Any, texts: list[str]) -> list[_Range]:
    """Only the first cell of an array formula holds the formula. The others look like numbers."""
    from openpyxl.utils import range_boundaries

    return [
        range_boundaries(cell.value.ref)
        for cell, text in zip(cells, texts, strict=True)
        if hasattr(cell.value, "ref") and getattr(text, "cause", None) == _NO_VALUE
    ]


def _mark_ranges(ranges: list[_Range], line: int, texts: list[str]) -> None:
    ranges[:] = [each for each in ranges if line <= each[3]]
    for first, _, last, _ in ranges:
        texts += [""] * (last - len(texts))
        for column in range(first - 1, last):
            texts[column] = unusable(texts[column] or "=", _NO_VALUE)


def _saved_text(saved: Any) -> str:
    value = saved.value
    if value is None:
        return ""
    if saved.data_type == "d":
        return unusable(value, "a date or a time; format the cell as a number or as text")
    if saved.data_type == "e":
        return unusable(value, "a spreadsheet error; correct the cell")
    if saved.data_type != "n":
        return str(value).strip()
    return stored_number(_as_shown(value, saved.number_format), value)


def _as_shown(value: float, number_format: str) -> str:
    if padded := _PADDED.fullmatch(number_format):
        return f"{value:0{len(number_format)}.{len(padded[2] or '')}f}"
    return str(value).removesuffix(".0")
