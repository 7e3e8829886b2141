"""Times in columns, headers and names."""

import datetime

import pandas as pd
import pytest

import cgmviz as cg
from tests.io.read import city
from tests.io.read.city import COUNTS, assert_city, long, noted, wide

MORNING = ("2024-03-01 08:00", "2024-03-01 09:00")
DAYS = ("2024-03-01", "2024-03-13")
YEARS = (2020, 2021)
NEW_YEAR = ("2023-12-01", "2024-01-01")
QUARTERS = ("2023-10-01", "2024-01-01")
UTC = ("2024-03-01 08:00Z", "2024-03-01 09:00Z")


def assert_times(data, expected):
    assert_city(data)
    assert list(data.times) == [pd.Timestamp(t) if isinstance(t, str) else t for t in expected]


@pytest.mark.parametrize(
    ("header", "written", "expected"),
    [
        ("time", ("2024-03-01T08:00:00", "2024-03-01T09:00:00"), MORNING),
        ("日時", ("2024年3月1日 8時", "2024年3月1日 9時"), MORNING),
        ("year_week", (202301, 202302), ("2023-01-02", "2023-01-09")),
        ("year_quarter", (20234, 20241), QUARTERS),
        ("report_year_month", (202312, 202401), NEW_YEAR),
        ("start_hour_minute", (730, 800), (7.5, 8)),
        ("mois", ("décembre 2023", "janv. 2024"), NEW_YEAR),
        ("Periodo", ("1 de octubre de 2023", "1 de enero de 2024"), QUARTERS),
        ("Datum", ("1. März 2024", "13. März 2024"), DAYS),
        ("Mês", ("set", "out"), (9, 10)),
        ("ts", (1709280000, 1709283600), UTC),
        ("ts", (1709280000000, 1709283600000), UTC),
        ("time", ("2024-03-01 10:00+02:00", "2024-03-01 09:00 UTC"), UTC),
        ("date", ("01/03/2024", "13/03/2024"), DAYS),
        ("date", ("3/1/24", "3/13/24"), DAYS),
        ("Datum", ("01.03.2024", "02.03.2024"), ("2024-03-01", "2024-03-02")),
        ("date", ("1 Mar 2024", "13 March 2024"), DAYS),
        ("date", (45352, 45364), DAYS),
        ("period", (202312, 202401), NEW_YEAR),
        ("month", ("2024.01", "2024.10"), ("2024-01-01", "2024-10-01")),
        ("year", ("2010-11", "2011-12"), (2010, 2011)),
        ("year", ("2011/2012", "2012/2013"), (2011, 2012)),
        ("month", ("2010-11", "2010-12"), ("2010-11-01", "2010-12-01")),
        ("year", ("2023", "2024*"), (2023, 2024)),
        ("time", ("H2", "H10"), (2, 10)),
        ("date,hour", ("20240301,8", "20240301,9"), MORNING),
        ("date,time", ("2024-03-01,800", "2024-03-01,900"), MORNING),
        ("fecha,periodo", ("20240301,08", "20240301,09"), MORNING),
        ("기준일ID,시간대구분", ("20240301,08", "20240301,09"), MORNING),
        ("date,hour", ("2024-03-01,23", "2024-03-01,24"), ("2024-03-01 23:00", "2024-03-02")),
        ("date,slot", ("2024-03-01,47", "2024-03-02,0"), ("2024-03-01 23:30", "2024-03-02")),
        ("year,month", ("2023,12", "2024,1"), NEW_YEAR),
        ("year,month", ("2023,December", "2024,January"), NEW_YEAR),
        ("年,月", ("2023年,12月", "2024年,1月"), NEW_YEAR),
        ("year,quarter", ("2023,Q4", "2024,Q1"), QUARTERS),
        ("year,week", ("2020,53", "2021,1"), ("2020-12-28", "2021-01-04")),
        ("date", (31012024, "01022024"), ("2024-01-31", "2024-02-01")),
        ("month", (122023, 12024), NEW_YEAR),
        ("week", (202401, 202402), ("2024-01-01", "2024-01-08")),
        ("quarter", (20234, 20241), QUARTERS),
        ("Perioden", ("2020JJ00", "2021JJ00"), (2020, 2021)),
        ("Jahr,Monat", ("2023,Dezember", "2024,Januar"), NEW_YEAR),
        ("hour,half", ("11,AM", "1,PM"), (11, 13)),
        (
            "date,time",
            ("2024-03-01,0.25", "2024-03-01,0.5"),
            ("2024-03-01 6:00", "2024-03-01 12:00"),
        ),
        ("year,month,day,weekday", ("2024,3,1,Fri", "2024,3,13,Wed"), DAYS),
        ("year,month,weekday", ("2024,3,Mon", "2024,3,Tue"), (1, 2)),
        ("year,updated", ("2020,2024-05-02", "2021,2024-05-01"), (2020, 2021)),
        ("created_at", MORNING, MORNING),
        ("weekday,hour", ("Monday,23", "Tuesday,0"), (23, 24)),
        ("start,end", (",".join(MORNING), "2024-03-01 09:00,2024-03-01 10:00"), MORNING),
    ],
)
def test_times_in_columns(read, header, written, expected):
    assert_times(read(long(f"{header},lon,lat,count", times=written)), expected)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("H2", "H10", (2, 10)),
        ("11 AM", "1 PM", (11, 13)),
        ("08:00-08:30", "08:30-09:00", (8, 8.5)),
        ("11-1 pm", "1-2 pm", (11, 13)),
        ("X2011", "X2021", (2011, 2021)),
        ("Dec-23", "Jan-24", NEW_YEAR),
        ("2023M12", "2024M01", NEW_YEAR),
        ("2023Q4", "2024Q1", QUARTERS),
        ("2011/12", "2012/13", (2011, 2012)),
        ("2023", "2024*", (2023, 2024)),
        ("2020 1)", "2021", YEARS),
        ("2020²", "2021", YEARS),
        ("2020", "2021p", YEARS),
        ("pop 2020", "pop 2021 (provisional)", YEARS),
    ],
)
def test_times_in_headers_are_put_in_order(read, first, second, expected):
    assert_times(read(wide(f"lon,lat,{second},{first}", counts=COUNTS[::-1])), expected)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (("pop_122023.csv", "pop_012024.csv"), NEW_YEAR),
        (("pop_12_2023.csv", "pop_01_2024.csv"), NEW_YEAR),
        (("Q4_2023.csv", "Q1_2024.csv"), QUARTERS),
        (("h2.csv", "h10.csv"), (2, 10)),
        (("pop_20240301_0800.csv", "pop_20240301_0900.csv"), MORNING),
        (("pop December 2023.csv", "pop January 2024.csv"), NEW_YEAR),
    ],
)
def test_times_in_file_names(read, names, expected):
    data = read(city.per_time(*names))
    assert_times(data, expected)
    assert noted(data, f"for {names[0]!r}, up to")


