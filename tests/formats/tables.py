"""Making and comparing the files of the readers' tests."""

import io
import zipfile

import numpy as np
import openpyxl

_TOUR = ("names", "demand_names", "mandatory", "travel", "cover", "positions", "geographic")


def assert_same(problem, clean, fields=_TOUR):
    for field in fields:
        assert np.array_equal(getattr(problem, field), getattr(clean, field)), field


def workbook(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    book.save(content := io.BytesIO())
    return content.getvalue()


def with_sheet_xml(content, change):
    """The workbook with `change` applied to the bytes of its first sheet."""
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, change(part) if name.endswith("sheet1.xml") else part)
    return changed.getvalue()
