import struct
import tracemalloc

import pytest

import orbound
from orbound.formats import limits
from tests.formats.tables import with_sheet_xml, workbook
from tests.formats.test_ctp import TINY
from tests.formats.test_routing_files import SOLOMON, SPPCC, VRP
from tests.formats.test_sites import CLEAN, HEADER
from tests.formats.test_workbook import ROWS


def sites_table(sites, demand_points):
    roles = ["depot"] + ["optional"] * (sites - 1) + ["demand"] * demand_points
    return HEADER + "".join(f"{k},{k},0,{role}\n" for k, role in enumerate(roles))


def claiming_a_gigabyte(content):
    at = content.index(b"PK\x01\x02") + 24  # the first part's unpacked size, in the directory
    return content[:at] + struct.pack("<I", 10**9) + content[at + 4 :]


def assert_refused_in_little_memory(file, message):
    read = orbound.read  # Importing it is not to be counted.
    tracemalloc.start()
    try:
        with pytest.raises(orbound.InputError, match=message):
            read(file)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


TOO_LARGE = {
    "line 10002: .* 10,000 sites": sites_table(10_001, 0),
    "line 1: .* 100,000 columns in a table": "," * 3_000_000 + CLEAN,
    "bytes in an unpacked workbook": claiming_a_gigabyte(workbook(Sites=ROWS)),
    "line 2: .* 10,000 sites": TINY.replace("2 1 2 2", "1e9 1 2 2"),
    "line 2: .* 50,000 demand points": TINY.replace("2 1 2 2", "2 50001 2 2"),
    "line 2: .* 150,000,000 pairs": TINY.replace("2 1 2 2", "9000 9000 2 2"),
    "need more lines than the file has": TINY.replace("2 1 2 2", "9000 1 2 2"),
    "line 3: .* 10,000 customers": VRP.replace(": 3", ": 10002") + "1 2 3\n" * 500_000,
    "line 10010: .* 10,000 customers": SOLOMON + "3 0 0 0 0 0 0\n" * 200_000,
    "3 lines, but DIMENSION is 9000": VRP.replace(": 3", ": 9000"),
    "needs 81000000 numbers": SPPCC.replace(": 3", ": 9000"),
    "100,000 rows": "100001 2\n" + "1 1\n" * 500_000,
    "2,000,000 columns": "2 2000001\n1 1\n",
    "rows times columns": "100000 2000000\n1 1\n",
    "need more numbers than there are": "20000 20000\n1 1\n",
}


@pytest.mark.parametrize("message", TOO_LARGE)
def test_too_much_or_a_false_claim_is_refused_before_it_is_allocated(tmp_path, message):
    content = TOO_LARGE[message]
    (tmp_path / "big").write_bytes(content if isinstance(content, bytes) else content.encode())
    assert_refused_in_little_memory(tmp_path / "big", message)


def test_a_file_that_is_too_large_is_not_read(tmp_path):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(limits.BYTES.most + 1)
    assert_refused_in_little_memory(tmp_path / "big", "500,000,000 bytes in a file")


def test_a_row_far_below_the_end_of_a_sheet_is_not_waited_for(tmp_path):
    far = with_sheet_xml(workbook(Sites=ROWS), lambda x: x.replace(b'r="5"', b'r="99999999999"'))
    (tmp_path / "far").write_bytes(far)
    with pytest.raises(orbound.InputError, match="rows in a sheet"):
        orbound.read(tmp_path / "far")


def test_five_thousand_sites_are_read(tmp_path):
    (tmp_path / "many.csv").write_text(sites_table(5000, 10))
    assert orbound.read(tmp_path / "many.csv").cover.shape == (5000, 10)
