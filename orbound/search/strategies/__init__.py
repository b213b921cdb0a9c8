"""Column search strategies: which scalarized LP gets the next step (Sarpong, 2013, section 3.3).

All reach the same LP bounds. They differ in the columns that they make on the way.
"""

from collections.abc import Callable
from typing import Any

from orbound.search.scalarization import Scalarization
from orbound.search.strategies.ipps import ipps
from orbound.search.strategies.k_pps import k_pps
from orbound.search.strategies.pps import pps
from orbound.search.strategies.sequential import sequential_1, sequential_2
from orbound.search.strategies.soga import soga
from orbound.search.strategies.widest_first import widest_first

STRATEGIES: dict[str, Callable[[Scalarization[Any]], None]] = {
    "auto": widest_first,
    "pps": pps,
    "k-pps": k_pps,
    "sequential-1": sequential_1,
    "sequential-2": sequential_2,
    "ipps": ipps,
    "soga": soga,
}
"""Each does one round of work. It is called again while an LP is open and time is left."""
