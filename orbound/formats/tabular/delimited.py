"""The rows of a text whose cells are separated by commas, semicolons or tabs."""

import csv
import re
from collections.abc import Iterator

from orbound.formats import limits
from orbound.formats.source import Source
from orbound.formats.tabular.cells import Record


def separators(source: Source) -> str:
    """Those that the file may have. Excel's first line `sep=;` leaves one."""
    stated = re.match(r'"?sep=([^\w"\n ])', source.text, re.IGNORECASE)
    return stated[1] if stated else ",;\t"


def rows(source: Source, separator: str) -> Iterator[Record]:
    """Those that are not empty, with no spaces around their cells."""
    pending: list[str] = []  # the lines of the row that is being read

    def lines() -> Iterator[str]:
        for number, line in enumerate(source.raw_lines(), start=1):
            if len(line) > limits.TABLE_COLUMNS.most:
                limits.TABLE_COLUMNS.check(line.count(separator) + 1, source.error, number)
            pending.append(line)
            yield line
        if pending:
            raise csv.Error

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # Two stray quotes make one cell of all the rows between them.
            if len(pending) > 1 and all(
                each.count(separator) >= max(len(cells) - 1, 2) for each in pending[:2]
            ):
                raise csv.Error
            if any(stripped := [cell.strip() for cell in cells]):
                yield Record(line, stripped)
            line += len(pending)
            pending.clear()
    except csv.Error:
        cause = "a cell runs on and on; close its quote, or remove that"
        raise source.error(cause, line) from None
