import numpy as np
import pytest

import cgmviz as cg
from cgmviz.model import earth
from cgmviz.samples.harbour import CRS, TABLE
from scripts.build_harbour import average_day, read_track


def test_it_is_small_and_ships_with_its_licence():
    assert TABLE.stat().st_size < 300_000
    assert "Redistributions of source code" in TABLE.with_name("harbour-LICENSE.txt").read_text()


def test_the_reader_finds_the_same_data_in_its_file():
    data, read = cg.sample("harbour"), cg.read(TABLE, crs=CRS)
    assert read.timeline.labels == data.timeline.labels
    orders = [np.lexsort(one.space.centres.T) for one in (data, read)]
    np.testing.assert_allclose(data.space.centres[orders[0]], read.space.centres[orders[1]])
    np.testing.assert_allclose(data.counts[:, orders[0]], read.counts[:, orders[1]])


def test_it_is_busiest_by_day_and_near_lower_manhattan():
    data = cg.sample("harbour")
    totals = data.counts.sum(axis=1)
    assert totals[9:15].min() > 3 * totals[:4].max()
    battery = earth.transform(np.array([[-74.015, 40.703]]), earth.LON_LAT, CRS)
    assert np.linalg.norm(data.space.centres[data.counts[12].argmax()] - battery) < 6000


def track(*reports):
    points = earth.transform(np.array([place for _, place in reports], float), CRS, earth.LON_LAT)
    rows = [f"7,{time},{x},{y}" for (time, _), (x, y) in zip(reports, points, strict=True)]
    return read_track(
        ",".join([f"*T*,id,terrestrial,{len(rows)},0,*P*,terrestrial,2,1,1,0", *rows])
    )


def test_the_build_gives_the_mean_number_of_vessels_by_local_hour():
    here, there = (580_500, 4_500_500), (582_500, 4_500_500)
    moored = track(("2020-12-01 00:00:00", here), ("2020-12-02 23:59:30", here))
    # On one of the two days, it crosses 2 km in the hour round noon in New York.
    crossing = track(("2020-12-01 16:30:00", here), ("2020-12-01 17:29:30", there))
    day = average_day([moored, crossing])
    assert day.index.tolist() == [here, (581_500, 4_500_500), there]
    assert day["12:00"].tolist() == pytest.approx([1 + 1 / 8, 1 / 4, 1 / 8])
    assert day.drop(columns="12:00").to_numpy().tolist() == [[1] * 23, [0] * 23, [0] * 23]
