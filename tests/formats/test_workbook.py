import datetime
import re

import pytest

import orbound
from tests.formats.tables import assert_same, with_sheet_xml, workbook
from tests.formats.test_sites import CLEAN, read

ROWS = [
    ["name", "x", "y", "role"],
    ["a", 3, 4, "mandatory"],
    ["base", 0, 0, "depot"],
    ["007", 0.26, 0, "optional"],
    ["Zoë", 3, 8, "demand"],
]


def with_cell(place, value, number_format="General"):
    def edit(book):
        book["Sites"][place] = value
        book["Sites"][place].number_format = number_format

    return workbook(edit, Sites=ROWS)


def hide_old(book):
    book["Old"].sheet_state = "hidden"


FORMS = {
    "plain": workbook(Sites=ROWS),
    "title and margin": workbook(Sites=[["Clinics"], [], *([None, *row] for row in ROWS)]),
    "remark at the side": with_cell("G3", "ask Kari"),
    "number as text": with_cell("B4", " 0,26"),
    "number shown rounded": with_cell("B4", 0.26, "0"),
    "name shown with zeros": with_cell("A4", 7, "000"),
    "second sheet": workbook(Notes=[["name", "Kari"]], Sites=ROWS),
    "hidden sheet": workbook(hide_old, Sites=ROWS, Old=ROWS[:3]),
    "saved formula": with_sheet_xml(
        with_cell("B2", "=1+2"), lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>3</v>", xml)
    ),
    "understated size": with_sheet_xml(
        workbook(Sites=ROWS), lambda xml: xml.replace(b"A1:D5", b"A1:D3")
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_workbook_gives_the_same_problem(tmp_path, form):
    assert_same(read(tmp_path, FORMS[form]), read(tmp_path, CLEAN))


@pytest.mark.parametrize(
    ("value", "number_format", "name"),
    [(1.0, "General", "1"), (1, "0.0", "1.0"), ("1.0", "General", "1.0"), (1.5, "General", "1.5")],
)
def test_a_name_is_what_the_sheet_shows(tmp_path, value, number_format, name):
    assert read(tmp_path, with_cell("A2", value, number_format)).names[1] == name


def test_a_stored_number_is_never_ambiguous(tmp_path):
    assert read(tmp_path, with_cell("B2", 1.234), decimal="comma").positions[1, 0] == 1.234


FAULTS = {
    "sheet 'Sites', line 2: x '1.234' can mean": with_cell("B2", "1.234"),
    "line 2: x .* is a date": with_cell("B2", datetime.date(2020, 5, 1), "d.m"),
    "line 2: name .* is a date": with_cell("A2", datetime.date(2020, 5, 1), "d-m"),
    "line 2: x .* is a formula with no saved value": with_cell("B2", "=1+2"),
    "line 2: name '#REF!' is a spreadsheet error": with_cell("A2", "#REF!"),
    "sheet 'A' and sheet 'B' both hold": workbook(A=ROWS, B=ROWS),
    "is damaged": workbook(Sites=ROWS)[:-200],
    r"this is \.xls": b"\xd0\xcf\x11\xe0" + bytes(100),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named_with_its_place(tmp_path, message):
    with pytest.raises(orbound.InputError, match=message):
        read(tmp_path, FAULTS[message])
