import numpy as np
import pytest

import cgmviz as cg
from cgmviz import progress
from cgmviz.methods.flows import Trips
from cgmviz.ui.transport.figures import matrix_figure
from cgmviz.ui.transport.sentences import contrast
from cgmviz.ui.transport.study import Disturbance, plan_csv, strongest


@pytest.mark.parametrize("kind", ["gaussian", "poisson"])
@pytest.mark.parametrize("level", [0.004, 5000.0])
def test_added_noise_is_seeded_and_has_the_stated_size_in_any_unit(kind, level):
    counts = np.full((2, 5000), level)
    noisy, _ = Disturbance(kind, 0.1, 1).apply(counts)
    assert (noisy.mean(), noisy.std()) == pytest.approx((level, 0.1 * level), rel=0.03)
    np.testing.assert_array_equal(noisy, Disturbance(kind, 0.1, 1).apply(counts)[0])
    assert (noisy != Disturbance(kind, 0.1, 2).apply(counts)[0]).any()


def test_counts_that_noise_makes_negative_are_counted():
    noisy, clipped = Disturbance("gaussian", 0.1, 1).apply(np.eye(2, 50))
    assert noisy.min() == 0
    assert clipped == (noisy == 0).sum() > 30


def test_added_poisson_noise_is_that_of_a_sample_of_the_stated_size():
    counts, noise = np.full((2, 5000), 700.0), Disturbance("poisson", 0.1, 1)
    seen = noise.apply(counts)[0] * noise.observed(counts) / counts[0].sum()
    assert seen.var() == pytest.approx(seen.mean(), rel=0.05)


@pytest.mark.parametrize(
    ("gaussian", "poisson", "verdict"),
    [
        (0.19, 0.2, "about the same: the change is kept."),
        (0.1, 0.2, "The Gaussian model takes the rest for noise."),
        (0.1, 0.001, "Both take the rest for noise."),
        (0.0, 0.001, "Both take nearly all the change for noise."),
        (0.3, 0.1, "**10.0%**."),
    ],
)
def test_the_sentence_follows_its_numbers(gaussian, poisson, verdict):
    moving = {"sinkhorn": 0.2, "gaussian": gaussian, "poisson": poisson}
    assert contrast(["a", "b"], moving, {}).endswith(verdict)


def test_measures_of_a_plan():
    plan = np.array([[5.0, 1, 2], [0, 2, 0], [1e-14, 0, 0]])
    assert Trips.in_plan(plan, cg.Space.grid(1, 3))[:2] == pytest.approx((0.3, 5 / 3))
    assert [part.tolist() for part in strongest(plan, 9)] == [[0, 0], [2, 1], [2, 1]]


def test_a_large_matrix_is_summed_in_groups_and_loses_nobody():
    plan = np.random.default_rng(0).random((301, 301))
    (matrix,) = matrix_figure(plan, cg.Space.grid(7, 43), "people", False, 300).data
    assert (matrix.x[0], matrix.x[-1]) == ("r0c0 … r0c1", "r6c42")
    assert matrix.customdata[0, 1] == pytest.approx(plan[:2, 2:4].sum())
    assert matrix.customdata.sum() == pytest.approx(plan.sum(), rel=1e-5)


def test_a_long_download_reports_its_progress_and_loses_no_route():
    plan, fractions = np.arange(1.0, 90_001).reshape(300, 300) + 1e4, []
    with progress.watching(fractions.append):
        text = plan_csv(plan, cg.Space.grid(15, 20))
    assert [float(line.split(",")[2]) for line in text.splitlines()[1:]] == plan.ravel().tolist()
    assert len(set(fractions)) > 1


def test_the_download_lists_the_routes_in_use():
    lines = plan_csv(np.array([[5.0, 1.5], [1e-14, 2]]), cg.Space.grid(1, 2)).splitlines()
    assert lines == ["origin,destination,count", "r0c0,r0c0,5", "r0c0,r0c1,1.5", "r0c1,r0c1,2"]
