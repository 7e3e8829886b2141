import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

import cgmviz as cg
from cgmviz.methods.registry import format_method, parse_method

CLOCKS = ["smooth", "local"]


@pytest.fixture(scope="module")
def data():
    """Uneven steps, unequal totals, empty cells and a snapshot that repeats."""
    rng = np.random.default_rng(5)
    counts = rng.gamma(1.0, 50, (6, 12)) * (rng.random((6, 12)) > 0.2)
    counts[4] = counts[3]
    return cg.Snapshots(counts, [0, 1, 3, 4, 6, 9], cg.Space.grid(3, 4))


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("kind", [cg.CTMC, cg.PathCGM, cg.Gravity])
def test_passes_through_every_snapshot_with_the_right_totals_between(data, kind, clock):
    series = cg.reconstruct(data, kind(clock=clock))
    for k in range(5):
        np.testing.assert_allclose(series.interval(k).frames([0, 1]), data.counts[k : k + 2], 1e-12)
    moments = np.linspace(0, 9, 28)
    frames = series.frames(moments)
    assert frames.min() >= 0
    totals = np.interp(moments, data.times, data.counts.sum(axis=1))
    np.testing.assert_allclose(frames.sum(axis=1), totals, 1e-7)


def test_smooth_clock_is_the_same_bridge_at_the_pace_of_the_cumulative_change(data):
    shares = data.counts / data.counts.sum(axis=1, keepdims=True)
    change = np.cumsum([0, *np.abs(np.diff(shares, axis=0)).sum(axis=1)])
    done = (PchipInterpolator(data.times, change)(1.5) - change[1]) / (change[2] - change[1])
    assert abs(done - 0.25) > 0.02

    plain = cg.interpolate(data.counts[1], data.counts[2], data.space, cg.CTMC(q=0.2))
    series = cg.reconstruct(data, cg.CTMC(q=0.2, clock="smooth"))

    frame, expected = series.at(1.5), plain.at(done)
    np.testing.assert_allclose(frame / frame.sum(), expected / expected.sum(), atol=1e-12)
    np.testing.assert_allclose(series.interval(1).plan(), plain.plan())
    np.testing.assert_allclose(series.interval(1).flows(5), plain.flows(5))


@pytest.mark.parametrize("clock", CLOCKS)
def test_the_pace_is_not_extrapolated_at_the_ends_of_a_series(clock):
    moved = np.array([0, 10, 40])
    data = cg.Snapshots(np.column_stack([100 - moved, moved]), range(3), cg.Space.grid(1, 2))
    series = cg.reconstruct(data, cg.CTMC(1e-6, clock=clock))
    # The slopes are 10, 15 (the harmonic mean) and 30, and a cubic's middle gains their fall / 8.
    np.testing.assert_allclose(series.frames([0.5, 1.5])[:, 1], [5 - 5 / 8, 25 - 15 / 8], 1e-4)


def two_commutes():
    """Cell 0 empties into cell 1 early in the middle interval, and cell 2 into cell 3 late."""
    early, late = np.array([0, 40, 60, 60]), np.array([0, 0, 20, 60])
    counts = np.column_stack([100 - early, 100 + early, 100 - late, 100 + late])
    return cg.Snapshots(counts, [0, 1, 2, 3], cg.Space.grid(1, 4))


def test_local_clock_lets_one_place_change_early_and_another_late():
    smooth, local = (cg.reconstruct(two_commutes(), cg.CTMC(1e-6, clock=c)) for c in CLOCKS)
    np.testing.assert_allclose(smooth.at(1.5), [50, 150, 90, 110], atol=0.01)
    curves = cg.reconstruct(two_commutes(), cg.Pchip()).at(1.5)
    np.testing.assert_allclose(local.at(1.5), curves, atol=0.01)
    assert curves[0] < 47 < 93 < curves[2]


def test_local_frames_and_plan_describe_the_same_people():
    # With one-way moves inside two separate pairs, the plan says all that can happen.
    rates = np.kron(np.eye(2), [[-1, 1], [0, 0]])
    middle = cg.reconstruct(two_commutes(), cg.CTMC(generator=rates, clock="local")).interval(1)
    plan, frames = middle.plan(), middle.frames(np.linspace(0, 1, 9))
    np.testing.assert_allclose([plan[0, 1], plan[2, 3]], [20, 20], 1e-6)
    np.testing.assert_allclose(frames[:, :2].sum(axis=1), 200, 1e-6)
    assert (np.diff(frames[:, 1]) > 0).all()


@pytest.mark.parametrize("count", [1, 7, 500])
def test_local_flows_are_the_largest_entries_of_a_plan_with_the_right_marginals(data, count):
    result = cg.reconstruct(data, cg.CTMC(q=0.3, clock="local")).interval(1)
    plan, (a, b) = result.plan(), data.counts[1:3]
    np.testing.assert_allclose(plan.sum(axis=1), a, atol=1e-5)
    np.testing.assert_allclose(plan.sum(axis=0), b * a.sum() / b.sum(), atol=1e-5)
    np.testing.assert_allclose([result.outflow(2), result.inflow(2)], [plan[2], plan[:, 2]])

    np.fill_diagonal(plan, 0)
    flows = result.flows(count)
    np.testing.assert_allclose(flows.counts, np.sort(plan[plan > 0])[::-1][:count])
    np.testing.assert_allclose(plan[flows.origins, flows.destinations], flows.counts)


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize(
    "noise", [cg.Gaussian(0.2, calibrated=False), cg.Poisson(calibrated=False)]
)
@pytest.mark.parametrize("kind", [cg.CTMC, cg.Gravity])
def test_a_clock_leaves_the_noisy_fit_at_both_ends_as_it_is(data, kind, noise, clock):
    plain = cg.reconstruct(data, kind(noise=noise)).interval(1)
    timed = cg.reconstruct(data, kind(noise=noise, clock=clock)).interval(1)
    np.testing.assert_allclose(timed.frames([0, 1]), plain.frames([0, 1]), atol=1e-5)
    assert timed.notes == plain.notes
    assert np.abs(plain.at(0) - data.counts[1]).sum() > 10


def test_clock_is_a_setting_like_any_other():
    assert format_method(parse_method("ctmc:clock=local")) == "ctmc:clock=local"
    with pytest.raises(cg.InputError, match="clock must be 'uniform' or 'smooth' or 'local'"):
        cg.CTMC(clock="fast")
