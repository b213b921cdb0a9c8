"""What an experiment returns."""

from collections import defaultdict
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from orbound.core.result import Status
from orbound.experiments.cases import CaseCells
from orbound.experiments.outcomes import FAILED, GAPS


@dataclass(frozen=True)
class Experiment:
    """The outcome of every case.

    Attributes:
        rows: A dictionary for each case, with the table's columns. An empty cell is None.
        varied: The names of the options that vary.
    """

    rows: list[CaseCells] = field(repr=False)
    varied: tuple[str, ...]

    def summary(self) -> list[CaseCells]:
        """A row for each class under each combination of options.

        It counts the `cases`, and those of each status. `seconds`, `gap`, `epsilon_gap`,
        `largest_gap`, `mu1` and `mu2` are means over the cases that have one.
        """
        names = ("class", *self.varied)
        groups: dict[tuple[Any, ...], list[CaseCells]] = defaultdict(list)
        for row in self.rows:
            groups[tuple(row[name] for name in names)].append(row)
        return [dict(zip(names, key, strict=True)) | _totals(rows) for key, rows in groups.items()]


def _totals(rows: list[CaseCells]) -> CaseCells:
    totals: CaseCells = {"cases": len(rows)}
    for status in (*map(str, Status), FAILED):
        totals[status] = sum(row["status"] == status for row in rows)
    for name in ("seconds", *GAPS):
        known = [row[name] for row in rows if row[name] is not None]
        totals[name] = fmean(known) if known else None
    return totals
