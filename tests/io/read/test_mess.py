"""Ordinary mess in a table gives the clean result."""

import numpy as np
import pytest

from tests.io.read import city
from tests.io.read.city import COUNTS, DEGREES, assert_city, long, noted, wide, with_first

HEADER, *ROWS = long().splitlines()
TWO_ROWS = "lon,lat,Population,\n,,2020,2021"
MESSES = {
    "bom": long().encode("utf-8-sig"),
    "utf-16": long().replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": long().encode("utf-16-be"),
    "cp932": long("日時,経度,緯度,人口").encode("cp932"),
    "cp949": long("일시,경도,위도,인구").encode("cp949"),
    "cp1252": long("Année,Längengrad,Breitengrad,Bevölkerung", times=(2020, 2021)).encode("cp1252"),
    "windows lines": long().replace("\n", "\r\n"),
    "old mac lines": long().replace("\n", "\r"),
    "no last newline": long().rstrip(),
    "decimal commas": long().replace(",", ";").replace(".", ","),
    "declared delimiter": "sep=;\n" + long().replace(",", ";"),
    "trailing delimiters": long(row="{t},{lon},{lat},{n},"),
    "title rows": "Table 3. People, by cell\nUpdated 1 May 2024\n\n" + long(),
    "comments": "# made with a, b and c\n" + long(),
    "second header": long("time,lon,lat,count\nlocal,degrees,degrees,persons"),
    "header over two rows": wide(TWO_ROWS),
    "header over two rows of a sheet": {"a.xlsx": city.xlsx(a="Table 1\n\n" + wide(TWO_ROWS))},
    "blank rows": long().replace("\n", "\n\n,,,\n"),
    "totals row": wide() + "Total,,100,120\n",
    "totals row with no label": wide() + ",,100,120\n",
    "totals column": wide("lon,lat,2020,2021,Total", "{lon},{lat},{a},{b},99"),
    "footnotes": wide() + "\nSource: Statistics Office, Table 3, May\n* provisional\n",
    "case and spaces": long(" TIME , Lon,LAT ,  Count"),
    "shuffled": "\n".join([HEADER, *np.random.default_rng(0).permutation(ROWS)]),
    "header repeated": "\n".join([HEADER, *ROWS[:4], HEADER, *ROWS[4:]]),
    "index column": long(",time,lon,lat,count", "{id},{t},{lon},{lat},{n}"),
    "row names from R": long('"time" "lon" "lat" "n"', '"{n}" "{t}" {lon} {lat} {n}'),
    "percent signs": long(row="{t},{lon},{lat},{n} %"),
    "starred counts": long(counts=with_first("10*")),
    "time on its first row alone": wide("year,lon,lat,n", ",{lon},{lat},{a}").replace(
        "n\n", "n\n2020"
    )
    + wide("2021", ",{lon},{lat},{b}").replace("\n", "", 1),
    "readme beside it": {"a.csv": long(), "README.txt": "Columns: time, lon, lat, count\n1, 2\n"},
    "year in each file's header": {
        "STATPOP2021.csv": wide("lon,lat,B21BTOT", "{lon},{lat},{a}"),
        "STATPOP2022.csv": wide("lon,lat,B22BTOT", "{lon},{lat},{b}"),
    },
}


@pytest.mark.parametrize("mess", MESSES)
def test_mess(read, mess):
    assert_city(read(MESSES[mess]), DEGREES)


@pytest.mark.parametrize(
    ("written", "number"),
    [("1,200", 1200), ("1 200", 1200), ("1'200", 1200), ("1.200,5", 1200.5), ("1.2e3", 1200)],
)
def test_thousands_separators(read, written, number):
    assert_city(read(long(counts=with_first(f'"{written}"'))), counts=with_first(number))


def test_a_formula_that_was_never_worked_out_is_named(read):
    data = read({"a.xlsx": city.xlsx(a=wide(counts=with_first("=5+5")))})
    assert noted(data, "formulas with no saved result")


def test_nodata_pixels(read):
    grids = [[[1, -5, -5]], [[2, 3, -5]]]
    data = read({"a.tif": city.geotiff(grids, nodata=-5)}, missing="zero")
    assert data.counts.tolist() == [[1, 0], [2, 3]]
    assert noted(data, "1 pixel with no data") and data.missing.tolist() == [[0, 1], [0, 0]]


def test_eurostats_bulk_download(read):
    row = "A,NR,{name}\t{a} p\t{b} "
    table = wide("freq,unit,geo\\TIME_PERIOD\t2020 \t2021 ", row).replace("10 p", ": c")
    data = read({"a.tsv": table, "b.geojson": city.geojson(NUTS_ID=city.NAMES)}, missing="zero")
    assert_city(data, DEGREES, with_first(0))


@pytest.mark.parametrize(
    "header",
    ["lon,lat,2020,,2021,\n,,men,women,men,women", ",,2020,,2021,\nlon,lat,men,women,men,women"],
)
def test_groups_under_each_year_stay_apart(read, header):
    table = wide(header, "{lon},{lat},1,{a},2,{b}")
    with pytest.raises(ValueError, match="Which holds the counts"):
        read(table)
    assert_city(read(table, count="* women"), DEGREES, COUNTS)


def test_only_a_guessed_encoding_gets_a_note(read):
    assert not noted(read("x,y,H7,H8,H9\n0,0,1,2,3\n1,0,3,2,1\n"), "UTF-8")
    assert noted(read(MESSES["cp932"]), "was read as cp932")
