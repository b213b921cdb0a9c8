import orbound
from tests import data


def test_an_instance_has_the_thesis_shape(run):
    run("generate", "a.csv", "--mandatory", 8, "--sites", 30, "--demands", 90, "--seed", 4)
    problem = orbound.read("a.csv")
    assert (len(problem.mandatory), *problem.cover.shape) == (7, 30, 90)
    assert all(25 <= value <= 75 for value in problem.positions[0])
    assert problem.demand_positions.min() >= 0 and problem.demand_positions.max() <= 100


def test_the_seed_decides_the_points(run):
    flags = "--mandatory", 4, "--sites", 30, "--demands", 70
    sample = (data.EXAMPLES / "clinics.csv").read_text()
    assert run("generate", *flags, "--seed", 7)[1] == sample != run("generate", *flags)[1]


def test_more_mandatory_sites_than_sites_is_refused(run):
    code, _, err = run("generate", "--mandatory", 31)
    assert code == 2 and "1 to 30" in err
