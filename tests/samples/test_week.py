import numpy as np

import cgmviz as cg
from cgmviz.model import earth
from cgmviz.samples.week import sensor_week, true_week


def test_the_week_has_both_kinds_of_gap_and_a_rhythm_that_fills_them():
    data, truth = sensor_week(), true_week()
    assert [data.timeline.labels[k] for k in data.timeline.gaps] == [
        "2024-04-10 04:00",
        "2024-04-13 13:00",
    ]
    kept = truth.counts[truth.times.get_indexer(data.times)]
    assert np.array_equal(data.counts != kept, data.estimated) and data.estimated.any()
    assert set(cg.Auto().choose(data).rhythm.gaps) == set(data.timeline.gaps)

    fullest = truth.space.centres[[truth.counts[13].argmax()]]
    downtown = earth.transform(fullest, truth.space.crs, earth.LON_LAT)[0]
    np.testing.assert_allclose(downtown, [-122.403, 37.789], atol=0.006)
