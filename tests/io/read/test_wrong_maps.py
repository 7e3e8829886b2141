"""Ordinary files that could give a confident wrong answer, each in several forms."""

import io
import json

import geopandas
import h3
import mercantile
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import rasterio
import shapely
import xarray
from pytest import approx

import cgmviz as cg
from cgmviz.io.read.questions import Ambiguous
from cgmviz.io.read.reader import ReadWarning
from tests.io.read import city
from tests.io.read.city import COUNTS, DEGREES, assert_city, geojson, long, noted, wide

GRIDS = COUNTS.reshape(2, 2, 2)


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


def answers(read, files, cause, **options):
    """The data under each answer to a question."""
    with pytest.raises(Ambiguous, match=cause) as caught:
        read(files, **options)
    return [read(files, **options | keywords) for keywords in caught.value.answers.values()]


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


def pam(*parts):
    return f"<PAMDataset>{''.join(parts)}</PAMDataset>"


@pytest.mark.parametrize("way", ["listed", "beside", "zipped"])
def test_the_files_beside_a_raster_count(write, way):
    band = '<PAMRasterBand band="{}"><Description>{}</Description><NoDataValue>255</NoDataValue>'
    band += "</PAMRasterBand>"
    files = {
        "a.tif": city.geotiff([[[1, 255]], [[2, 255]]], crs=None),
        "a.tif.aux.xml": pam("<SRS>EPSG:3067</SRS>", band.format(1, 2010), band.format(2, 2020)),
    }
    paths = write({"a.zip": city.zipped(files)} if way == "zipped" else files)
    data = cg.read(paths[:1] if way == "beside" else paths)
    assert (data.counts.tolist(), list(data.times)) == ([[1], [2]], [2010, 2020])
    assert data.space.crs == "EPSG:3067"


def test_a_sidecar_may_not_name_a_file(read):
    with pytest.raises(cg.InputError, match="refers to another file"):
        read({"a.tif": city.geotiff(GRIDS), "a.tif.aux.xml": pam("<SRS>+init=b:1</SRS>")})


def test_terras_dates_are_used(read):
    about = json.dumps({"time": ["2022-01-04", "2022-03-01"], "timestep": "days"})
    data = read({"a.tif": city.geotiff(GRIDS), "a.tif.aux.json": about})
    assert data.timeline.labels == ("2022-01-04", "2022-03-01")


NAMED = wide("name,lon,lat,2020,2021", "{name},{lon},{lat},{a},{b}")
BY_HOUR = long("name,hour,row,col,n", "{name},{t},{row},{col},{n}", times=(7, 9))


@pytest.mark.parametrize(
    "table",
    [
        NAMED + "Total,99.68,240.5,100,120\n",
        NAMED + "Summe,24.92,60.125,100,120\n",
        NAMED.replace("2021\n", "2021\nAll areas,99.68,240.5,100,120\n"),
        wide() + "99.68,240.5,100,120\n",
        BY_HOUR + "Total,64,4,4,220\n",
        BY_HOUR + "Total,7,2,2,100\nTotal,9,2,2,120\n",
        long("date,hour,row,col,n", "2024-05-06,{t},{row},{col},{n}", (7, 9)) + ",,,,220\n",
    ],
)
def test_a_totals_row_is_no_cell(read, table):
    data = read(table)
    assert_city(data)
    assert data.timeline.dated == table.startswith("date")


@pytest.mark.parametrize("cells", [2, 3, 4])
@pytest.mark.parametrize(("header", "places"), [("lon,lat", DEGREES), ("x,y", city.METRES)])
@pytest.mark.parametrize("form", ["wide", "long"])
def test_an_unlabelled_sum_of_few_cells_is_no_cell(read, cells, header, places, form):
    frame = pd.DataFrame(places[:cells], columns=header.split(","))
    frame[["2020", "2021"]] = COUNTS.T[:cells]
    frame.loc[cells] = frame.sum().round(6)
    if form == "long":
        frame = frame.melt(header.split(","), var_name="year", value_name="count")
    data = read(frame.to_csv(index=False))
    assert data.counts.sum(axis=1) == approx(COUNTS[:, :cells].sum(axis=1))


