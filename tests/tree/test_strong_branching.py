"""Which split strong branching takes, given what each child's LP is worth."""

from types import SimpleNamespace

import pytest

from orbound.search.run import Run
from orbound.tree.strong_branching import StrongBranching


class Tabled(StrongBranching):
    """The bound is 1000 and the cutoff 1100. A row is the value of its child's LP."""

    def __init__(self):
        model = SimpleNamespace(with_cuts=lambda cuts: None)
        super().__init__(SimpleNamespace(model=model, bound=1000.0), 1100.0, Run())
        self.tried = set()

    def _estimate(self, row, iterations):
        self.tried.add(row)
        return row


@pytest.mark.parametrize("position", [0, 9, 10, 39])
def test_the_one_split_that_raises_both_children_is_found_in_any_batch(position):
    splits = [(1000.0, 1200.0 + k) for k in range(40)]
    splits[position] = (1010.0, 1020.0)
    assert Tabled().best(splits) == (1010.0, 1020.0)


def test_no_batch_is_tried_after_one_with_a_good_split():
    splits = [(1001.0, 1002.0)] * 9 + [(1050.0, 1060.0)] + [(1090.0, 1095.0)] * 30
    ranking = Tabled()
    assert ranking.best(splits) == (1050.0, 1060.0)
    assert 1090.0 not in ranking.tried
