import pickle
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

import cgmviz as cg

SPACE = cg.Space.grid(3, 4)
A, B, C, D = np.random.default_rng(0).gamma(0.7, 100, (4, 12))
B = B * A.sum() / B.sum()
DATES = pd.to_datetime(
    ["2024-05-06 06:00", "2024-05-06 10:00", "2024-05-06 11:00", "2024-05-06 11:20"]
)
DATA = cg.Snapshots([A, B, C, D], DATES, SPACE)
CHAINS = [
    (cg.CTMC, {}),
    (cg.CTMC, {"q": 40}),
    (cg.PathCGM, {"nodes": 8}),
    (cg.Gravity, {}),
    (cg.CTMC, {"noise": cg.Gaussian(people=20, calibrated=False)}),
]


def over_departures(frames, t, duration, count=20_000):
    departs = (np.arange(count) + 0.5) / count * (1 - duration)
    return frames(np.clip((t - departs) / duration, 0, 1)).mean(axis=0)


def test_frames_are_the_mean_over_departures_of_the_dense_bridge():
    links = SPACE.adjacency().toarray()
    generator = 0.2 * (links - np.diag(links.sum(axis=1)))
    kernel, v = expm(generator), np.ones(12)
    for _ in range(5000):
        u = A / (kernel @ v)
        v = B / (kernel.T @ u)

    def frames(ts):
        return np.array([(u @ expm(t * generator)) * (expm((1 - t) * generator) @ v) for t in ts])

    result = cg.interpolate(A, B, SPACE, cg.CTMC(q=0.2, duration=0.25))
    for t in (0.1, 0.5, 0.9):
        np.testing.assert_allclose(result.at(t), over_departures(frames, t, 0.25, 1500), rtol=2e-5)


@pytest.mark.parametrize(("kind", "settings"), CHAINS)
@pytest.mark.parametrize("duration", [0.1, 0.8])
def test_every_chain_shortens_its_trips_and_keeps_its_plan(kind, settings, duration):
    whole = cg.interpolate(A, B, SPACE, kind(**settings))
    short = cg.interpolate(A, B, SPACE, kind(**settings, duration=duration))
    np.testing.assert_allclose(short.plan(), whole.plan())
    np.testing.assert_allclose(short.frames([0, 1]), whole.frames([0, 1]))
    for t in (0.03, 0.5, 0.95):
        expected = over_departures(whole.frames, t, duration)
        np.testing.assert_allclose(short.at(t), expected, atol=2e-5 * A.sum())
    np.testing.assert_allclose(whole.with_duration(duration).at(0.3), short.at(0.3))


@pytest.mark.parametrize("clock", ["smooth", "local"])
def test_clocks_warp_short_trips_and_paths_follow(clock):
    result = cg.reconstruct(DATA, cg.CTMC(duration=0.2, clock=clock)).interval(1)
    again = cg.reconstruct(DATA, cg.CTMC(clock=clock)).with_duration("12min").interval(1)
    np.testing.assert_allclose(again.at(0.4), result.at(0.4))
    assert again.duration == result.duration == 0.2
    paths = pickle.loads(pickle.dumps(result)).paths(40_000)
    for t in (0.15, 0.6):
        seen = np.bincount(paths.cells_at(t), minlength=12) / len(paths)
        np.testing.assert_allclose(seen, result.at(t) / result.at(t).sum(), atol=0.008)


def test_the_quadrature_holds_on_a_very_long_way():
    a = np.eye(300)[0]
    whole = cg.interpolate(a, a[::-1], cg.Space.grid(1, 300), cg.CTMC())
    nodes, weights = np.polynomial.legendre.leggauss(300)
    expected = weights / 2 @ whole.frames(0.5 + nodes / 4)
    for ts in ([0.5], [0.5, 0.6]):
        assert np.abs(whole.with_duration(2 / 3).frames(ts)[0] - expected).sum() < 1e-8


def test_each_path_leaves_at_its_own_time():
    line = cg.Space.grid(1, 5)
    paths = cg.interpolate([9, 0, 0, 0, 0], [0, 0, 0, 0, 9], line, cg.CTMC(duration=0.1)).paths(
        2000
    )
    np.testing.assert_allclose(paths.arrives - paths.departs, 0.1)
    assert ((paths.departs <= paths.hops.time) & (paths.hops.time <= paths.arrives)).all()
    np.testing.assert_allclose(np.quantile(paths.departs, [0, 0.5, 1]), [0, 0.45, 0.9], atol=0.03)
    x = paths.positions_at(0.5)[:, 0]
    assert np.mean((x > 0.501) & (x < 4.499)) < 0.1 / 0.9


@pytest.mark.parametrize("time", ["30min", "0.5 h", timedelta(minutes=30)])
def test_a_time_is_a_share_of_each_interval(time):
    series = cg.reconstruct(DATA, cg.CTMC(duration=time))
    assert [series.interval(k).duration for k in range(3)] == [0.125, 0.5, 1]
    hours = cg.Snapshots([A, B], [6, 8], SPACE, time_unit="hour")
    assert cg.reconstruct(hours, cg.CTMC(duration=time)).interval(0).duration == 0.25


def test_a_time_needs_snapshots_with_a_unit():
    with pytest.raises(cg.InputError, match="share of the interval"):
        cg.interpolate(A, B, SPACE, cg.CTMC(duration="30min"))


@pytest.mark.parametrize("duration", [0, -1, 30, np.nan, "30", "soon", "-5min", None, True])
def test_refuses_what_is_no_duration(duration):
    with pytest.raises(cg.InputError, match="`duration` must be"):
        cg.CTMC(duration=duration)


def test_very_short_trips_give_the_blend():
    result = cg.interpolate(A, B, SPACE, cg.CTMC(duration=1e-9))
    np.testing.assert_allclose(result.at(0.3), 0.7 * A + 0.3 * B, rtol=1e-6)


def test_bands_are_calibrated_with_the_duration():
    data = cg.sample("city").coarsen(6000)
    series = cg.reconstruct(data, cg.CTMC(duration="10min"))
    low, high = series.band(7.5)
    assert ((low <= series.at(7.5)) & (series.at(7.5) <= high)).all()
    whole = cg.reconstruct(data, cg.CTMC())
    assert not np.allclose(high, whole.band(7.5)[1])
    np.testing.assert_allclose(whole.with_duration("10min").band(7.5)[1], high)


@pytest.mark.parametrize(
    ("name", "pairs", "duration", "most"),
    [
        ("helsinki", [(15, 19)], 0.1, 1.05),
        ("seoul", [(6, 10), (17, 21)], 0.1, 1.05),
        ("woodcock", [(8, 16), (40, 48)], 0.5, 0.85),
    ],
)
def test_short_trips_recover_real_snapshots(real_data, request, name, pairs, duration, most):
    if name == "helsinki":
        data = request.getfixturevalue("helsinki").coarsen(1000)
    else:
        data = cg.read(*sorted((real_data / name).iterdir()))
    shares, errors = data.counts / data.counts.sum(axis=1, keepdims=True), np.zeros(2)
    for first, last in pairs:
        for k, method in enumerate((cg.CTMC(duration=duration), cg.Linear())):
            result = cg.interpolate(shares[first], shares[last], data.space, method)
            frames = result.frames(np.linspace(0, 1, last - first + 1))
            errors[k] += np.abs(frames - shares[first : last + 1]).sum()
    assert errors[0] <= most * errors[1]
