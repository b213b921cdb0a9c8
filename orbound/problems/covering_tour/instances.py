"""Random covering tour instances, as the thesis makes them (Sarpong, 2013, section 4.5.1)."""

import random

from orbound.support.errors import InputError


def thesis_instance(
    mandatory: int, sites: int, demands: int, seed: int
) -> list[tuple[str, float, float, str]]:
    """The lines of a sites table: points in a square of side 100, the depot in its middle half.

    `mandatory` and `sites` count the depot, as |T| and |V| do. The points depend on the seed alone.
    """
    if not 1 <= mandatory <= sites:
        raise InputError(
            f"the mandatory sites count the depot, so they are 1 to {sites}, not {mandatory}"
        )
    if demands < 0:
        raise InputError(f"the number of demand points must be 0 or more, not {demands}")
    generator = random.Random(seed)  # a Mersenne Twister, with a stream that Python keeps stable

    def point(low: float, high: float) -> tuple[float, float]:
        x, y = (round(low + (high - low) * generator.random(), 2) for _ in range(2))
        return x, y

    lines = [("depot", *point(25, 75), "depot")]
    for site in range(1, sites):
        lines.append((f"v{site}", *point(0, 100), "mandatory" if site < mandatory else "optional"))
    return lines + [(f"w{index + 1}", *point(0, 100), "demand") for index in range(demands)]
