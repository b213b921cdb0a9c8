"""Random numbers for kernels. The state is an array of one word, so a run can be repeated."""

import numpy as np

from orbound.support.arrays import Bits
from orbound.support.compiled import inline


@inline
def uniform(state: Bits) -> float:
    """Knuth's 64-bit linear congruential generator, in [0, 1)."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(state[0] >> np.uint64(11))) * 2.0**-53


@inline
def below(state: Bits, count: int) -> int:
    return int(uniform(state) * count)
