"""A result that may be wrong comes with a warning, and each remedy does what it says."""

import datetime

import numpy as np
import pandas as pd
import pytest
import shapely

from cgmviz.io.read.options import Options, Reading
from cgmviz.io.read.steps import read_into
from tests.io.read import city
from tests.io.read.city import COUNTS, DEGREES, SQUARES, assert_city, geojson, noted, wide

RANDOM = np.random.default_rng(0)
TOWN = RANDOM.normal([24.9, 60.2], [0.02, 0.01], (200, 2)).round(5)
MOMENTS = pd.Timestamp("2024-03-01") + pd.to_timedelta(RANDOM.integers(0, 20 * 1440, 200), "min")
HALVES = [shapely.union_all(SQUARES[:2]), shapely.union_all(SQUARES[2:])]
WHOLE = shapely.union_all(SQUARES)


@pytest.fixture
def audit(write):
    """The data, its one warning, and the data under each remedy, which must silence the warning."""

    def attempt(paths, options):
        reading = Reading(Options.of(options))
        return read_into(reading, paths), reading.doubts

    def audit(files, **options):
        paths = write(files)
        data, (doubt,) = attempt(paths, options)
        assert data.notes[0].startswith(f"Warning: {doubt.fact}")
        mended = {}
        for label, keywords in doubt.remedies.items():
            mended[label], left = attempt(paths, options | keywords)
            assert doubt.fact not in [other.fact for other in left]
        return data, doubt.fact, mended

    return audit


def sightings(places=TOWN, times=MOMENTS):
    return pd.DataFrame({"time": times, "lon": places[:, 0], "lat": places[:, 1]}).to_csv(
        index=False
    )


def levels(shapes, ids):
    first, second = ([*row, row[:2].sum(), row[2:].sum(), row.sum()][: len(ids)] for row in COUNTS)
    return {
        "a.geojson": geojson(shapes, id=ids, p2020=[*map(int, first)], p2021=[*map(int, second)])
    }


def test_areas_within_areas_count_once(audit):
    data, fact, mended = audit(levels([*SQUARES, *HALVES, WHOLE], [*city.NAMES, "N", "S", "All"]))
    assert_city(data, DEGREES)
    assert "3 areas" in fact
    assert mended["Use the largest areas"].counts.tolist() == [[100], [120]]
    assert mended["Keep every level"].counts.sum(axis=1).tolist() == [300, 360]


def test_a_region_with_one_district_has_its_outline_twice(read):
    shapes, counts = [*SQUARES, SQUARES[0]], [[*row, row[0]] for row in COUNTS.tolist()]
    outlines = geojson(shapes, id=[*city.NAMES, "A"], p2020=counts[0], p2021=counts[1])
    assert_city(read({"a.geojson": outlines}), DEGREES)


def test_an_enclave_does_not_replace_its_host(audit):
    town = shapely.box(24.909, 60.129, 24.911, 60.131)
    data, fact, _ = audit(
        {"a.geojson": geojson([*SQUARES, town], id=[*city.NAMES, "T"], n=[9, 9, 9, 9, 1])}
    )
    assert data.counts.sum() == 37 and "may be counted twice" in fact


def test_larger_areas_that_the_map_lacks_are_totals(read):
    table = wide("id,2020,2021", "{name},{a},{b}") + "N,30,40\nS,70,80\nX0,100,120\n"
    assert_city(read({"a.csv": table, "b.geojson": geojson(id=city.NAMES)}), DEGREES)


def test_a_pile_at_0_0_is_left_out(audit):
    places = np.where(np.arange(200)[:, None] < 30, 0, TOWN)
    data, fact, mended = audit(sightings(places))
    assert data.counts.sum() == 170 and "30 of 200 rows" in fact
    assert mended["Keep them as a place"].counts.sum() == 200


def test_0_0_on_a_grid_of_the_world_is_a_place(read):
    rows = (f"{lon},{lat},1\n" for lon in (-10, 0, 10) for lat in (-10, 0, 10))
    assert read("lon,lat,n\n" + "".join(rows)).counts.sum() == 9


