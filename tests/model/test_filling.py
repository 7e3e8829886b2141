import numpy as np
import pandas as pd
import pytest

import cgmviz as cg
from cgmviz.model import Timeline
from cgmviz.model.filling.kriging import Own, Patterns
from cgmviz.model.filling.periods import find_periods
from tests.rhythms import cycles, masked, random_walks, runs


def blended(data, mask):
    table = pd.DataFrame(np.where(mask, np.nan, data.counts), data.timeline.offsets)
    return table.interpolate("index", limit_direction="both").to_numpy()


def against_the_blend(data, mask):
    filled = masked(data, mask).fill().counts
    assert np.array_equal(filled[~mask], data.counts[~mask]) and filled.min() >= 0
    return np.abs(filled - data.counts).sum() / np.abs(blended(data, mask) - data.counts).sum()


@pytest.mark.parametrize(("days", "cells"), [(7, 40), (7, 2), (1, 40), (42, 6)])
def test_shared_patterns_or_a_cells_own_rhythm_beat_the_blend(days, cells):
    data = cycles(days, cells=cells)
    assert against_the_blend(data, runs(data, 3 + days * cells // 10, 3)) < 1 / 3


@pytest.mark.parametrize("count", [2, 3, 6, 84])
@pytest.mark.parametrize("seed", range(3))
def test_random_walks_get_the_blend(count, seed):
    data = random_walks(count, seed=seed)
    mask = np.random.default_rng(seed).random(data.counts.shape) < 0.1
    mask &= ~mask.all(axis=0)
    if count > 2:
        mask[[0, -1]] = False
    np.testing.assert_allclose(masked(data, mask).counts, blended(data, mask))


def test_whole_snapshots_are_filled_from_the_rhythm():
    data = cycles()
    mask = runs(data, 5, 2)
    mask[27:32] = True
    assert against_the_blend(data, mask) < 0.2


def test_kriging_is_the_conditional_mean_with_the_cell_left_out():
    counts = np.random.default_rng(0).uniform(50, 100, (7, 5))
    own, patterns = Own(0.3, 0.1).covariance(np.arange(7.0), None), Patterns(counts)
    gap = np.isin(np.arange(7), [2, 3, 6])
    found = patterns.predict(np.where(gap, np.nan, counts[:, 1])[:, None], np.array([1]), own)

    others = np.delete(patterns._loadings, 1, axis=1)
    covariance, roots = others @ others.T + own + 100, np.sqrt(counts[~gap, 1])
    weights = np.linalg.solve(covariance[~gap][:, ~gap], roots - roots.mean())
    expected = (roots.mean() + covariance[gap][:, ~gap] @ weights) ** 2
    np.testing.assert_allclose(found[gap, 0], expected)


@pytest.mark.parametrize("seed", range(12))
def test_any_mask_on_sparse_and_uneven_data_gives_sound_counts(seed):
    random = np.random.default_rng(seed)
    shape = random.integers([2, 2], [60, 9])
    counts = random.poisson(random.choice([0, 0.3, 50], shape[1]), shape) * 10.0 ** (seed - 6)
    counts[:, 0] += 1
    mask = random.random(shape) < seed / 14
    mask[0, 0] = False
    times = random.choice([1, 1, 1, 0.3, 7], shape[0]).cumsum()
    with np.errstate(all="raise"):
        data = cg.Snapshots(counts, times, cg.Space.grid(1, shape[1]), missing=mask).fill()
    assert np.array_equal(data.counts[~mask], counts[~mask])
    assert (data.counts >= 0).all() and data.counts.max() <= 10 * counts.max()


@pytest.mark.parametrize(
    ("data", "periods"),
    [(cycles(2, 17), [17]), (cycles(7, 24), [24]), (cycles(28), [12, 84]), (random_walks(), [])],
)
def test_the_period_is_found_from_the_data(data, periods):
    growth = np.linspace(1, 1.5, len(data.times))[:, None]
    assert find_periods(data.counts * growth, data.timeline.offsets) == periods


def test_months_have_no_gaps_until_one_is_skipped():
    months = pd.date_range("2020-01-01", periods=30, freq="MS")
    assert Timeline.of(months).gaps == ()
    assert Timeline.of(months.delete([4, 10, 11])).gaps == (3, 8)


def test_a_week_in_seoul(seoul):
    assert against_the_blend(seoul, runs(seoul, 300, 6)) < 0.33
