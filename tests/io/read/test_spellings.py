"""Times, units and totals as analysts write them, which must not give a wrong map in silence."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cgmviz as cg

CELLS = pd.DataFrame(
    {"lon": [24.90, 24.92, 24.94, 24.96] * 3, "lat": np.repeat([60.1, 60.11, 60.12], 4)}
)
COUNTS = 100 + 10 * np.arange(12) + 7 * np.arange(12)[:, None]
TOTALS = COUNTS.sum(axis=1)
NEW_YEAR = ("2020-12-21", "2020-12-28", "2021-01-04")
MARCH = ("2020-02-24", "2020-03-02", "2020-03-09")
MORNING = ("07:30", "08:00", "08:30")


def long(times=(2019, 2020), time="year", count="count"):
    return pd.concat(CELLS.assign(**{time: t, count: COUNTS[k]}) for k, t in enumerate(times))


def wide():
    return CELLS.assign(**{"2019": COUNTS[0], "2020": COUNTS[1]})


def text(*parts):
    return pd.concat(parts).to_csv(index=False)


@pytest.mark.parametrize(
    ("header", "written", "labels"),
    [
        ("week", ["W52 2020", "W53 2020", "W01 2021"], NEW_YEAR),
        ("KW", ["52.2020", "53.2020", "01.2021"], NEW_YEAR),
        ("week", ["522020", "532020", "012021"], NEW_YEAR),
        ("week", ["2052", "2053", "2101"], NEW_YEAR),
        ("week", ["202052", "202053", "20211"], NEW_YEAR),
        ("week", ["9/2020", "10/2020", "11/2020"], MARCH),
        ("week", ["2020.09", "2020.1", "2020.11"], MARCH),
        ("yyyyww", ["202009", "202010", "202011"], MARCH),
        ("week", ["2399", "2400", "2401"], ("week 2399", "week 2400", "week 2401")),
        ("month", ["2311", "2312", "2401"], ("2023-11-01", "2023-12-01", "2024-01-01")),
        ("period", ["20233", "20234", "20241"], ("2023-07-01", "2023-10-01", "2024-01-01")),
        ("quarter", ["2023.3", "2023.4", "2024.1"], ("2023-07-01", "2023-10-01", "2024-01-01")),
        ("time", ["7.30", "8.00", "8.30"], MORNING),
        ("time", ["730", "800", "830"], MORNING),
        ("time", ["73000", "80000", "83000"], MORNING),
        ("time", ["7.50", "8.00", "8.50"], ("7.5", "8", "8.5")),
        ("time", ["1950", "2000", "2010"], ("1950", "2000", "2010")),
        ("time", ["40", "50", "100"], ("40", "50", "100")),
        ("time", ["11:00", "12:00", "1:00"], ("11:00", "12:00", "13:00")),
    ],
)
def test_times_keep_their_order_and_distance(read, header, written, labels):
    data = read(text(long(written, header)))
    assert data.timeline.labels == labels
    assert data.counts.sum(axis=1) == approx(TOTALS[:3])


def test_twelve_hours_sorted_as_text_do_not_start_at_ten(read):
    data = read(text(long(sorted(f"{hour}:00" for hour in range(1, 13)), "time")))
    assert list(data.times) == list(range(1, 13))


def test_files_named_by_week_are_not_months(read):
    files = {f"week_2020_{9 + k:02}.csv": text(CELLS.assign(count=COUNTS[k])) for k in range(3)}
    assert read(files).timeline.labels == MARCH


def test_days_with_no_year_are_refused(read):
    with pytest.raises(cg.InputError, match="needs a year"):
        read(text(long(["1230", "1231", "101"], "date")))


@pytest.mark.parametrize(
    ("content", "factor"),
    [
        (text(long(count="pop_k")), 1e3),
        (text(long(count="pop_1000s")), 1e3),
        (text(long(count="pop_000")), 1e3),
        (text(long(count="Population (M)")), 1),  # It may be the men.
        (text(long(count="population over 65 in 1000")), 1e3),
        (text(long(count="población (miles)")), 1e3),
        (text(long(count="pop (mn)")), 1e6),
        (text(long(count="population (hundreds)")), 100),
        (text(long().assign(UNIT_MULT=3)), 1e3),
        (text(long().assign(UNIT_MULT=0)), 1),
        (text(wide()) + "\nNote: figures in thousands\n", 1e3),
        (text(wide()) + "\nSource: 3 million phones\n", 1),
        ("Population rounded to the nearest thousand\n\n" + text(wide()), 1),
        ("Districts of cities over 1 million\n\n" + text(wide()), 1),
    ],
    ids=range(14),
)
def test_only_a_unit_multiplies(read, content, factor):
    assert read(content).counts.sum(axis=1) == approx(factor * TOTALS[:2])


@pytest.mark.parametrize(
    ("title", "header", "square_metres"),
    [("", "people per acre", 4046.856), ("Persons per km2\n\n", "value", 1e6)],
)
def test_densities_become_counts(read, title, header, square_metres):
    data = read(title + text(long(count=header)))
    area = data.space.areas.mean() / square_metres
    assert data.counts.sum(axis=1) == approx(area * TOTALS[:2], rel=1e-3)


def test_a_singular_names_what_is_counted(read):
    assert read(text(long(count="bird_count"))).unit == "birds"


AVERAGED = wide().agg({"lon": "mean", "lat": "mean", "2019": "sum", "2020": "sum"}).to_frame().T
NAMED = wide().assign(name=list("abcdefghijkl"))
MEAN = wide().mean().to_frame().T.assign(name="Average")
BY_YEAR = long().groupby("year", as_index=False).agg({"lon": "mean", "lat": "mean", "count": "sum"})


@pytest.mark.parametrize(
    "parts",
    [
        (wide(), AVERAGED),
        (AVERAGED.round(2), wide()),
        (wide().sum().to_frame().T, wide()),
        (NAMED, AVERAGED.assign(name="Helsinki")),
        (NAMED, AVERAGED.assign(name="Total", lon=24.92, lat=60.11)),
        (NAMED, MEAN),
        (NAMED, wide().sum().to_frame().T.assign(name="Total"), MEAN),
        (long(), BY_YEAR),
    ],
)
def test_a_row_that_sums_up_the_others_is_no_cell(read, parts):
    data = read(text(*parts))
    assert data.space.size == 12
    assert data.counts.sum(axis=1) == approx(TOTALS[:2])


def test_a_middle_cell_with_half_of_the_people_stays(read):
    ring = "".join(f"{x},{y},1,2\n" for x in range(3) for y in range(3) if (x, y) != (1, 1))
    assert read(f"x,y,H7,H8\n{ring}1,1,8,16\n").counts.sum(axis=1).tolist() == [16, 32]


def test_headers_that_say_west_and_south_give_the_sign(read):
    data = read(text(long().rename(columns={"lon": "Longitude (W)", "lat": "Latitude (°S)"})))
    assert data.space.centres.mean(axis=0) == approx([-24.93, -60.11])


@pytest.mark.parametrize(
    ("columns", "signs"),
    [
        ({"N/S": "S", "E/W": "W"}, (-1, -1)),
        ({"lat_dir": "N", "lon_dir": "W"}, (-1, 1)),
        ({"GPSLatitudeRef": "S", "GPSLongitudeRef": "E"}, (1, -1)),
        ({"heading": "S", "platform": "W"}, (1, 1)),
    ],
)
def test_columns_of_hemispheres_give_the_sign(read, columns, signs):
    data = read(text(long().assign(**columns)))
    assert data.space.centres.mean(axis=0) == approx(np.multiply(signs, [24.93, 60.11]))


def test_a_density_that_has_lost_its_square_is_asked_about(read):
    with pytest.raises(cg.InputError, match="What area"):
        read(text(long(count="pop_per_km")))


def test_rows_and_columns_as_ids_are_no_geohashes(read):
    rows = "".join(f"r{k // 4}c{k % 4},{k},{k + 1}\n" for k in range(12))
    with pytest.raises(cg.InputError, match="does not say where"):
        read(f"cell,2019,2020\n{rows}")


def fixes(**columns):
    rng = np.random.default_rng(0)
    times = np.repeat(pd.date_range("2024-05-06 07:00", periods=6, freq="10min"), 20)
    lon, lat = np.array([[24.9], [60.1]]) + rng.random((2, 120)) / 50
    return text(pd.DataFrame({"time": times, "lon": lon, "lat": lat, **columns}))


def test_a_heading_is_not_taken_for_the_aircraft_unasked(read):
    headings = np.random.default_rng(1).integers(0, 360, 120)
    content = fixes(reg=[f"OH-{k % 20}" for k in range(120)], track=headings)
    with pytest.raises(cg.InputError, match="`track='reg'`"):
        read(content)


def test_ids_that_a_spreadsheet_has_shortened_are_refused(read):
    ids = [f"{10**18 + k % 20 * 9 * 10**12:.5E}" for k in range(120)]
    with pytest.raises(cg.InputError, match="lost their last digits"):
        read(fixes(user_id=ids))


def test_an_undeclared_255_far_above_the_counts_is_asked_about(read):
    grid = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 100\n255 255 3\n4 9 1\n"
    with pytest.raises(cg.InputError, match="no data"):
        read({"pop.asc": grid})
    assert read({"pop.asc": grid}, nodata=["255"]).counts.sum() == 17
