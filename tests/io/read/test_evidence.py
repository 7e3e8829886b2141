"""Roles are settled by what the rows show, whatever the language and the layout."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely

import cgmviz as cg
from cgmviz.io.read.questions import Ambiguous
from tests.io.read import city
from tests.io.read.city import COUNTS, DEGREES, assert_city, geojson, long, noted, wide

DAY = [pd.Timestamp("2024-03-01 08:00"), pd.Timestamp("2024-03-01 09:00")]
YEARS = [2020, 2021]
NAMED = geojson(name=city.NAMES)
NUMBERED = geojson(no=[1, 2, 3, 4])
COUNTIES = {"st": ["01", "01", "12", "12"], "co": ["001", "003", "001", "003"]}
PARTS = [f"{int(state)},{int(county)}" for state, county in zip(*COUNTIES.values(), strict=True)]
GEOIDS = ["01001", "01003", "12001", "12003"]
TOWNS = ["Kent,Ohio", "York,Ohio", "Kent,Iowa", "York,Iowa"]


def by_id(header, ids):
    rows = (f"{name},{a},{b}\n" for name, a, b in zip(ids, *COUNTS, strict=True))
    return f"{header},2020,2021\n" + "".join(rows)


def joined(table, outlines=NAMED):
    return {"a.csv": table, "b.geojson": outlines}


def records(**more):
    rows = zip(city.NAMES, COUNTS.T.tolist(), strict=True)
    return [{"zone": name, "v": counts, **more} for name, counts in rows]


CLEAR = {
    "a date for each sensor": (
        long(
            "data,godzina,otwarto,lon,lat,n",
            "2024-03-01,{t},200{id}-05-1{id},{lon},{lat},{n}",
            (8, 9),
        ),
        DAY,
    ),
    "a year for each sensor": (long("t,year,lon,lat,n", "{t},199{id},{lon},{lat},{n}"), DAY),
    "a date for each row of a wide table": (
        wide("lon,lat,2020,2021,surveyed", "{lon},{lat},{a},{b},2024-05-1{id}"),
        YEARS,
    ),
    "a date of publication for each year": (
        long("vuosi,julkaistu,lon,lat,n", times=("2020,2021-03-30", "2021,2022-03-31")),
        YEARS,
    ),
    "years under an unknown name": (
        joined(long("ardal,blwyddyn,nifer", "{name},{t},{n}", YEARS)),
        YEARS,
    ),
    "a number for each place": (
        long("time,lon,lat,ala,visitors", "{t},{lon},{lat},{id}.5,{n}"),
        DAY,
    ),
    "a density beside the counts": (
        long("time,lon,lat,density,population", "{t},{lon},{lat},1.{n},{n}"),
        DAY,
    ),
    "names beat row numbers": (
        joined(
            wide("district,no,2020,2021", "{name},{id},{a},{b}"),
            geojson(OID=[4, 3, 2, 1], NAME=city.NAMES),
        ),
        YEARS,
    ),
    "ids in a later column of numbers": (
        joined(long("rok,obvod,osob", "{t},50{id},{n}", YEARS), geojson(k=[501, 502, 503, 504])),
        YEARS,
    ),
    "parts on both sides": (joined(by_id("s,c", PARTS), geojson(**COUNTIES)), YEARS),
    "parts in the table": (
        joined(by_id("land,kreis", PARTS), geojson(fid=[4, 3, 2, 1], ags=GEOIDS)),
        YEARS,
    ),
    "parts in the map": (joined(by_id("fips", GEOIDS), geojson(**COUNTIES)), YEARS),
    "three parts": (
        joined(
            by_id("a,b,c", [f"{p},20" for p in PARTS]), geojson(key=[f"{g}0020" for g in GEOIDS])
        ),
        YEARS,
    ),
    "names in parts": (
        joined(by_id("town,state", TOWNS), geojson(label=[t.replace(",", ", ") for t in TOWNS])),
        YEARS,
    ),
    "no header, with names": (joined(long("", "{name};{t};{n}", YEARS)), YEARS),
    "no header, time first": (joined(long("", "{t},{n},{name}")), DAY),
    "no header, numbers only": (
        joined(long("", "7{id} {t} {n}", (20240301, 20240302)), geojson(k=[71, 72, 73, 74])),
        list(pd.date_range("2024-03-01", periods=2)),
    ),
    "numbers as a header": (joined(wide("Gebiet,7,9", "{name},{a},{b}")), [7, 9]),
    "a blank corner": (
        joined(wide(",2020,2021", "7{id},{a},{b}"), geojson(k=[71, 72, 73, 74])),
        YEARS,
    ),
    "a date above the years": (
        joined("Stand;30.06.2023;\n" + wide("Ort;2020;2021", "{name};{a};{b}")),
        YEARS,
    ),
    "years that run past 99": (wide("lon,lat,EW99,EW01"), [1999, 2001]),
    "years in a column": (long("Jahr,lon,lat,n", times=("95", "05")), [1995, 2005]),
    "dates before 1970": (
        long(times=("30.06.68", "30.06.72")),
        [pd.Timestamp("1968-06-30"), pd.Timestamp("1972-06-30")],
    ),
    "lists beside their times": (
        {"a.json": json.dumps({"years": YEARS, "data": records()}), "b.geojson": NAMED},
        YEARS,
    ),
    "lists with their times": (
        {"a.json": json.dumps(records(hours=[8, 9])), "b.geojson": NAMED},
        [8, 9],
    ),
    "a list for each id": (
        {"a.json": json.dumps({row["zone"]: row["v"] for row in records()}), "b.geojson": NAMED},
        [0, 1],
    ),
    "lists in features": (
        {"a.geojson": geojson(v=COUNTS.T.tolist(), centre=DEGREES.tolist())},
        [0, 1],
    ),
    "objects in features": (
        {
            "a.geojson": geojson(
                pop=[dict(zip(YEARS, own, strict=True)) for own in COUNTS.T.tolist()]
            )
        },
        YEARS,
    ),
    "the map that fits": (
        joined(by_id("zone", city.NAMES))
        | {"c.geojson": geojson([shapely.box(24, 60, 25, 61)], name=["Aa"])},
        YEARS,
    ),
}


@pytest.mark.parametrize("name", CLEAR)
def test_a_clear_table_is_read_without_a_question(read, name):
    files, times = CLEAR[name]
    data = read(files)
    assert_city(data, DEGREES)
    assert list(data.times) == times
    assert not noted(data, "Warning")


def test_counts_that_happen_to_be_ids_are_not_a_place(read):
    counts = [[2, 4, 1, 3], [4, 4, 3, 1]]
    data = read(joined(long("uur,wijk,aanwezig", "{t},{id},{n}", (8, 9), counts), NUMBERED))
    assert_city(data, DEGREES, counts)


def test_a_population_that_never_changes_is_not_taken_unasked(read):
    with pytest.raises(Ambiguous) as caught:
        read(long("time,lon,lat,population,aanwezig", "{t},{lon},{lat},50{id},{n}"))
    assert caught.value.outcomes["aanwezig"] == "2 times, with 110 on average"


@pytest.mark.parametrize("codes", ["H1001,H1002", "HR60,HR70", "D7984,D8488"])
def test_codes_are_not_hours(read, codes):
    with pytest.raises(Ambiguous, match="count"):
        read(wide(f"lon,lat,{codes},PO60,PO70", "{lon},{lat},1,2,{a},{b}"))


def trips(header):
    """Thirty trips among four zones, each 50 minutes long."""
    start = pd.date_range("2024-03-01 08:00", periods=30, freq="4min")
    end = start + pd.Timedelta("50min")
    rows = (
        f"{n % 2 + 1},{start[n]},{end[n]},{n % 2 + 1 + 2 * (n % 7 == 0)},{n // 2 % 4 + 1}\n"
        for n in range(30)
    )
    return joined(header + "\n" + "".join(rows), NUMBERED)


@pytest.mark.parametrize(
    "header",
    ["vendor,pickup_time,dropoff_time,from_zone,to_zone", "kind,lähti,saapui,mistä,mihin"],
)
def test_each_end_of_a_trip_goes_with_its_own_time(read, header):
    start, end = header.split(",")[3:]
    told = {"count": "rows", "time_step": "1h"}
    with pytest.raises(Ambiguous, match="Which end") as caught:
        read(trips(header), **told)
    outcomes = caught.value.outcomes
    assert (outcomes[start], outcomes[end]) == (
        "4 cells × 2 hours, 30 rows",
        "4 cells × 3 hours, 30 rows",
    )
    assert read(trips(header), cell=start, **told).counts.sum(axis=1).tolist() == [15, 15]
    arrivals = read(trips(header), cell=end, **told)
    assert arrivals.counts.sum(axis=1).tolist() == [3, 15, 12] and noted(
        arrivals, f"not at {start!r}"
    )


def test_flows_are_added_over_their_other_end_but_not_over_categories(read):
    rows = [f"{h},{a},{b},{10 * h + a}" for h in (8, 9) for a in range(1, 5) for b in range(1, 5)]
    data = read(joined("\n".join(["hour,von,nach,Fahrten", *rows]), NUMBERED), cell="von")
    assert data.counts[0].tolist() == [324, 328, 332, 336]
    both = [f"{row},{mode}" for row in rows for mode in ("bus", "all")]
    with pytest.raises(Ambiguous, match="differ in 'mode'"):
        read(joined("\n".join(["hour,von,nach,Fahrten,mode", *both]), NUMBERED), cell="von")


def test_degrees_with_no_names_are_offered_in_both_orders(read):
    table = long("time,aa,bb,n", "{t},{lat}01,{lon}01,{n}")
    with pytest.raises(Ambiguous, match="Where is the data") as caught:
        read(table)
    answer = caught.value.answers["Latitude in aa: around 60.13° N, 24.92° E"]
    assert_city(read(table, **answer), DEGREES + 1e-4)


def test_a_gps_log_with_no_header(read):
    rows = (
        f"{who},2008-02-02 {hour}:{who}5:08,116.{3117 + 137 * who * hour},"
        f"39.{92123 - 911 * hour + who}\n"
        for who in range(1, 5)
        for hour in range(10, 14)
    )
    table = "".join(rows)
    with pytest.raises(Ambiguous, match="track='column 1'"):
        read(table)
    assert read(table, track="1", time_step="1h").counts.sum(axis=1).tolist() == [4] * 4


@pytest.mark.parametrize(
    ("files", "options", "times"),
    [
        (joined(wide("", "{name},{a},{b}")), {"time_columns": "2..3", "times": YEARS}, YEARS),
        (
            wide("", "{a},{b},{lat},{lon}"),
            {"x": "4", "y": "3", "crs": 4326, "time_columns": [1, 2]},
            [0, 1],
        ),
        (
            wide("lon,lat,2019,2020,2021", "{lon},{lat},7,{a},{b}"),
            {"time_columns": "2020,2021"},
            YEARS,
        ),
        (
            joined(by_id("s,c", PARTS), geojson(key=GEOIDS)),
            {"cell": ["s", "c"], "join": "key"},
            YEARS,
        ),
        (joined(by_id("s,c", PARTS), geojson(**COUNTIES)), {"cell": "s,c", "join": "st,co"}, YEARS),
        (
            joined(wide("Ort,900,70", "{name},{a},{b}")),
            {"header": True, "time_columns": "900..70", "times": YEARS},
            YEARS,
        ),
    ],
)
def test_every_role_can_be_set(read, files, options, times):
    data = read(files, **options)
    assert_city(data, DEGREES)
    assert list(data.times) == times


def test_numbered_times_can_be_named(read):
    bands = {"a.tif": city.geotiff(np.ones((3, 1, 2)))}
    assert read(bands, time_unit="Weeks").timeline.labels == ("week 1", "week 2", "week 3")
    dated = read(bands, time_unit="week", time_start="2019-01-04", skip=["2019-01-11"])
    assert dated.timeline.labels == ("2019-01-04", "2019-01-18")
    assert read(bands, time_unit="month", time_start="2019-12").timeline.labels[-1] == "2020-02-01"
    with pytest.raises(cg.InputError, match="pass `time_unit`"):
        read(bands, time_start="2019-01-04")


def test_a_pasted_crs_may_have_invisible_characters(read):
    table = wide("x,y,2020,2021", "{x},{y},{a},{b}")
    assert read(table, crs="\ufeffEPSG:\u20603067\u200b\xa0").space.crs == "EPSG:3067"