def test_the_last_cell_of_a_tiny_grid_is_no_total(read):
    counts = [[10, 20, 30, 60], [15, 25, 35, 75]]
    data = read(wide("row,col,2020,2021", "{row},{col},{a},{b}", counts))
    assert data.counts.sum(axis=1) == approx([120, 150])


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_snapshot_of_zeros_reads_quietly(read):
    counts = [COUNTS[0], [0] * 4, COUNTS[1]]
    assert_city(read(long(times=[2020, 2021, 2022], counts=counts)), counts=counts)


def test_a_place_called_all_saints_is_no_total(read):
    assert_city(read(NAMED.replace("Dd", "All Saints")))


LONG_IDS = [9_000_000_000_000_000_001 + n for n in range(4)]


@pytest.mark.parametrize("form", ["parquet", "json", "gpkg"])
def test_long_ids_beside_a_null_stay_apart(read, tmp_path, form):
    columns = {"id": [*LONG_IDS, None], "2020": [10, 20, 30, 40, 0], "2021": [15, 25, 35, 45, 0]}
    if form == "gpkg":
        ids = {"id": pd.array(columns["id"], "Int64")}
        geopandas.GeoDataFrame(ids, geometry=[*city.SQUARES, None], crs=4326).to_file(
            tmp_path / "b.gpkg"
        )
        rows = wide("id,2020,2021", "900000000000000000{id},{a},{b}")
        files = {"a.csv": rows, "b.gpkg": (tmp_path / "b.gpkg").read_bytes()}
    else:
        table, stream = pa.table(columns), io.BytesIO()
        pq.write_table(table, stream)
        content = stream.getvalue() if form == "parquet" else json.dumps(table.to_pylist())
        files = {f"a.{form}": content, "b.geojson": geojson(id=LONG_IDS)}
    assert_city(read(files), DEGREES)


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


@pytest.mark.parametrize("names", [("station_id", "empty_docks"), ("station", "free")])
def test_small_counts_are_no_destination(read, names):
    rows = [
        f"{s},{h}:00,{(s + h) % 4 + 1},{4 - (s + h) % 4}" for h in range(6) for s in (1, 2, 3, 4)
    ]
    table = "\n".join(["{},time,bikes,{}".format(*names), *rows, "1,0:00,4,1"])
    with pytest.raises(Ambiguous, match="repeat a cell and a time"):
        read({"a.csv": table, "b.geojson": geojson(id=[1, 2, 3, 4])}, count="bikes", cell=names[0])


def test_row_numbers_are_not_joined_even_if_all_match(read):
    squares = [*city.SQUARES, *(shapely.box(n, 0, n + 1, 1) for n in range(8))]
    _, *rows = long(row="{id},{t},{n}").splitlines()
    table = "id,station_id,time,count\n" + "".join(f"{n},{row}\n" for n, row in enumerate(rows, 1))
    assert_city(read({"a.csv": table, "b.geojson": geojson(squares, id=range(1, 13))}), DEGREES)


@pytest.mark.parametrize("odd", city.NAMES[::3])
def test_a_column_that_the_map_lacks_is_asked_about(read, odd):
    table = "year,Aa,Bb,Cc,Dd\n2020,10,20,30,40\n2021,15,25,35,45\n".replace(odd, "Zz")
    (data,) = answers(read, {"a.csv": table, "b.geojson": geojson(name=city.NAMES)}, "'Zz'")
    assert data.space.size == 3


def nested(whole, first, second):
    shapes = [shapely.union_all(city.SQUARES[:2]), *city.SQUARES[:3]]
    table = f"id,2019,2020,2021\nN,{whole}\nAa,{first}\nBb,{second}\nCc,9,9,9\n"
    return {"a.csv": table, "b.geojson": geojson(shapes, id=["N", "Aa", "Bb", "Cc"])}


@pytest.mark.parametrize("mark", ["", "0", "-"])
def test_a_parent_is_not_lost_before_its_parts_start(read, mark):
    for way in answers(read, nested("30,30,30", f"{mark},10,10", f"{mark},20,20"), "'N' has a"):
        assert way.counts.sum(axis=1) == approx([39] * 3)


