import numpy as np
import pytest

import cgmviz as cg
from cgmviz.solver.barycenter import kernel


@pytest.mark.parametrize(
    ("method", "limit", "remedy"),
    [
        (cg.Barycenter(debiased=True), 1_000, ", or use `debiased=False`"),
        (cg.Barycenter(0), 2_000, ", or use a small `epsilon` above 0"),
        (cg.Barycenter(0.3), 4_000, ", or lower `epsilon`"),
        (cg.Barycenter(6, "squared"), 4_000, ", or lower `epsilon`"),
        (cg.Barycenter(0.25), 52_000, ""),
        (cg.Barycenter(5, "squared"), 52_000, ""),
    ],
)
def test_too_many_cells_are_refused_with_a_remedy(method, limit, remedy):
    counts = np.ones(limit + 1)
    with pytest.raises(cg.InputError) as caught:
        cg.interpolate(counts, counts, cg.Space.grid(1, limit + 1), method)
    assert str(caught.value).endswith(
        f"limited to {limit:,} cells, but there are {limit + 1:,}. Coarsen the data{remedy}."
    )


def test_more_histograms_get_fewer_cells():
    with pytest.raises(cg.InputError, match="of 4 histograms is limited to 2,000 cells"):
        cg.Barycenter().combine(np.ones((4, 2_001)), np.ones(4), cg.Space.grid(1, 2_001))


def test_a_kernel_stops_growing_at_its_limit(monkeypatch):
    monkeypatch.setattr(kernel, "MAX_ENTRIES", 1_000)
    with pytest.raises(cg.InputError, match="limited to 1,000 routes"):
        cg.interpolate(np.ones(441), np.ones(441), cg.Space.grid(21, 21), cg.Barycenter())
