"""Weeks, zones and times that start again, which could be put in the wrong order or place."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray

import cgmviz as cg
from cgmviz.io.read.questions import Ambiguous
from tests.io.read import city
from tests.io.read.city import COUNTS, DEGREES, GRIDS, answers, assert_city, long, wide


def rising(times):
    return COUNTS[0] + np.arange(len(times))[:, None]


def in_form(form, header, times):
    counts = rising(times)
    if form == "wide":
        rows = (",".join(map(str, [*xy, *own])) for xy, own in zip(DEGREES, counts.T, strict=True))
        return "\n".join([",".join(["lon,lat", *(header.format(time) for time in times)]), *rows])
    first, *rows = long(f"{header},lon,lat,count", times=times, counts=counts).splitlines()
    by_cell = sorted(rows, key=lambda row: row.split(",")[-3:-1])
    return "\n".join([first, *{"by time": rows, "by cell": by_cell, "backwards": rows[::-1]}[form]])


@pytest.mark.parametrize(
    ("header", "times", "first"),
    [
        ("year_week", ["2021-01", "2021-02", "2021-03"], "2021-01-04"),
        ("yearweek", [202053, 202101, 202102], "2020-12-28"),
        ("period", [202052, 202053, 202101], "2020-12-21"),
        ("time", ["2020-52", "2020-53", "2021-01"], "2020-12-21"),
        ("epiweek", [202552, 202553, 202601], "2025-12-21"),
        ("week", ["2025-W52", "2025-W53", "2026-W01"], "2025-12-21"),
        ("week", ["2021/9", "2021/10", "2021/11"], "2021-03-01"),
        ("MMWR Year,MMWR Week", ["2014,52", "2014,53", "2015,1"], "2014-12-21"),
        ("Jahr,Kalenderwoche", ["2020,52", "2020,53", "2021,1"], "2020-12-21"),
        ("year,week", ["2021,51", "2021,52", "2021,1"], "2021-12-20"),
        ("semana_epidemiologica", [202052, 202053, 202101], "2020-12-21"),
        ("{}", [202052, 202053, 202101], "2020-12-21"),
        ("pop_{}", ["2020W52", "2020W53", "2021W01"], "2020-12-21"),
    ],
)
def test_weeks_are_a_week_apart(read, header, times, first):
    data = read(in_form("wide" if "{" in header else "by time", header, times))
    assert_city(data, counts=rising(times))
    assert list(data.times) == list(pd.date_range(first, periods=3, freq="7D"))


def test_week_0_and_weeks_with_no_year(read):
    data = read(in_form("by time", "year,week", ["2021,52", "2022,0", "2022,1"]))
    assert list(data.times.strftime("%Y %W")) == ["2021 52", "2022 00", "2022 01"]
    assert list(read(wide("lon,lat,W52,W01")).times) == [52, 53]


def test_a_week_that_no_calendar_has_is_named(read):
    with pytest.raises(cg.InputError, match="2022 has no week 53"):
        read(long("year,week,lon,lat,n", times=["2022,53", "2023,1"]))


@pytest.mark.parametrize("form", ["by time", "by cell", "backwards", "wide"])
@pytest.mark.parametrize(
    ("name", "times", "offsets"),
    [
        ("time", ["22:00", "23:30", "2:00"], [0, 1.5, 4]),
        ("time", ["10 PM", "12 AM", "2 AM"], [0, 2, 4]),
        ("hour", [22, 23, 0, 1], [0, 1, 2, 3]),
        ("hour", [4, 10, 16, 22, 1], [0, 6, 12, 18, 21]),
        ("month", ["Nov", "Dec", "Jan", "Feb"], [0, 1, 2, 3]),
        ("month", [11, 12, 2], [0, 1, 3]),
        ("week", [52, 53, 1], [0, 1, 2]),
        ("day", ["Fri", "Sat", "Sun", "Mon"], [0, 1, 2, 3]),
    ],
)
def test_times_that_start_again_keep_the_files_order(read, form, name, times, offsets):
    header = name if form != "wide" else "{}" if isinstance(times[0], str) else name + "_{}"
    data = read(in_form(form, header, times))
    assert_city(data, counts=rising(times))
    assert data.timeline.offsets.tolist() == offsets


def test_a_night_under_one_date_and_a_winter_under_one_year(read):
    night = ["2024-03-01,23", "2024-03-01,1", "2024-03-02,23", "2024-03-02,1"]
    assert (read(in_form("by time", "date,hour", night)).timeline.offsets / 3600).tolist() == [
        0,
        2,
        24,
        26,
    ]
    true = ["2024-03-01,23", "2024-03-02,1", "2024-03-02,23", "2024-03-03,1"]
    assert (read(in_form("by cell", "date,hour", true)).timeline.offsets / 3600).tolist() == [
        0,
        2,
        24,
        26,
    ]
    winter = read(in_form("by cell", "year,month", ["2023,11", "2023,12", "2023,1"]))
    assert list(winter.times) == list(pd.date_range("2023-11", periods=3, freq="MS"))


def test_bands_over_midnight(read):
    data = read({"a.tif": city.geotiff(GRIDS, labels=["22:00", "02:00"])})
    assert_city(data)
    assert list(data.times) == [22, 26]


def test_a_first_cell_that_starts_late_does_not_turn_the_day(read):
    rows = ["0,0,18,5", "0,0,23,5", *(f"1,0,{hour},5" for hour in (0, 6, 12, 18, 23))]
    assert list(read("\n".join(["x,y,hour,n", *rows])).times) == [0, 6, 12, 18, 23]


@pytest.mark.parametrize(
    ("name", "times", "spans"),
    [("time", ["20:00", "10:00"], [14, 10]), ("day", [30, 31, 1], [2, 30])],
)
def test_an_order_that_could_be_either_is_asked_about(read, name, times, spans):
    ways = answers(read, in_form("by time", name, times), "In what order")
    assert [way.timeline.offsets[-1] for way in ways] == spans
    assert_city(ways[0], counts=rising(times))


@pytest.mark.parametrize(
    "times",
    [
        ["2021-03-14 01:00 America/Denver", "2021-03-14 03:00 America/Denver"],
        ["2021-03-14T01:00-07:00[America/Denver]", "2021-03-14T03:00-06:00[America/Denver]"],
        ["2021-03-14 1:00 AM US/Mountain", "2021-03-14 10:00 Europe/Paris"],
        ["2021-03-14 01:00 Mountain Time", "2021-03-14 03:00 Mountain Time"],
        ["2021-03-14 01:00 MST", "2021-03-14 03:00 MDT"],
        ["2021-03-14 02:00 CST", "2021-03-14 04:00 CDT"],
    ],
)
def test_a_zone_after_the_time_counts(read, times):
    expected = pd.to_datetime(["2021-03-14 08:00Z", "2021-03-14 09:00Z"])
    assert list(read(long(times=times)).times) == list(expected)


SPRING = ["2021-03-14 01:00", "2021-03-14 03:00"]


@pytest.mark.parametrize(
    ("header", "zones"),
    [
        ("timezone", ["America/Denver"] * 2),
        ("region", ["America/Denver"] * 2),
        ("time_zone", ["MST", "MDT"]),
        ("zone", ["MST", "MDT"]),
        ("offset", ["-07:00", "-06:00"]),
        ("tz", ["-0700", "-0600"]),
        ("tz", ["UTC-7", "UTC-6"]),
        ("utc_offset", ["-7", "-6"]),
    ],
)
@pytest.mark.parametrize(("time", "gap"), [("time", " "), ("date,time", ",")])
def test_a_zone_in_its_own_column_counts(read, header, zones, time, gap):
    times = [f"{at.replace(' ', gap)},{zone}" for at, zone in zip(SPRING, zones, strict=True)]
    data = read(long(f"{time},{header},lon,lat,count", times=times))
    assert_city(data)
    assert list(data.times) == list(pd.to_datetime(["2021-03-14 08:00Z", "2021-03-14 09:00Z"]))


def test_a_zone_column_tells_the_repeated_hour_apart(read):
    times = ["2021-11-07 01:00,CDT", "2021-11-07 01:00,CST"]
    data = read(long("time,tz,lon,lat,count", times=times), timezone="America/Chicago")
    assert_city(data)
    assert list(data.times) == list(pd.to_datetime(["2021-11-07 06:00Z", "2021-11-07 07:00Z"]))


@pytest.mark.parametrize(
    ("header", "times", "hours"),
    [
        ("time_utc", SPRING, 2),
        ("time", [f"{at}Z" for at in SPRING], 2),
        ("timestamp", [1615683600, 1615690800], 2),
        ("date", ["2021-03-14", "2021-03-15"], 24),
    ],
)
def test_a_zone_column_leaves_utc_and_whole_days_alone(read, header, times, hours):
    data = read(long(f"{header},tz,lon,lat,count", "{t},America/Denver,{lon},{lat},{n}", times))
    assert data.times[1] - data.times[0] == pd.Timedelta(hours=hours)


def test_estonia_is_no_zone(read):
    assert read(long("time,country,lon,lat,count", "{t},EST,{lon},{lat},{n}")).times.tz is None


def test_places_in_several_zones_get_a_question(read):
    table = long("time,lon,lat,tz,count", "{t},{lon},{lat},{lon}E,{n}")
    table = table.replace("24.91E", "Europe/Oslo").replace("24.93E", "Europe/Riga")
    with pytest.raises(Ambiguous, match="Which clock") as caught:
        read(table)
    own, utc = (read(table, **answer) for answer in caught.value.answers.values())
    assert list(own.times) == list(pd.date_range("2024-03-01 06:00Z", periods=3, freq="h"))
    assert_city(utc)


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (["2021-03-28 00:00,GMT", "2021-03-28 02:00,IST"], r"row 6 .* has 'IST'"),
        (["01:00,MST", "03:00,MDT"], "need a date"),
    ],
)
def test_zones_that_cannot_be_used_are_named(read, times, cause):
    with pytest.raises(cg.InputError, match=cause):
        read(long("time,tz,lon,lat,count", times=times))


def test_a_day_with_no_midnight(read):
    zone = "America/Santiago"
    hours = pd.date_range("2023-09-03 05:00Z", periods=2, freq="h").tz_convert(zone)
    cube = xarray.Dataset({"n": (("time", "y", "x"), GRIDS)}, {"time": hours})
    for data in (cg.read(cube), read(long(times=hours), timezone=zone, time_step="1h")):
        assert data.timeline.labels == ("2023-09-03 02:00", "2023-09-03 03:00")
    days = read(long(times=["2023-09-02", "2023-09-03"]), timezone=zone)
    assert days.timeline.offsets[1] == 86_400


def test_a_long_step_is_not_blamed_on_the_clocks(read):
    with pytest.raises(Ambiguous, match="`time_step` of 3h") as caught:
        read(long(times=["2024-03-01 07:00", "2024-03-01 08:00"]), time_step="3h")
    assert "clocks" not in str(caught.value)
    autumn = [f"2024-10-27 0{hour}:00" for hour in (1, 2, 2, 3)]
    with pytest.raises(Ambiguous, match="clocks went back"):
        read(in_form("by time", "time", autumn))


def test_terras_dates_are_used(read):
    about = json.dumps({"time": ["2022-01-04", "2022-03-01"], "timestep": "days"})
    data = read({"a.tif": city.geotiff(GRIDS), "a.tif.aux.json": about})
    assert data.timeline.labels == ("2022-01-04", "2022-03-01")