def test_parts_that_replace_their_parent_are_not_counted_twice(read):
    assert read(nested("30,,", ",10,11", ",20,25")).counts.sum(axis=1).tolist() == [39, 39, 45]


@pytest.mark.parametrize("town", [(-74.0, 40.73), (-118.3, 34.05), (-3.7, 40.42), (151.1, -33.87)])
def test_quadkeys_as_numbers_land_in_their_town(read, town):
    tile = mercantile.tile(*town, 14)
    keys = [mercantile.quadkey(tile.x + n, tile.y, 14) for n in range(3)]
    table = "quadkey,n\n" + "".join(f"{int(key)},5\n" for key in keys)
    try:
        ways = [read(table)]
    except Ambiguous:
        ways = answers(read, table, "leading 0")
    assert any(way.space.polygons[0].bounds == approx(mercantile.xy_bounds(tile)) for way in ways)


def test_a_matrix_keeps_its_blank_rows_and_columns(read):
    data = read({"h7.csv": "5,,\r\n,,\r\n,,1\r\n\r\n", "h9.csv": ",,\n\n,,\n\n,2,4\n"})
    assert data.counts.tolist() == [[5, 0, 0, 0, 0, 0, 0, 0, 1], [0, 0, 0, 0, 0, 0, 0, 2, 4]]


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.set_index(["time", "cell"]),
        lambda table: table.set_index("cell"),
        lambda table: table.set_index(["cell", "time"])["count"],
    ],
)
def test_an_index_keeps_the_cells_place(read, change):
    data = cg.read(change(read(long()).to_dataframe()))
    assert_city(data, DEGREES)
    assert data.space.crs == "EPSG:4326"


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        *(
            (h, 1000)
            for h in (
                "population (thousands)",
                "Einwohner in 1000",
                "人口(千人)",
                "pop_thousands",
                "Persons ('000)",
                "pop x1000",
            )
        ),
        ("Population, millions", 1e6),
        ("人口(万人)", 1e4),
        *((h, 1) for h in ("births per thousand", "pop (1000 m)", "pop 1000x1000", "deaths")),
    ],
)
def test_counts_in_thousands_are_multiplied(header, factor):
    table = pd.DataFrame({"row": 0, "col": [0, 1], header: [6.5, 7.25]})
    assert cg.read(table).counts.tolist() == [[6.5 * factor, 7.25 * factor]]
    assert cg.read(table, multiplier=1).counts.sum() == 13.75


@pytest.mark.parametrize("header", ["pop_mil", "Population (M)", "pop_m", "População (em mil)"])
def test_a_vague_multiple_is_asked_about_unless_the_counts_are_whole(header):
    table = pd.DataFrame({"row": 0, "col": [0, 1], header: [6.5, 7.25]})
    with pytest.raises(Ambiguous, match="may name a multiple"):
        cg.read(table)
    assert cg.read(table, multiplier=1e6).counts.tolist() == [[6.5e6, 7.25e6]]
    assert cg.read(table, multiplier=1).counts.sum() == 13.75
    assert cg.read(table.assign(**{header: [650, 725]})).counts.sum() == 1375


def test_square_metres_are_no_multiple():
    table = pd.DataFrame({"x": [5, 15], "y": 5, "people per sq m": [0.5, 0.25]})
    assert cg.read(table, crs=3067).counts.sum() == approx(75)


def test_a_title_may_say_thousands(read):
    assert_city(read("Residents, in thousands\n\n" + long()), counts=1000 * COUNTS)


def test_a_density_with_no_unit_is_asked_about(read):
    table = wide("x,y,density_2020,density_2021", "{x},{y},{a},{b}")
    per_km2, per_hectare, *_, plain = answers(read, table, "gives no unit", crs=3067)
    for data, factor in ((per_km2, 0.0625), (per_hectare, 6.25), (plain, 1)):
        assert_city(data, counts=factor * COUNTS)


