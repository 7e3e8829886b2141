import numpy as np
import pytest

import cgmviz as cg
from cgmviz.viz.units import in_real_units


def series(times, **options):
    return cg.Snapshots(np.full((len(times), 2), 5000), times, cg.Space.grid(1, 2), **options)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (series([6, 10], time_unit="hour"), "0.25 per hour"),
        (series(["2024-01-01", "2024-01-15"]), "0.5 per week"),
        (series([0, 2, 4, 9], time_unit="year"), "0.5 per year in a typical interval"),
        (series([0, 1]), "1 between one snapshot and the next"),
    ],
)
def test_a_rate_is_restated_per_unit_of_time(data, words):
    assert in_real_units(cg.CTMC(q=1), cg.CTMC.parameters[0], data) == words
