"""Formats that orbound does not read, so that a message can call such a file what it is."""

import io
import re
import zipfile

from orbound.formats.tabular.features import is_geojson

_SAVE_AS = "save it as .xlsx or CSV"
_UNPACK = "unpack it first"

_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": (".xls, or a workbook with a password", _SAVE_AS),
    b"\x1f\x8b": ("a gzip archive", _UNPACK),
    b"BZh91AY": ("a bzip2 archive", _UNPACK),
    b"\xfd7zXZ": ("an xz archive", _UNPACK),
    b"7z\xbc\xaf": ("a 7z archive", _UNPACK),
    b"%PDF-": ("a PDF document", _SAVE_AS),
    b"PAR1\x15": ("a Parquet file", _SAVE_AS),
    b"SQLite format 3": ("an SQLite database or a GeoPackage", _SAVE_AS),
    b"\x00\x00\x27\x0a": ("a shapefile", _SAVE_AS),
    b"\x93NUMPY": ("a NumPy array", _SAVE_AS),
}
_ARCHIVE_PARTS = {
    "content.xml": ("an OpenDocument file, such as .ods", _SAVE_AS),
    "xl/workbook.bin": ("an .xlsb workbook", _SAVE_AS),
    "word/document.xml": ("a Word document", _SAVE_AS),
    "Index/Document.iwa": ("an Apple Numbers file", _SAVE_AS),
}
_TEXTS = {
    r'\A\s*(\{\s*["}]|\[\s*[\[{\]]|\[\s*[\d.]+\s*,)': "JSON",
    r"\A\s*<[?!a-zA-Z]": "XML or HTML",
    r"(?is)^\s*(min|max)(imi[sz]e)?\b.*^\s*(subject to|s\.t\.)": "a model in LP format",
    r"^NBLOCKS\s*$": "a .dec decomposition",
    r"(?i)\A\s*route\s*#?\s*\d+\s*:": "a .sol plan",
    r"^SECTION_HORIZON\s*$": "a rostering instance of Curtois and Qu",
    r"^p (edge|col|cnf|sp|min|max) \d+ \d+": "a DIMACS file",
}
_HEAD = 5_000


def binary_refusal(data: bytes) -> str | None:
    """Why these bytes are not read, if they start as a known binary format does."""
    found = (known for start, known in _SIGNATURES.items() if data.startswith(start))
    known = next(found, None) or _archive(data)
    return known and f"this is {known[0]}, a format that orbound does not read; {known[1]}"


def text_refusal(text: str, wanted: str) -> str | None:
    """The same for a text. A table's title could match too, so ask only once reading has failed."""
    if is_geojson(text):
        return None
    for pattern, name in _TEXTS.items():
        if re.search(pattern, text[:_HEAD], re.MULTILINE):
            return f"this is {name}, a format that orbound does not read as {wanted}"
    return None


def _archive(data: bytes) -> tuple[str, str] | None:
    """None for an .xlsx workbook, and for a damaged archive, which may have been one."""
    if not data.startswith(b"PK\x03\x04"):
        return None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = set(archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return None
    other = None if "[Content_Types].xml" in parts else ("a zip archive", _UNPACK)
    return next((known for part, known in _ARCHIVE_PARTS.items() if part in parts), other)