def test_x_and_y_that_look_like_degrees_are_asked_about(read):
    _, exchanged, plain = answers(
        read, wide("x,y,2020,2021", "{lat},{lon},{a},{b}"), "like degrees"
    )
    assert_city(exchanged, DEGREES)
    assert (exchanged.space.crs, plain.space.crs) == ("EPSG:4326", None)
    points = fixes().rename(columns={"lon": "x", "lat": "y"})
    assert answers(cg.read, points, "like degrees", cell_size=500)[0].space.size > 20
    assert read("x,y,n\n-4.2,-4.2,1\n4.2,4.2,1\n").space.crs is None


@pytest.mark.parametrize("lost", [50, 170, 400])
def test_rows_that_are_absent_at_random_are_estimated(lost):
    random = np.random.default_rng(lost)
    counts = random.poisson(np.outer(2 + np.sin(np.arange(24) / 4), np.geomspace(8, 900, 48)))
    hour, cell = np.divmod(np.sort(random.permutation(1152)[lost:]), 48)
    rows = pd.DataFrame({"hour": hour, "x": cell, "y": 0, "n": counts[hour, cell]})
    data = cg.read(rows)
    assert data.missing.sum() == lost
    assert data.counts.sum(axis=1) == approx(counts.sum(axis=1), rel=0.05)
    assert cg.read(rows, absent="zero").counts.sum() == rows["n"].sum()


@pytest.mark.parametrize("form", ["absent", "blank", "-"])
def test_the_cells_that_a_crowd_has_left_are_empty(form):
    counts = 100 * (np.eye(5, 6) + np.eye(5, 6, 1))
    table = pd.DataFrame(counts.T, columns=[f"H{hour}" for hour in range(5)]).replace(0, np.nan)
    table = table.assign(x=range(6), y=0)
    if form == "absent":
        table = table.melt(["x", "y"], var_name="hour", value_name="n").dropna()
    text = table.to_csv(index=False, na_rep="-" * (form == "-"))
    assert cg.read(io.StringIO(text)).counts.tolist() == counts.tolist()


def test_a_gap_is_estimated_beside_cells_that_are_always_blank(read):
    data = read(
        "x,y,H1,H2,H3\n0,0,100,,100\n1,0,0,0,0\n" + "".join(f"{x},0,,,\n" for x in (2, 3, 4))
    )
    assert data.counts[1] == approx([100, 0, 0, 0, 0])


def test_a_time_of_zeros_stays_and_a_missing_hour_is_named(read):
    data = read("x,y,H1,H2,H3,H4,H5,H6\n0,0,9,0,9,9,,9\n1,0,8,0,8,8,,8\n")
    assert data.counts.sum(axis=1).tolist() == [17, 0, 17, 17, 17] and not data.missing.any()
    assert noted(data, "missing between 04:00 and 06:00")
    assert read(long("time,lon,lat,birds")).unit == "birds"


def test_a_warning_is_a_python_warning(read):
    with pytest.warns(ReadWarning, match="jumps 10-fold"):
        read("x,y,2019,2020,2021\n0,0,50,5,50\n")


def test_aligned_rasters_keep_their_totals(read):
    files = {"2020.tif": city.geotiff(GRIDS[0]), "2021.tif": city.geotiff(GRIDS[1], 385125)}
    data = read(files, align="first")
    assert data.counts.sum(axis=1) == approx([100, 120]) and not data.missing.any()
    london = rasterio.Affine(250, 0, 530000, 0, -250, 180000)
    files["2022.tif"] = city.geotiff(GRIDS[1], crs="EPSG:27700", transform=london)
    with pytest.raises(cg.InputError, match=r"'2022\.tif' does not overlap"):
        read(files, align="first")


@pytest.mark.parametrize(
    "written",
    [
        "24°54'36\"E",
        "24° 54′ 36″ E",
        "E 24°54.6'",
        "24 54 36 E",
        "24:54:36E",
        "24°54'36.0''",
        "24,91°",
    ],
)
def test_degrees_minutes_and_seconds(written):
    table = pd.DataFrame({"lon": [written, "24°55'48\"E"], "lat": "33°30'S", "n": 1})
    assert cg.read(table).space.centres == approx(np.array([[24.91, -33.5], [24.93, -33.5]]))