def test_the_day_of_an_export_is_not_the_time(read):
    assert_times(read(wide("lon,lat,2020,2021,edited", "{lon},{lat},{a},{b},2024-05-1{id}")), YEARS)
    files = {
        "2020.csv": wide("lon,lat,n,created", "{lon},{lat},{a},2024-05-02"),
        "2021.csv": wide("lon,lat,n,created", "{lon},{lat},{b},2024-05-01"),
    }
    assert_times(read(files), YEARS)


@pytest.mark.parametrize(
    ("headers", "times"), [("23:00,00:00,01:00", [23, 24, 25]), ("Nov,Dec,Jan", [11, 12, 13])]
)
def test_headers_that_run_past_midnight_or_new_year_keep_their_order(read, headers, times):
    data = read(f"x,y,{headers}\n0,0,5,6,7\n")
    assert (list(data.times), data.counts.ravel().tolist()) == (times, [5, 6, 7])


def test_days_in_names_and_hours_in_headers(read):
    data = read(dict.fromkeys(["2024-03-02.csv", "2024-03-01.csv"], wide("lon,lat,H8,H9")))
    assert data.times.strftime("%d %H").tolist() == ["01 08", "01 09", "02 08", "02 09"]


def test_a_spreadsheets_own_dates_and_times(read):
    rows = [
        [datetime.date(2024, 3, 1), datetime.time(hour), *place, count]
        for hour, counts in zip((8, 9), COUNTS, strict=True)
        for place, count in zip(city.DEGREES, counts, strict=True)
    ]
    book = city.xlsx(data=[["Date", "Time", "lon", "lat", "n"], *rows])
    assert_times(read({"a.xlsx": book}), MORNING)


@pytest.mark.parametrize(
    ("written", "zone"),
    [
        (("2024-10-27T03:00+03:00", "2024-10-27T03:00+02:00"), None),
        (("2024-10-27 02:00 CEST", "2024-10-27 02:00 CET"), None),
        (("2024-03-31 02:00", "2024-03-31 04:00"), "Europe/Helsinki"),
    ],
)
def test_an_hour_is_an_hour_when_the_clocks_change(read, written, zone):
    data = read(long(times=written), timezone=zone)
    assert_city(data)
    assert data.times[1] - data.times[0] == pd.Timedelta("1h")


def test_uneven_steps_are_kept(read):
    data = read("x,y,2000,2001,2011\n0,0,9,10,0\n1,0,1,0,10\n")
    assert cg.reconstruct(data, cg.Linear()).at(2003).tolist() == pytest.approx([8, 2])


def test_hours_round_midnight_get_a_warning(read):
    assert noted(read(wide("lon,lat,00:00,23:00")), "Warning: The hours have no dates")
    assert not noted(read(wide("lon,lat,07:00,21:00")), "Warning")


def test_plain_numbers_beside_a_date_are_said_to_be_hours(read):
    data = read(long("date,period,lon,lat,n", times=("2024-03-01,1", "2024-03-01,2")))
    assert noted(data, "'period' as hours")


@pytest.mark.parametrize("header", ["HourDay", "day_hour", "hora_del_dia", "TimeDay"])
def test_a_header_with_two_units_counts_the_finer(header):
    rows = [(hour, row, col) for hour in (8, 9) for row in range(2) for col in range(3)]
    table = pd.DataFrame(rows, columns=[header, "row", "col"])
    data = cg.read(table.assign(date="2024-03-01", count=range(100, 112)))
    assert list(data.times) == list(map(pd.Timestamp, MORNING))


def test_marks_that_tell_two_series_apart_are_no_footnotes():
    columns = {f"{year} ({sex})": [5, 7] for year in YEARS for sex in "mw"}
    with pytest.raises(cg.InputError, match=r"count='\* \(m\)'"):
        cg.read(pd.DataFrame({"row": 0, "col": [0, 1], **columns}))


def test_a_column_that_tells_rows_apart_is_offered_as_part_of_the_time():
    rows = [(year, week, 0, col) for year in YEARS for week in (1, 2) for col in range(3)]
    table = pd.DataFrame(rows, columns=["year", "survey_week", "row", "col"]).assign(count=9)
    with pytest.raises(cg.InputError, match=r"time=\['year', 'survey_week'\]"):
        cg.read(table, count="count")
    assert cg.read(table, time=["year", "survey_week"]).times[1] == pd.Timestamp("2020-01-06")
