"""Bands, jobs and Dask."""

import math
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import orbound
from orbound.support.workers import dask_cluster
from tests import data, instances, oracles


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr("orbound.search.bands._LEVELS_PER_BAND", 2)
    monkeypatch.setattr("orbound.solver.scheduling._SLICE_SECONDS", 0.01)


def clinics():
    return orbound.read(data.EXAMPLES / "clinics.csv", max_stops=5)


def without_timings(result):
    return result.to_dict() | {"statistics": None}


@given(instances.seeds)
def test_bands_join_into_the_lp_at_every_cover_distance(seed):
    arguments = instances.fractional_tour(seed, sites=5)
    problem = orbound.CoveringTour(**arguments)
    result = orbound.solve(problem, plain_lp=True, lower_only=True)
    for radius in problem.levels.values:
        assert result.lower.at(radius) == approx(oracles.tour_lp(radius, **arguments), abs=1e-7)


@given(instances.seeds, st.integers(1, 60), st.booleans())
def test_bands_enclose_the_front_at_any_stop(seed, iterations, exact):
    arguments = instances.fractional_tour(seed)
    problem = orbound.CoveringTour(**arguments)
    result = orbound.solve(problem, exact=exact, callback=lambda p: p.iterations >= iterations)
    oracles.encloses(result, oracles.tour_front(**arguments))


@pytest.mark.parametrize("seed", range(15))
def test_any_executor_proves_the_front_of_each_kind_of_problem(seed):
    tour, routing, sets = (
        instances.fractional_tour(seed),
        instances.routing(seed),
        instances.sets(seed),
    )
    cases = [
        (orbound.CoveringTour(**tour), oracles.tour_front(**tour)),
        (orbound.Routing(**routing, longest_route=True), oracles.routing_front(**routing)),
        (orbound.SetCovering(*sets), oracles.subset_front(*sets, exactly=False)),
    ]
    with ThreadPoolExecutor(2) as executor:
        for problem, front in cases:
            result = orbound.solve(problem, exact=True, plain_lp=True, executor=executor)
            assert result.status == ("optimal" if front else "infeasible")
            oracles.encloses(result, front)


def test_two_processes_give_the_result_of_one():
    assert without_timings(orbound.solve(clinics(), jobs=2)) == without_timings(
        orbound.solve(clinics())
    )


def test_killing_a_dask_worker_changes_no_result():
    distributed = pytest.importorskip("distributed")
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False},
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        victims = [worker.pid for worker in cluster.workers.values()][:1]

        def kill_one(progress):
            if victims:
                os.kill(victims.pop(), signal.SIGKILL)

        with dask_cluster(cluster.scheduler_address) as (executor, _):
            result = orbound.solve(clinics(), executor=executor, jobs=4, callback=kill_one)
    assert not victims and without_timings(result) == without_timings(orbound.solve(clinics()))


def test_a_problem_that_cannot_be_sent_is_refused():
    problem = instances.decomposition(np.ones((2, 1)), np.ones((1, 1)), "max")
    with ThreadPoolExecutor(1) as executor, pytest.raises(orbound.InputError, match="cannot send"):
        orbound.solve(problem, executor=executor)


@pytest.mark.parametrize("jobs", [0, 1.5, math.inf, "2"])
def test_a_nonsensical_number_of_jobs_is_refused(jobs):
    with pytest.raises(orbound.InputError, match="jobs"):
        orbound.solve(clinics(), jobs=jobs)
