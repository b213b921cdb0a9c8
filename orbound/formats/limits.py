"""How large a file may be. Readers check a size before they allocate anything for it."""

from collections.abc import Callable
from typing import NamedTuple

from orbound.support.errors import InputError

Error = Callable[[str, int | None], InputError]
"""Makes the error for a cause and a line."""


class Limit(NamedTuple):
    most: int
    what: str

    def check(self, count: int, error: Error, line: int | None = None) -> None:
        if count > self.most:
            cause = f"orbound reads at most {self.most:,} {self.what}, and this has more"
            raise error(f"{cause}; split it, or leave some out", line)


BYTES = Limit(500_000_000, "bytes in a file")
UNPACKED_BYTES = Limit(500_000_000, "bytes in an unpacked workbook")
TABLE_COLUMNS = Limit(100_000, "columns in a table")
SHEET_ROWS = Limit(1_048_576, "rows in a sheet")

SITES = Limit(10_000, "sites")
DEMAND_POINTS = Limit(50_000, "demand points")
PLACES = Limit(SITES.most + DEMAND_POINTS.most, "sites and demand points")
PAIRS = Limit(150_000_000, "pairs of a site and a site or demand point")
CUSTOMERS = Limit(10_000, "customers")

ROWS = Limit(100_000, "rows")
COLUMNS = Limit(2_000_000, "columns")
CELLS = Limit(500_000_000, "rows times columns")


def check_tour(sites: int, demand_points: int, error: Error, line: int) -> None:
    SITES.check(sites, error, line)
    DEMAND_POINTS.check(demand_points, error, line)
    PAIRS.check(sites * (sites + demand_points), error, line)
