import numpy as np

from cgmviz.solver.decay import decay, dense_decay, raster_decay


def test_the_decay_is_within_a_sixth_of_the_exponential():
    distances = np.linspace(0, 10, 201)
    assert np.abs(decay(distances) / np.exp(-distances) - 1).max() < 1 / 6


def test_a_raster_with_holes_gives_the_table_s_sums():
    rng = np.random.default_rng(0)
    rows, cols = np.nonzero(rng.random((9, 14)) < 0.6)
    values = np.exp(rng.normal(0, 8, (len(rows), 2)))
    by_table = dense_decay(np.column_stack([cols * 0.7, rows * 1.9]))(values)
    np.testing.assert_allclose(raster_decay(rows, cols, (0.7, 1.9))(values), by_table, rtol=1e-11)
