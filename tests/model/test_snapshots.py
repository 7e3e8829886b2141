import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import cgmviz as cg
from cgmviz.model.filling.readings import Readings
from cgmviz.model.lattice import Lattice

PAIR = cg.Space.grid(1, 2)


def strip(crs, origin, step, cells=6):
    lattice = Lattice(np.zeros(cells, int), np.arange(cells), (1, cells), origin, (step, step))
    return cg.Snapshots([np.arange(1, cells + 1)], [0], cg.Space.from_lattice(lattice, crs))


def test_blocks_start_at_multiples_of_their_size():
    coarse = strip("EPSG:3067", (380_750, 6_670_250), 250).coarsen(1000)
    assert coarse.counts.tolist() == [[1, 2 + 3 + 4 + 5, 6]]
    assert coarse.space.centres[0].tolist() == [380_500, 6_670_500]
    assert "6 cells into 3 blocks" in coarse.notes[0]


def test_a_raster_in_degrees_merges_whole_cells():
    assert strip("EPSG:4326", (30, 0), 0.01).coarsen(3000).counts.tolist() == [[6, 15]]


def test_blocks_smaller_than_the_cells_are_refused():
    with pytest.raises(cg.InputError, match="at least as wide"):
        strip("EPSG:3067", (0, 0), 250).coarsen(100)


@pytest.mark.parametrize(("size", "cells"), [(500, 3462), (1000, 929), (2000, 259)])
def test_helsinki_coarsens_to_the_known_sizes(helsinki, size, cells):
    coarse = helsinki.coarsen(size)
    assert coarse.space.size == cells
    np.testing.assert_allclose(coarse.counts.sum(axis=1), helsinki.counts.sum(axis=1))


def test_a_crop_says_what_it_leaves_out():
    cropped = strip(None, (0, 1), 1, cells=4).crop(1, 0, 4, 1)
    assert cropped.counts.tolist() == [[2, 3, 4]]
    assert "10.0%" in cropped.notes[0]


def test_counts_are_copied_and_locked():
    counts = np.ones((1, 2))
    data = cg.Snapshots(counts, [0], PAIR)
    counts[0, 0] = 5
    assert data.counts[0, 0] == 1
    with pytest.raises(ValueError, match="read-only"):
        data.counts[0, 0] = 5


def test_a_series_runs_on_elapsed_time_across_a_clock_change():
    times = pd.DatetimeIndex(["2024-03-31 02:00", "2024-03-31 05:00"], tz="Europe/Helsinki")
    series = cg.reconstruct(cg.Snapshots([[8, 0], [0, 8]], times, PAIR), cg.Linear())
    np.testing.assert_allclose(series.at("2024-03-31 04:00"), [4, 4])
    with pytest.raises(cg.InputError, match="between two snapshots"):
        series.at("2024-03-31 06:00")
    with pytest.raises(cg.InputError, match="data's kind"):
        series.at(0.5)


def test_thirtieths_of_a_day_fall_on_whole_minutes():
    line = cg.Snapshots([[1, 0], [0, 1]], ["2024-03-01", "2024-03-02"], PAIR).timeline
    times = [line.time_at(0, step / 30) for step in range(31)]
    assert times == list(pd.date_range("2024-03-01", "2024-03-02", freq="48min"))


def test_a_single_time_asks_for_a_second():
    with pytest.raises(cg.InputError, match="second time"):
        cg.reconstruct(cg.Snapshots([[1, 2]], [0], PAIR), cg.Linear())


@pytest.mark.parametrize(
    ("counts", "times", "cause"),
    [
        ([[1, 2], [2, 1]], [1, 0], "increase"),
        ([[1, 2], [2, 1]], [1, 1], "increase"),
        ([[1, 2], [2, 1]], [0, np.nan], "missing"),
        ([[1, 2], [2, 1]], ["dawn", "dusk"], "ISO 8601"),
        ([[1, 2, 3], [2, 1, 3]], [0, 1], "shape"),
        ([[1, 2], [0, -1]], [0, 1], "at 1 must be non-negative"),
    ],
)
def test_bad_snapshots_are_named(counts, times, cause):
    with pytest.raises(cg.InputError, match=cause):
        cg.Snapshots(counts, times, PAIR)


def test_one_visitor_s_filling_does_not_hold_up_another_s(monkeypatch):
    def gappy():
        counts = np.array([[1, 2], [np.nan, 2], [3, 2]])
        return cg.Snapshots(counts, range(3), PAIR, missing=np.isnan(counts))

    # Each estimate waits for the other, so they end only if they can run at once.
    both, estimate = threading.Barrier(2, timeout=20), Readings.estimate
    monkeypatch.setattr(Readings, "estimate", lambda *given: (both.wait(), estimate(*given))[1])
    with ThreadPoolExecutor(2) as pool:
        filled = list(pool.map(cg.Snapshots.fill, [gappy(), gappy()]))
    assert filled[0].counts[1, 0] == filled[1].counts[1, 0] > 0
