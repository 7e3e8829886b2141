"""Calibrated noise removes noise and keeps change; the paper's model says what it erases."""

import numpy as np
import pytest

import cgmviz as cg
from cgmviz.methods.registry import format_method, parse_method

PAIR = cg.Space.grid(1, 2)
RUSH = np.array([900_000, 100_000]), np.array([100_000, 900_000])
CALIBRATED = [cg.Poisson(), cg.Gaussian(people=50)]


def fitted(solver, a, b, space, noise):
    if solver == "transport":
        result = cg.transport(a, b, space.distances(), 0.1, noise)
        return result, np.array(result.fitted)
    result = cg.interpolate(a, b, space, solver(noise=noise))
    return result, result.frames([0, 1])


every_solver = pytest.mark.parametrize("solver", [cg.CTMC, cg.PathCGM, cg.Gravity, "transport"])


@every_solver
@pytest.mark.parametrize("noise", CALIBRATED, ids=repr)
def test_a_clear_change_is_kept(solver, noise):
    result, ends = fitted(solver, *RUSH, PAIR, noise)
    np.testing.assert_allclose(ends, RUSH, atol=1500)
    assert result.misfit < 3


@every_solver
def test_change_that_is_only_noise_is_removed(solver):
    space, rng = cg.Space.grid(8, 8), np.random.default_rng(0)
    a, b = rng.poisson(rng.uniform(10, 60, 64), (2, 64))
    ends = fitted(solver, a, b, space, cg.Poisson())[1]
    assert np.abs(ends[1] - ends[0]).sum() < 0.7 * np.abs(b - a).sum()


@every_solver
def test_the_paper_s_model_says_what_it_erases_and_what_to_use(solver):
    result, ends = fitted(solver, *RUSH, PAIR, cg.Poisson(calibrated=False))
    assert result.misfit == pytest.approx(np.mean((ends - RUSH) ** 2 / 500_000))
    kept = np.abs(np.diff(ends / ends.sum(axis=1, keepdims=True), axis=0)).sum() / 1.6
    assert "more than this noise explains" in result.notes[-1]
    assert f"keeps {kept:.0%} of the change" in result.notes[-1]
    assert "`calibrated=True`" in result.notes[-1]


def test_an_error_in_people_is_sigma_times_the_root_of_the_total():
    a, b, space = [700, 0, 200, 0], [300, 0, 500, 100], cg.Space.grid(2, 2)
    result, ends = fitted(cg.CTMC, a, b, space, cg.Gaussian(people=6, calibrated=False))
    np.testing.assert_allclose(
        ends, fitted(cg.CTMC, a, b, space, cg.Gaussian(0.2, calibrated=False))[1]
    )
    assert result.misfit == pytest.approx(np.mean((ends - [a, b])[:, [0, 2, 3]] ** 2) / 36)
    assert cg.interpolate(a, b, space, cg.CTMC()).misfit is None


@pytest.mark.parametrize("noise", CALIBRATED, ids=repr)
def test_calibration_keeps_unequal_totals(noise):
    result = cg.interpolate(RUSH[0], 3 * RUSH[1], PAIR, cg.CTMC(noise=noise))
    np.testing.assert_allclose(result.frames([0, 1]), [RUSH[0], 3 * RUSH[1]], rtol=0.01)


@every_solver
@pytest.mark.parametrize("noise", CALIBRATED, ids=repr)
def test_unequal_totals_are_no_misfit_once_calibrated(solver, noise):
    space, rng = cg.Space.grid(4, 4), np.random.default_rng(0)
    counts = rng.poisson(rng.uniform(200, 900, 16) * [[1], [3]])
    result, ends = fitted(solver, *counts, space, noise)
    if solver == "transport":
        ends *= counts.sum(axis=1, keepdims=True) / (counts.sum() / 2)
    variance = 50**2 if isinstance(noise, cg.Gaussian) else counts.mean(axis=0)
    assert 0 < result.misfit == pytest.approx(np.mean((ends - counts) ** 2 / variance), rel=1e-4)
    assert result.misfit < 3


