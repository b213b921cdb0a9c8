"""Any bytes give a problem or our own error, and a file that was cut gives no other problem."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import orbound
from orbound.formats.choices import FORMATS
from orbound.formats.solutions.plans import read_plans
from tests.formats import test_ctp, test_distance_table, test_sites, test_workbook
from tests.formats.tables import assert_same, with_sheet_xml
from tests.formats.test_routing_files import SOLOMON, SPPCC, VRP

SCP = "2 12\n" + "1 " * 24 + "\n2\n1 3\n1\n12\n"
SPA = "12 2\n1 3 1 1\n3 1 2 2 12\n"
RESULT = '{"format": 1, "solutions": [{"objectives": [10], "routes": [[2], [3]]}]}'
SAMPLES = {
    "vrplib": VRP,
    "solomon": SOLOMON,
    "sppcc": SPPCC,
    "ctp": test_ctp.TINY,
    "scp": SCP,
    "spa": SPA,
    "sites": test_sites.CLEAN,
    "sites with decimal commas": test_sites.FORMS["decimal commas"],
}
PIECES = [*'0129-.,;:e \t\n\r"[]{}²٣\0\ufeff', "1e15", "1e-320", "1,234", "nan", "EOF", "sep="]
patches = st.binary(max_size=3) | st.lists(st.sampled_from(PIECES), max_size=3).map(
    lambda pieces: "".join(pieces).encode()
)


@st.composite
def damaged(draw, content):
    content = content if isinstance(content, bytes) else content.encode()
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(content)))
        content = content[:start] + draw(patches) + content[start + draw(st.integers(0, 9)) :]
    return content


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged") / "file"


def read_or_refuse(file, content, **keywords):
    file.write_bytes(content)
    with suppress(orbound.InputError):
        orbound.read(file, **keywords)


@given(st.binary(), st.sampled_from([None, *FORMATS]), st.sampled_from([None, "utf-16", "gbk"]))
def test_any_bytes(file, content, format, encoding):
    read_or_refuse(file, content, format=format, encoding=encoding)


@pytest.mark.parametrize("sample", SAMPLES)
@given(draws=st.data())
def test_a_damaged_instance(file, sample, draws):
    format = draws.draw(st.sampled_from([None, sample.split()[0]]))
    read_or_refuse(file, draws.draw(damaged(SAMPLES[sample])), format=format)


@given(st.data())
def test_a_damaged_workbook(file, draws):
    content = test_workbook.FORMS["saved formula"]
    read_or_refuse(file, draws.draw(damaged(content)))
    read_or_refuse(file, with_sheet_xml(content, lambda xml: draws.draw(damaged(xml))))


@given(damaged(test_distance_table.SQUARE) | damaged(test_distance_table.LISTED))
def test_a_damaged_distance_table(file, content):
    with suppress(orbound.InputError):
        test_distance_table.read(file.parent, content)


@given(damaged("Route #1: 1\nRoute #2: 2\nCost 10\n") | damaged(RESULT) | st.binary())
def test_a_damaged_plan(file, content):
    problem = orbound.Routing([[0, 1, 4], [1, 0, 4], [4, 4, 0]], names=[1, 2, 3])
    file.write_bytes(content)
    with suppress(orbound.InputError):
        for plan in read_plans(file, problem.names):
            orbound.check(problem, plan.routes)


@pytest.mark.parametrize("routes", ['["23"]', "[[[2]]]", "[[true]]"])
def test_a_route_of_a_result_is_a_list_of_names(file, routes):
    file.write_text(RESULT.replace("[[2], [3]]", routes))
    with pytest.raises(orbound.InputError, match="not a result of orbound"):
        read_plans(file, [1, 2, 3])


@pytest.mark.parametrize(
    ("sample", "fields"),
    [
        ("vrplib", ["names", "travel", "demands"]),
        ("sppcc", ["costs"]),
        ("ctp", ["travel", "cover"]),
        ("scp", ["matrix"]),
        ("spa", ["matrix"]),
    ],
)
def test_a_cut_anywhere_is_refused_or_warned_of_unless_it_loses_nothing(
    file, caplog, sample, fields
):
    file.write_text(text := SAMPLES[sample])
    whole = orbound.read(file)
    for end in range(len(text)):
        file.write_text(text[:end])
        caplog.clear()
        with suppress(orbound.InputError):
            problem = orbound.read(file)
            if "cut short" in caplog.text + "".join(getattr(problem, "notes", ())):
                continue
            assert_same(problem, whole, fields)
            assert text[end:].split() in ([], ["EOF"], ["-1", "EOF"])


def test_a_solomon_file_cut_in_its_last_number_is_refused(file):
    file.write_text(SOLOMON.replace("      2\n", "     2"))
    with pytest.raises(orbound.InputError, match=r"line 11: .* cut short"):
        orbound.read(file)
