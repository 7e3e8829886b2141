import numpy as np
import pytest

import cgmviz as cg
from cgmviz import geography
from cgmviz.model import earth
from cgmviz.samples import SAMPLES, sample
from cgmviz.samples.city import commuter_city


def cell_at(space, lon, lat):
    point = earth.transform(np.array([[lon, lat]]), earth.LON_LAT, space.crs)
    return np.linalg.norm(space.centres - point, axis=1).argmin()


@pytest.mark.parametrize("name", [name for name in SAMPLES if "helsinki" not in name])
def test_a_sample_has_a_description_a_credit_and_a_pair_that_moves(name):
    entry, data = SAMPLES[name], sample(name)
    assert entry.description.endswith(".") and entry.credit
    first, last = data.counts[list(entry.pair)]
    assert np.abs(first / first.sum() - last / last.sum()).sum() / 2 > 0.05


def test_an_unknown_sample_is_answered_with_the_known_ones():
    with pytest.raises(cg.InputError, match=r"city, .*lake.* but got 'paris'"):
        sample("paris")


def test_the_city_is_at_the_papers_scale():
    data = sample("city")
    assert data.space.lattice.shape == (14, 14)
    assert data.space.cell_width == 2000
    assert data.counts.sum(axis=1).tolist() == [18e6] * 24


def test_the_city_lies_on_tokyo_and_commutes():
    data = sample("city")
    station, suburb, bay = (
        data.counts[:, cell_at(data.space, *place)]
        for place in [(139.767, 35.681), (139.64, 35.65), (139.81, 35.47)]
    )
    assert station[12] > 3 * station[3]
    assert suburb[12] < 0.8 * suburb[3]
    assert bay.max() == 0


def test_the_city_is_the_same_every_time():
    np.testing.assert_array_equal(commuter_city.__wrapped__().stops, commuter_city().stops)


def test_the_citys_true_flows_join_its_true_states():
    city = commuter_city()
    flows = city.flows(7, 8.5)
    np.testing.assert_array_equal(flows.sum(axis=1), city.snapshots.counts[7])
    np.testing.assert_array_equal(flows.sum(axis=0), city.counts_at(8.5))
    assert 0.2 < np.trace(flows) / 18e6 < 0.9
    assert np.trace(city.flows(0, 24)) == 18e6


def test_the_citys_true_states_are_not_blends():
    city = commuter_city()
    blend = (city.counts_at(6) + city.counts_at(10)) / 2
    assert np.abs(city.counts_at(8) - blend).sum() / 2 / 18e6 > 0.02


@pytest.mark.parametrize("hour", [-1, 24.5, float("nan")])
def test_the_city_has_only_one_day(hour):
    with pytest.raises(cg.InputError, match="hour"):
        commuter_city().counts_at(hour)


def test_at_the_lake_the_ctmc_goes_round_and_a_blend_does_not():
    data = sample("lake")
    shores = np.abs(data.space.centres[:, 1] - 10.5) > 5

    def on_the_shores(counts):
        return counts[shores].sum() / counts.sum()

    def halfway(method):
        return cg.interpolate(data.counts[0], data.counts[-1], data.space, method).at(0.5)

    assert on_the_shores(data.counts[4]) > 0.9
    assert on_the_shores(halfway(cg.CTMC(q=1))) > 0.8
    assert on_the_shores(halfway(cg.Linear())) < 0.01


def test_the_finer_tokyo_rings_its_bay_on_land_and_commutes():
    data = sample("tokyo")
    lon_lat = earth.transform(data.space.centres, data.space.crs, earth.LON_LAT)
    assert geography.on_land(lon_lat, geography.Bounds(139, 35, 141, 37)).all()
    assert 900 < data.space.size <= 1000 and not data.space.notes
    assert np.ptp(data.counts.sum(axis=1)) == 0
    places = [(139.767, 35.681), (139.64, 35.65), (139.62, 35.46), (139.93, 35.38)]
    cells = [cell_at(data.space, *place) for place in places]
    np.testing.assert_allclose(lon_lat[cells], places, atol=0.01)
    station, suburb = data.counts[:, cells[:2]].T
    assert station[12] > 5 * station[3]
    assert suburb[12] < 0.8 * suburb[3]


def test_everyone_who_crosses_the_river_takes_a_bridge():
    data = sample("bridges").select([0, 6])
    east = data.space.centres[:, 0] > 15 + 1.6 * np.sin(data.space.centres[:, 1] / 3.5)
    traffic = cg.reconstruct(data, cg.CTMC()).interval(0).traffic().tocoo()
    over = ~east[traffic.row] & east[traffic.col]
    assert sorted(data.space.centres[traffic.row[over], 1]) == [4.5, 17.5]
    assert traffic.data[over].sum() == pytest.approx(24_000, rel=0.01)


def test_districts_share_out_the_whole_map():
    for name in ("tokyo", "bridges"):
        data = sample(name)
        totals = data.aggregate(cg.samples.districts(name)).counts.sum(axis=1)
        np.testing.assert_allclose(totals, data.counts.sum(axis=1))
