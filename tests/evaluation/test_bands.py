from dataclasses import dataclass, field

import numpy as np
import pytest

import cgmviz as cg
from cgmviz.evaluation.coverage import evaluate_bands, score_bands
from cgmviz.evaluation.holdout import Estimate
from cgmviz.methods.registry import METHODS
from tests.rhythms import cycles, masked, random_walks, runs

WALKS = random_walks(cells=200)


@pytest.mark.parametrize("key", sorted(set(METHODS) - {"survey"}))
def test_every_method_has_a_band_that_closes_at_the_snapshots(drifting, key):
    data = drifting.select(slice(5))
    series = cg.reconstruct(data, METHODS[key]())
    bands, times = series.bands, [6, 6.02, 6.5, 7]
    low, high = bands.frames(times)
    # A barycenter blurs even the snapshots, so its band spans the observed and its own count.
    ends = [data.counts[1:3], series.frames([6, 7])]
    np.testing.assert_allclose(low[[0, 3]], np.min(ends, axis=0), atol=1e-5)
    np.testing.assert_allclose(high[[0, 3]], np.max(ends, axis=0), atol=1e-5)
    inner = series.frames(times[1:3])
    assert (low >= 0).all() and (low[1:3] <= inner).all() and (inner <= high[1:3]).all()
    assert (high - low)[1].sum() < (high - low)[2].sum() < np.inf
    np.testing.assert_allclose(bands.at(6.5), [low[2], high[2]], rtol=1e-5, atol=1e-3)


@pytest.mark.parametrize("level", [0.5, 0.9, 0.98])
@pytest.mark.parametrize("options", [{}, {"gap": 2}, {"outage": 5, "hidden": [10, 40, 70]}])
def test_coverage_is_near_the_level(level, options):
    table = evaluate_bands(WALKS, {"blend": cg.Linear()}, level=level, **options)
    assert table.coverage["blend"] == pytest.approx(level, abs=0.13 * (1 - level) + 0.02)


def test_a_chain_that_enters_empty_cells_gets_a_finite_band():
    counts = np.insert(cycles(1, cells=4).counts, [1, 1, 2, 2, 3, 3], 0, axis=1)
    series = cg.reconstruct(cg.Snapshots(counts, range(12), cg.Space.grid(1, 10)), cg.CTMC())
    low, high = series.band(4.5)
    assert low[1] == 0 < high[1] and high.max() < 3 * counts.max()


def test_estimated_counts_have_a_band_of_their_own():
    mask = runs(WALKS, 150, 4)
    mask[:, 7] = True
    low, high = cg.reconstruct(masked(WALKS, mask), cg.Linear()).bands.frames(WALKS.times)
    assert np.array_equal(high > low, mask)
    inside = (low <= WALKS.counts) & (high >= WALKS.counts)
    assert inside[mask].mean() == pytest.approx(0.9, abs=0.06)


@dataclass(frozen=True)
class Counting(cg.Linear):
    calls: list = field(default_factory=list)

    def solve_series(self, data):
        self.calls.append(len(data.times))
        return super().solve_series(data)


def test_one_calibration_serves_every_time_and_level():
    method = Counting()
    bands = cg.reconstruct(WALKS, method).bands
    narrow, wide = (bands.frames([3.5, 60.2], level) for level in (0.5, 0.99))
    assert method.calls == [84, 42, 42]
    assert (wide[0] < narrow[0]).all() and (narrow[1] < wide[1]).all()


@pytest.mark.parametrize(
    ("count", "level", "message"),
    [
        (4, 0.9, "at least 5, but the method is shown 4"),
        (9, 90, "Write 0.9"),
        (5, 0.9, "at most 0.8,"),
    ],
)
def test_what_cannot_be_calibrated_is_refused(count, level, message):
    series = cg.reconstruct(random_walks(count, cells=2), cg.Linear())
    with pytest.raises(cg.InputError, match=message):
        series.band(1.5, level)


def test_a_series_too_short_to_thin_twice_has_no_coverage():
    with pytest.raises(cg.InputError, match=r"blend has no band .* at least 5"):
        evaluate_bands(random_walks(7), {"blend": cg.Linear()})


def test_scores_worked_out_by_hand():
    counts = np.array([[10.0, 20, 30]] * 3)
    data = cg.Snapshots(counts, range(3), cg.Space.grid(1, 3), missing=np.eye(3)[[1, 2, 0]])
    band = np.array([9.0, 23, 0]), np.array([15.0, 25, 1])
    found = Estimate("x", 1, np.array([12.0, 24, 0]), 0, (), band)
    # Widths of 6 and 2, and one miss by 3. A constant reach of 2 to 4 scores 8.
    assert score_bands(data, [found], ["x"], 0.5).loc["x"].tolist() == pytest.approx(
        [0.5, 4, 10, 8, 2]
    )


def test_real_data(helsinki, seoul):
    for data in (helsinki.coarsen(1000), seoul):
        table = evaluate_bands(data, {"linear": cg.Linear(), "pchip": cg.Pchip()})
        assert table.coverage.between(0.86, 0.95).all()
        assert (table.interval_score < 0.8 * table.constant_score).all()
