"""The two-phase method of Ulungu and Teghem (1995; Sarpong, 2013, section 2.5.2)."""

from collections.abc import Iterator

from orbound.compact.aneja_nair import aneja_nair
from orbound.compact.epsilon_constraint import with_gaps_swept
from orbound.compact.scalarizer import Optimum, Scalarizer


def two_phase(model: Scalarizer) -> Iterator[Optimum]:
    """The whole front: the supported points, then the triangle between each two neighbours.

    The paper leaves the second phase to the problem. For any model, ε-constraints do it.
    """
    return with_gaps_swept(model, aneja_nair(model))