@pytest.mark.parametrize(
    "spell", [shapely.to_geojson, lambda shape: shapely.to_wkb(shape, hex=True)]
)
def test_outlines_in_a_column(spell):
    table = pd.DataFrame({"geom": spell(city.SQUARES), "2020": COUNTS[0], "2021": COUNTS[1]})
    data = cg.read(io.StringIO(table.to_csv(index=False)))
    assert_city(data, DEGREES)
    assert data.space.crs == "EPSG:4326"


def test_names_match_without_indents_and_accents(read):
    names = ["Bærum", "Łódź", "Åre", "Are"]
    table = "area,2020,2021\n....Bærum,10,15\n- Lodz,20,25\nÅre,30,35\nAre,40,45\n"
    assert_city(read({"a.csv": table, "b.geojson": geojson(name=names)}), DEGREES)


def test_json_stat_of_the_first_version(read):
    areas = {
        "index": {"d": 3, "c": 2, "b": 1, "a": 0},
        "label": dict(zip("abcd", city.NAMES, strict=True)),
    }
    kinds = {
        "Tid": {"index": ["2020M01", "2020M02"]},
        "Region": areas,
        "Contents": {"label": {"P": "Persons"}},
    }
    dimension = {key: {"category": kind} for key, kind in kinds.items()} | {"id": list(kinds)}
    values = {str(at): int(count) for at, count in enumerate(COUNTS.ravel()) if at}
    cube = json.dumps({"dataset": {"dimension": dimension, "value": values}})
    data = read({"a.json": cube, "b.geojson": geojson(name=city.NAMES)})
    assert_city(data, DEGREES, city.with_first(15))


def test_an_h3_cell_inside_another_is_refused(read):
    cell = h3.latlng_to_cell(60.17, 24.94, 8)
    with pytest.raises(cg.InputError, match="counted twice"):
        read(f"hex,n\n{cell},1\n{h3.cell_to_parent(cell, 6)},1\n")


def test_the_100_m_mesh_is_told_from_that_of_250_m(read):
    widths = [
        read(f"{name},n\n5339461111,1\n5339461112,1\n").space.lattice.step[0]
        for name in ("mesh", "mesh100m")
    ]
    assert widths == approx([1 / 320, 1 / 800])


@pytest.mark.parametrize("slip", ["#DIV/0!", "#REF!", "5339461x"])
def test_a_slip_among_codes_is_named_with_its_row(read, slip):
    with pytest.raises(cg.InputError, match=f"row 3 of .*{slip}"):
        read(f"mesh,n\n53394611,5\n{slip},5\n53394612,5\n53394613,5\n")


def test_a_name_may_start_with_a_tilde(write, tmp_path, monkeypatch):
    write({"~counts.csv": long()})
    monkeypatch.chdir(tmp_path)
    assert_city(cg.read("~counts.csv"))


@pytest.mark.parametrize("code", ["53,394,61{}", "53 394 61{}", "5.339461{}E+07", "5339461{}.0"])
def test_mesh_codes_that_were_formatted_as_numbers(read, code):
    data = read(f"mesh;n\n{code.format(1)};5\n{code.format(2)};6\n")
    assert data.space.polygons[0].bounds[:2] == approx((139.7625, 35.675))


def test_json_in_a_fence(read):
    assert_city(read({"a.json": f"```json\n{geojson(n=COUNTS.T.tolist())}\n```\n"}), DEGREES)


def test_ids_that_count_up_are_not_ousted_by_a_code_of_regions(read):
    table = wide("id,region_code,2020,2021", "{id},{row},{a},{b}").replace(",0,", ",2,")
    assert_city(read({"a.csv": table, "b.geojson": geojson(id=[1, 2, 3, 4])}), DEGREES)


def test_a_mark_between_thousands_is_between_large_counts(read):
    table = "hour,x,y,people (thousands)\n1,0,0,5\n2,0,0,x\n3,0,0,5\n1,1,0,1\n2,1,0,1\n3,1,0,1\n"
    assert read(table).counts[1] == approx([5000, 1000])
