"""The synthetic experiment of the paper."""

import numpy as np

from cgmviz.model import Snapshots, Space


def paper_line() -> Snapshots:
    """100 people in the first of ten cells at t = 0, and in the last at t = 1."""
    counts = np.zeros((2, 10))
    counts[0, 0] = counts[1, -1] = 100
    return Snapshots(counts, [0, 1], Space.grid(1, 10))
