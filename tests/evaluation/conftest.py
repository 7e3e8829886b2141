import numpy as np
import pytest

import cgmviz as cg


@pytest.fixture(scope="session")
def drifting():
    """A crowd that crosses a 2 × 10 grid, gathering speed, over a thin and noisy background."""
    space, hours = cg.Space.grid(2, 10), np.arange(9)
    middle = 1 + hours[:, None] ** 1.5 / 3
    crowd = 1000 * np.exp(-((space.centres[:, 0] - middle) ** 2))
    counts = crowd + np.random.default_rng(1).uniform(1, 3, crowd.shape)
    return cg.Snapshots(counts, hours + 5, space, time_unit="hour")
