import pytest

import orbound
from orbound.pricing.paths.problem import PathProblem
from tests import data

KINDS = {
    "covering-tour/*.csv": orbound.CoveringTour,
    "mctp/*.ctp": orbound.CoveringTour,
    "spprclib/*.sppcc": PathProblem,
    "solomon/*.txt": orbound.Routing,
    "cvrp/**/*.vrp*": orbound.Routing,
    "min-max-length/*.vrp": orbound.Routing,
    "set-cover/*.dat": orbound.SetCovering,
    "set-partition/bio*": orbound.SetPartitioning,
}


@data.needed
@pytest.mark.parametrize("pattern", KINDS)
def test_every_published_instance_is_recognised_without_its_name(tmp_path, pattern):
    assert data.files(pattern)
    for file in data.files(pattern):
        (tmp_path / "instance").write_bytes(file.read_bytes())
        assert type(orbound.read(tmp_path / "instance")) is KINDS[pattern], file.name
