"""The thesis's 180 covering tour instances, beside its Tables 4.3 and 4.4."""

import argparse
import resource
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from statistics import mean, median
from typing import Any

import orbound
from orbound.cli import display
from orbound.formats.instances import sites
from orbound.problems.covering_tour.instances import thesis_instance

SEEDS = range(1, 6)

# (p, |T|, |V|, |W|): seconds, μ1 % and μ2 % of SOGA, the thesis's fastest strategy.
THESIS = {
    (5, 1, 30, 60): (13.0, 0.4, 0.6),
    (5, 1, 30, 90): (12.3, 0.9, 2.0),
    (5, 1, 40, 80): (36.7, 0.3, 0.5),
    (5, 1, 40, 120): (86.4, 0.5, 1.2),
    (5, 1, 50, 100): (154.5, 0.3, 0.6),
    (5, 1, 50, 150): (268.1, 0.2, 0.4),
    (5, 8, 30, 60): (9.1, 0.1, 9.3),
    (5, 8, 30, 90): (11.9, 2.6, 6.5),
    (5, 10, 40, 80): (27.2, 1.3, 9.6),
    (5, 10, 40, 120): (58.2, 1.1, 8.0),
    (5, 13, 50, 100): (87.5, 0.6, 3.9),
    (5, 13, 50, 150): (102.8, 3.6, 9.8),
    (5, 15, 30, 60): (11.4, 2.2, 14.5),
    (5, 15, 30, 90): (17.7, 1.8, 15.0),
    (5, 20, 40, 80): (46.0, 4.9, 40.0),
    (5, 20, 40, 120): (67.7, 0.8, 41.3),
    (5, 25, 50, 100): (112.6, 1.1, 51.3),
    (5, 25, 50, 150): (146.9, 1.8, 35.9),
    (8, 1, 30, 60): (25.5, 0.1, 0.5),
    (8, 1, 30, 90): (18.7, 0.8, 1.1),
    (8, 1, 40, 80): (86.8, 0.1, 0.4),
    (8, 1, 40, 120): (326.6, 0.3, 0.7),
    (8, 1, 50, 100): (821.2, 0.2, 0.7),
    (8, 1, 50, 150): (1042.1, 0.3, 0.5),
    (8, 8, 30, 60): (31.9, 2.5, 10.1),
    (8, 8, 30, 90): (50.7, 2.7, 10.3),
    (8, 10, 40, 80): (149.6, 7.3, 24.6),
    (8, 10, 40, 120): (407.7, 1.1, 8.8),
    (8, 13, 50, 100): (755.8, 3.4, 10.7),
    (8, 13, 50, 150): (1033.4, 2.1, 10.0),
    (8, 15, 30, 60): (87.5, 1.5, 27.6),
    (8, 15, 30, 90): (213.6, 3.3, 23.5),
    (8, 20, 40, 80): (978.6, 15.4, 69.3),
    (8, 20, 40, 120): (1568.9, 3.8, 50.3),
    (8, 25, 50, 100): (3917.6, 2.1, 56.4),
    (8, 25, 50, 150): (1731.5, 3.0, 65.7),
}


def instance(
    stops: int, mandatory: int, size: int, demands: int, seed: int
) -> orbound.CoveringTour:
    with tempfile.TemporaryDirectory() as folder:
        return orbound.read(written(folder, mandatory, size, demands, seed), max_stops=stops)


def solved(key: tuple[int, ...], seeds: Iterable[int], **options: Any) -> list[dict[str, Any]]:
    """The rows of an experiment on one class. No figure may leave out a case that failed."""
    stops, *sizes = key
    with tempfile.TemporaryDirectory() as folder:
        files = [written(folder, *sizes, seed) for seed in seeds]
        cases = orbound.experiment(files, max_stops=stops, **options).rows
    if errors := [case["error"] for case in cases if case["error"]]:
        sys.exit("\n".join(errors))
    return cases


def written(folder: str, mandatory: int, size: int, demands: int, seed: int) -> Path:
    file = Path(folder, f"sites-{seed}.csv")
    file.write_text(sites.as_text(thesis_instance(mandatory, size, demands, seed)))
    return file


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plain-lp", action="store_true")
    parser.add_argument("--exact", action="store_true")
    options = vars(parser.parse_args())

    table = display.table(
        *["p", "T", "V", "W", "s", "μ1%", "μ2%"], "thesis s", "thesis μ1%", "thesis μ2%"
    )
    seconds, crowded, proven = [], [], 0
    for key, published in THESIS.items():
        cases = solved(key, SEEDS, **options)
        times = [case["seconds"] for case in cases]
        mu1, mu2 = (100 * mean(case[name] for case in cases) for name in ("mu1", "mu2"))
        table.add_row(*map(str, key), *(f"{x:.2f}" for x in (mean(times), mu1, mu2, *published)))
        seconds += times
        proven += sum(case["status"] == "optimal" for case in cases)
        crowded += [mu2] if 2 * key[1] == key[2] else []
    display.console().print(table)
    print(
        f"seconds: {sum(seconds):.0f} in all, median {median(seconds):.2f}, most {max(seconds):.1f}"
    )
    print(f"proven: {proven} of {len(seconds)}")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
    print(f"mean μ2 with half the sites mandatory: {mean(crowded):.1f}%")


if __name__ == "__main__":
    main()
