"""Position fixes and other points: who is an individual, and where they are."""

import numpy as np
import pandas as pd
import pytest

import cgmviz as cg
from tests.io.read.city import (
    DEGREES,
    answers,
    assert_city,
    wide,
)


def fixes(people=12, hours=4):
    """Everyone has a fix each hour, somewhere in Helsinki."""
    who, hour = np.divmod(np.arange(people * hours), hours)
    lon, lat = np.random.default_rng(0).normal([24.9, 60.2], [0.02, 0.01], (len(who), 2)).T
    time = pd.Timestamp("2024-03-01") + pd.to_timedelta(hour, "h")
    return pd.DataFrame({"id": who, "time": time, "lon": lon.round(5), "lat": lat.round(5)})


def test_ids_that_are_floats_already_are_refused():
    with pytest.raises(cg.InputError, match="lost their last digits"):
        cg.read(fixes().eval("id = 9e18 + 4096 * id"), track="id")


@pytest.mark.parametrize("decimals", [0, 1])
def test_a_heading_is_no_individual(decimals):
    table = fixes().rename(columns={"id": "callsign"}).astype({"callsign": str})
    table["track"] = np.random.default_rng(0).uniform(0, 30, len(table)).round(decimals)
    assert cg.read(table).counts.sum(axis=1).tolist() == [12] * 4


def test_a_second_town_is_not_dropped_unasked():
    table = fixes(100)
    table.loc[table["id"] < 4, ["lon", "lat"]] += [-1.14, 1.3]
    for own in (table, table.drop(columns="id")):
        ways = answers(cg.read, own, "16 of 400 rows lie over", time_step="1h")
        assert [way.counts.sum() for way in ways] == [400, 384]


def test_phones_that_go_unseen_stay_put_if_told():
    table = fixes()
    table = table[(table["id"] < 6) | (table["time"].dt.hour != 2)]
    kept, gone = answers(cg.read, table, "6 of 12 individuals")
    assert kept.counts.sum(axis=1).tolist() == [12] * 4 and gone.counts[2].sum() == 6
    assert (kept.counts[2] - gone.counts[2] <= kept.counts[1]).all()


@pytest.mark.parametrize("code", [(181, 91), (999, 999), (24.9, 91)])
def test_a_code_for_no_position_is_no_place(code):
    table = fixes(30)
    table.loc[7, ["lon", "lat"]] = code
    assert cg.read(table).counts.sum() == 119


def test_x_and_y_that_look_like_degrees_are_asked_about(read):
    _, exchanged, plain = answers(
        read, wide("x,y,2020,2021", "{lat},{lon},{a},{b}"), "like degrees"
    )
    assert_city(exchanged, DEGREES)
    assert (exchanged.space.crs, plain.space.crs) == ("EPSG:4326", None)
    points = fixes().rename(columns={"lon": "x", "lat": "y"})
    assert answers(cg.read, points, "like degrees", cell_size=500)[0].space.size > 20
    assert read("x,y,n\n-4.2,-4.2,1\n4.2,4.2,1\n").space.crs is None
