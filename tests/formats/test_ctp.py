import math

import pytest

import orbound

# The file lets only site 3 cover the demand point, though site 2 is nearer.
TINY = """tiny
2 1 2 2 100.00
0 1 10.00
0 2 3.00
0 3 4.00
1 2 7.00
1 3 11.00
2 3 5.00

2 0
3 1
1
NODE_COORD_SECTION
1 0 0
2 10 0
3 3 0
4 0 4
5 9 0
EOF"""


def read(tmp_path, text=TINY, **keywords):
    file = tmp_path / "tiny.txt"
    file.write_text(text)
    return orbound.read(file, **keywords)


def front(problem):
    return [solution.objectives for solution in orbound.solve(problem).solutions]


def test_by_default_the_file_says_who_covers_whom(tmp_path):
    assert front(read(tmp_path)) == [(4 + 11 + 10,)]


def test_a_cover_distance_takes_coverage_from_the_coordinates(tmp_path):
    assert front(read(tmp_path, cover_distance=6)) == [(3 + 7 + 10,)]
    assert front(read(tmp_path, cover_distance="free")) == [(20, 6)]


def test_limits_override_the_files(tmp_path):
    problem = read(tmp_path, max_stops=1, max_length=math.inf)
    assert (problem.max_stops, problem.max_length) == (1, math.inf)
    assert (read(tmp_path).max_stops, read(tmp_path).max_length) == (2, 100)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 2 7.00", "1 2 far", "line 6: distance 'far'"),
        ("1 2 7.00", "0 1 7.00", "line 6: 0 and 1 are not a new pair"),
        ("3 1\n", "3 2\n", "line 11: expected site 3"),
        ("2 1 2 2", "9000 1 2 2", "line 2: .* more lines than the file has"),
        ("5 9 0\nEOF", "", "ends before the position of point 5"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, message):
    with pytest.raises(orbound.InputError, match=message):
        read(tmp_path, TINY.replace(old, new))