def test_one_long_trip_does_not_set_the_cell_size(audit, read):
    places = TOWN.copy()
    places[:20, 1] += np.linspace(0.5, 8, 20)
    data, _, mended = audit(sightings(places))
    assert data.counts.sum() == 180 and data.space.cell_width <= 200
    assert (
        mended["Keep them"].counts.sum()
        == 200
        == read(sightings(places), cell_size=50_000).counts.sum()
    )


def test_a_far_place_with_counts_is_kept(audit):
    rows = (f"{lon},{lat},5\n" for lon, lat in [*TOWN[:30], (60.2, 24.9)])
    data, _, mended = audit("lon,lat,n\n" + "".join(rows))
    assert (data.space.size, mended["Leave them out"].space.size) == (31, 30)


def test_a_stray_date_does_not_set_the_step(audit):
    data, fact, mended = audit(
        sightings(times=MOMENTS[2:].append(pd.to_datetime(["1970-01-01", "2042-03-05"])))
    )
    assert (len(data.times), data.counts.sum()) == (3, 198) and "1970-01-01" in fact
    assert mended["Keep them"].counts.sum() == 200


def test_an_early_census_is_no_stray(read):
    years = [1900, *range(2000, 2020)]
    table = city.long("year,lon,lat,n", times=years, counts=[COUNTS[0]] * 21)
    assert not noted(read(table), "Warning")


def test_two_digit_years_in_the_future(audit):
    now = datetime.date.today().year
    data, _, mended = audit(
        city.long(times=[f"30 Jun {year % 100:02d}" for year in (now, now + 9)])
    )
    assert list(data.times.year) == [now, now + 9]
    assert list(mended[f"Start in {now - 100}"].times.year) == [now - 100, now - 91]


def test_a_total_that_jumps(audit):
    data, fact, mended = audit("x,y,2018,2019,2020,2021\n0,0,50,52,5,55\n1,0,50,49,5,48\n")
    assert len(data.times) == 4 and "10-fold" in fact
    assert list(mended["Leave out '2020'"].times) == [2018, 2019, 2021]


def test_a_daily_rush_is_no_jump(read):
    day = [
        2,
        1,
        1,
        1,
        2,
        8,
        30,
        90,
        100,
        60,
        50,
        55,
        60,
        55,
        60,
        80,
        110,
        100,
        60,
        40,
        25,
        15,
        8,
        4,
    ]
    header = ",".join(f"H{hour}" for hour in range(24))
    assert not noted(read(f"x,y,{header}\n0,0,{','.join(map(str, day))}\n"), "Warning")


def test_cells_that_appear_once(audit):
    rows = (f"2024-03-0{n % 3 + 1},{lon},{lat},2\n" for n, (lon, lat) in enumerate(TOWN[:30]))
    _, fact, mended = audit("date,lon,lat,count\n" + "".join(rows))
    assert "30 of 30 cells" in fact
    assert mended["Gather the points in squares"].space.lattice is not None
    assert mended["Read it as one snapshot"].counts.shape == (1, 30)


def test_a_map_that_is_mostly_unmatched(audit):
    files = {"a.csv": "id,2020,2021\nAa,1,2\nBb,3,4\n", "b.geojson": geojson(id=city.NAMES)}
    data, _, mended = audit(files)
    assert data.space.size == 2
    assert mended["Keep them as empty cells"].counts.tolist() == [[1, 3, 0, 0], [2, 4, 0, 0]]


def test_other_levels_of_a_map_are_not_unmatched(read):
    outlines = geojson([*SQUARES, *HALVES, WHOLE], id=[*city.NAMES, "N", "S", "X0"])
    data = read({"a.csv": wide("id,2020,2021", "{name},{a},{b}"), "b.geojson": outlines})
    assert not noted(data, "Warning")


def test_rough_dates_are_kept_if_a_step_is_as_long(audit):
    days = pd.date_range("2020-01-05", periods=190, freq="3D").strftime("%Y-%m-%d")
    times = [
        *days[1:],
        "2020-01-05T10:00Z",
        *["2020"] * 6,
        "2020-02",
        "2020-03-01/09",
        *["2021-00-00"] * 2,
    ]
    data, fact, mended = audit(sightings(times=times))
    assert data.counts.sum() == 192 and "8 of 200 rows" in fact
    assert mended["Keep them, in steps of 1Y"].counts.sum(axis=1).tolist() == [129, 71]
