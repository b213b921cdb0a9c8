"""The bi-objective set covering (`scp`) and set partitioning (`spa`) files of vOptLib."""

import numpy as np

from orbound.formats import limits
from orbound.formats.source import Source
from orbound.problems.set_problems import SetCovering, SetPartitioning
from orbound.support.arrays import Bools
from orbound.support.errors import InputError


class _Numbers:
    """A file's numbers in order. Line ends mean nothing in these formats."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._left = ((line, word) for line, words in source.lines() for word in words)
        self._line = 1
        self._could_go_on = False  # whether one more digit would make another valid last number

    def sizes(self) -> tuple[int, int]:
        rows, columns = (self.whole(f"the number of {what}") for what in ("rows", "columns"))
        limits.ROWS.check(rows, self._source.error, self._line)
        limits.COLUMNS.check(columns, self._source.error, self._line)
        limits.CELLS.check(rows * columns, self._source.error, self._line)
        if max(rows, 4 * columns) > len(self._source.text):  # two costs, each with a space
            raise self.error(f"{rows} rows and {columns} columns need more numbers than there are")
        return rows, columns

    def cost(self) -> float:
        return self._source.number(self._take("a cost"), "cost", self._line, least=0)

    def whole(self, what: str, least: int = 0) -> int:
        return self._source.whole(self._take(what), what, self._line, least)

    def mark(self, flags: Bools, what: str) -> None:
        """Reads a count, and then so many positions from 1."""
        for _ in range(self.whole(f"the count of {what}s")):
            if (position := self.whole(what, least=1)) > len(flags):
                raise self.error(f"there is no {what} {position}, only {len(flags)}")
            flags[position - 1] = True
            self._could_go_on = 10 * position <= len(flags)

    def end(self) -> None:
        if further := next(self._left, None):
            raise self._source.error("there are more numbers than the sizes allow", further[0])
        if self._could_go_on and self._source.ends_in_a_word:
            raise self.error("the file may be cut short; if it is whole, end this line")

    def error(self, cause: str) -> InputError:
        return self._source.error(cause, self._line)

    def _take(self, what: str) -> str:
        self._line, word = next(self._left, (self._line, ""))
        if not word:
            raise self.error(f"the file ends before {what}")
        return word


def read_scp(source: Source) -> SetCovering:
    """Both cost vectors, and then for each row its columns."""
    numbers = _Numbers(source)
    rows, columns = numbers.sizes()
    costs = [[numbers.cost() for _ in range(columns)] for _ in range(2)]
    matrix = np.zeros((rows, columns), np.bool_)
    for row in matrix:
        numbers.mark(row, "column")
    numbers.end()
    return SetCovering(costs, matrix)


def read_spa(source: Source) -> SetPartitioning:
    """For each column both costs, and then its rows."""
    numbers = _Numbers(source)
    rows, columns = numbers.sizes()
    costs, matrix = np.zeros((2, columns)), np.zeros((rows, columns), np.bool_)
    for column in range(columns):
        costs[:, column] = numbers.cost(), numbers.cost()
        numbers.mark(matrix[:, column], "row")
    numbers.end()
    return SetPartitioning(costs, matrix)


def _is_all_numbers(source: Source) -> bool:
    return not source.text[:1000].strip("0123456789.eE+- \t\n")


def recognises_spa(source: Source) -> bool:
    """Only the layout tells the two apart: here a line is one column, with its count third."""
    lines = [line.split() for line in source.text[:100_000].split("\n") if line.strip()]
    laid_out = [len(words) > 2 and words[2] == str(len(words) - 3) for words in lines[1:4]]
    return _is_all_numbers(source) and bool(laid_out) and laid_out[0] and all(laid_out[:-1])


def recognises_scp(source: Source) -> bool:
    return _is_all_numbers(source)