def test_counts_that_no_route_joins_get_the_nearest_fit():
    one_way = cg.CTMC(generator=[[-1, 1], [0, 0]], noise=cg.Gaussian(people=5))
    result = cg.interpolate([400, 600], [600, 400], PAIR, one_way)
    np.testing.assert_allclose(result.frames([0, 1]), 500, atol=5)
    assert "allow more moves" in result.notes[-1]


@pytest.mark.parametrize("clock", ["uniform", "smooth", "local"])
def test_a_series_reports_its_worst_fit(clock):
    data = cg.Snapshots([RUSH[0], RUSH[0], RUSH[1]], [6, 7, 9], PAIR, time_unit="hour")
    series = cg.reconstruct(data, cg.CTMC(noise=cg.Poisson(calibrated=False), clock=clock))
    assert series.misfit == pytest.approx(
        (series.interval(0).misfit + series.interval(1).misfit) / 2
    )
    assert series.notes[0].startswith("07:00 to 09:00: The fit departs")
    assert cg.reconstruct(data, cg.CTMC(noise=CALIBRATED[0], clock=clock)).misfit < 3


@pytest.mark.parametrize(
    ("hours", "total", "kind", "most"),
    [
        ((7, 9), 1e5, "poisson", 1.1),
        ((7, 9), 1e7, "poisson", 1.1),
        ((2, 4), 5e3, "poisson", 0.5),
        ((2, 4), 1e5, "poisson", 1.1),
        ((2, 4), 1e5, "gaussian", 1.1),
        # Here the change is about as large as the noise, so the choice is a close one.
        ((16, 18), 2e4, "poisson", 1.1),
        ((20, 22), 1e5, "poisson", 1.1),
    ],
)
@pytest.mark.parametrize("seed", [100, 101, 102])
def test_on_helsinki_the_change_is_never_much_worse_than_the_raw_counts(
    helsinki, hours, total, kind, most, seed
):
    data, rng = helsinki.select(hours).coarsen(2000), np.random.default_rng(seed)
    truth = data.counts / data.counts.sum(axis=1, keepdims=True) * total
    seen, noise = rng.poisson(truth), cg.Poisson()
    if kind == "gaussian":
        noise = cg.Gaussian(people=0.05 * truth.mean())
        seen = np.maximum(rng.normal(truth, noise.people), 0)
    ends = fitted(cg.CTMC, *seen, data.space, noise)[1]
    error, raw = (np.abs(np.diff(counts - truth, axis=0)).sum() for counts in (ends, seen))
    assert error < most * raw


@pytest.mark.parametrize(
    ("text", "noise"),
    [
        ("poisson", CALIBRATED[0]),
        ("gaussian:50people", CALIBRATED[1]),
        ("gaussian:2.5people:paper", cg.Gaussian(people=2.5, calibrated=False)),
        ("poisson:5000people", cg.Poisson(total=5000)),
        ("gaussian:0.01", cg.Gaussian(0.01)),
    ],
)
def test_noise_models_have_a_text_form(text, noise):
    assert parse_method(f"ctmc:noise={text}") == cg.CTMC(noise=noise)
    assert format_method(cg.CTMC(noise=noise)) == f"ctmc:noise={text}"


@pytest.mark.parametrize(
    "settings", [{"people": 0}, {"people": 5, "sigma": 1}, {"calibrated": "yes"}]
)
def test_bad_noise_settings_are_named(settings):
    with pytest.raises(cg.InputError, match=next(iter(settings))):
        cg.Gaussian(**settings)


@every_solver
def test_shares_with_the_number_observed_fit_as_the_counts_do(solver):
    rng, space = np.random.default_rng(0), cg.Space.grid(4, 4)
    a, b = rng.multinomial(800, np.full(16, 1 / 16), 2)
    counted, ends = fitted(solver, a, b, space, cg.Poisson())
    shared, percents = fitted(solver, a / 8, b / 8, space, cg.Poisson(total=800))
    np.testing.assert_allclose(8 * percents, ends, rtol=1e-4)
    assert shared.misfit == pytest.approx(counted.misfit, rel=1e-3)
    assert solver == "transport" or np.abs(ends - [a, b]).sum() > 16
    for calibrated in (True, False):
        with pytest.raises(cg.InputError, match="how many people were observed"):
            fitted(solver, a / 8, b / 8, space, cg.Poisson(calibrated=calibrated))
