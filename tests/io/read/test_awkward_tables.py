"""Invented tables in the manner of statistical offices, city portals and GPS apps."""

import json

import numpy as np
import pandas as pd
import pytest

import cgmviz as cg

# Six places, at three times.
COUNTS = np.array([[1520, 830, 2410, 95, 1275, 640]]) + np.outer(
    [0, 1, 2], [40, -25, 10, 7, -60, 33]
)
CODES = ["0101", "0102", "0103", "0201", "0202", "0203"]
NAMES = ["Älvsby", "Bergö", "Cañada", "Döbra", "Estérel", "Fågelö"]
LON, LAT = 11.5 + 0.02 * (np.arange(6) % 3), 48.1 + 0.02 * (np.arange(6) // 3)
EVERY = [(t, c) for t in range(3) for c in range(6)]


def districts(folder, **columns):
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) * 0.01
    features = [
        {
            "type": "Feature",
            "properties": {name: values[c] for name, values in columns.items()},
            "geometry": {
                "type": "Polygon",
                "coordinates": [np.add(corners, [LON[c], LAT[c]]).tolist()],
            },
        }
        for c in range(6)
    ]
    path = folder / "map.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def written(folder, lines, name="table.csv", encoding="utf-8"):
    (folder / name).write_text("\n".join(lines) + "\n", encoding=encoding)
    return folder / name


def german_office(folder):
    lines = ["Tabelle: 12411-01-01-5", "Bevölkerung - Stichtag 31.12.;;;;", "Fortschreibung;;;;"]
    lines += [";;31.12.2020;31.12.2021;31.12.2022"]
    lines += [";".join([CODES[c], "  " + NAMES[c], *map(str, COUNTS[:, c])]) for c in range(6)]
    lines += ["__________", "© Statistisches Amt, 2023", "Stand: 01.06.2023 / 10:15:02"]
    return written(folder, lines, encoding="cp1252"), districts(folder, AGS=CODES)


def eurostat_flags(folder):
    lines = ["freq,unit,geo\\TIME_PERIOD\t2020 \t2021 \t2022 "]
    for c in range(6):
        values = [
            f"{n} {flag}" for n, flag in zip(COUNTS[:, c], ["", "e" * (c % 2), "p"], strict=True)
        ]
        lines.append("\t".join([f"A,NR,XX{CODES[c][1:]}", *values]))
    ids = [f"XX{code[1:]}" for code in CODES]
    return written(folder, lines, "demo.tsv"), districts(folder, NUTS_ID=ids)


def sdmx(folder):
    lines = ["DATAFLOW,FREQ,REF_AREA,SEX,TIME_PERIOD,OBS_VALUE,UNIT_MULT,OBS_STATUS,DECIMALS"]
    lines += [f"ST:POP(1.0),Q,{CODES[c]},_T,2023-Q{t + 1},{COUNTS[t, c]},0,A,0" for t, c in EVERY]
    return written(folder, lines), districts(folder, code=CODES)


def code_and_name_together(folder):
    lines = ['"region","Folkmängd 2023M01","Folkmängd 2023M02","Folkmängd 2023M03"']
    lines += [",".join([f'"{CODES[c]} {NAMES[c]}"', *map(str, COUNTS[:, c])]) for c in range(6)]
    return written(folder, lines, encoding="latin-1"), districts(folder, kod=CODES, namn=NAMES)


def french_portal(folder):
    lines = [
        "Identifiant;Nom du site;Comptage horaire;Date et heure;Date d'installation;Coordonnées"
    ]
    lines += [
        f"10{c}7;{NAMES[c]};{COUNTS[t, c]};2024-03-05T0{7 + t}:00:00+01:00;2019-0{c + 1}-12;"
        f"{LAT[c]:.2f}, {LON[c]:.2f}"
        for t, c in EVERY
    ]
    return (written(folder, lines),)


def american_portal(folder):
    lines = ["OBJECTID,the_geom,Sensor,Count Date,Pedestrians"]
    times = [f"03/25/2024 {clock}" for clock in ("11:00:00 AM", "12:00:00 PM", "01:00:00 PM")]
    lines += [
        f'{6 * t + c + 1},POINT ({LON[c]:.2f} {LAT[c]:.2f}),S{c},{times[t]},"{COUNTS[t, c]:,}"'
        for t, c in EVERY
    ]
    return (written(folder, lines),)


def places_as_columns(folder):
    lines = [",".join(["Fecha", *NAMES, "Total"])]
    lines += [
        ",".join(map(str, [f"{14 + t}/02/2024", *COUNTS[t], COUNTS[t].sum()])) for t in range(3)
    ]
    return written(folder, lines), districts(folder, barrio=[name.upper() for name in NAMES])


def japanese_workbook(folder):
    rows = [
        ["町丁別人口", *[None] * 4],
        [None] * 5,
        ["地域コード", "地域名", "令和2年", "令和3年", "令和4年"],
    ]
    rows += [[None, "総数", *COUNTS.sum(axis=1)]]
    rows += [[int(CODES[c]), f"{c + 1}丁目", *COUNTS[:, c]] for c in range(6)]
    pd.DataFrame(rows).to_excel(folder / "jinko.xlsx", header=False, index=False)
    return folder / "jinko.xlsx", districts(folder, KEY_CODE=CODES)


@pytest.mark.parametrize(
    "make",
    [
        german_office,
        eurostat_flags,
        sdmx,
        code_and_name_together,
        french_portal,
        american_portal,
        places_as_columns,
    ],
)
def test_a_table_of_counts_opens_with_no_options(make, tmp_path):
    data = cg.read(*make(tmp_path))
    check_counts(data)


def test_years_of_an_era_get_a_question_whose_first_answer_is_right(tmp_path):
    files = japanese_workbook(tmp_path)
    with pytest.raises(cg.InputError, match=r"Pass `count='令和\*年'"):
        cg.read(*files)
    check_counts(cg.read(*files, count="令和*年"))


def check_counts(data):
    x, y = data.space.centres.T
    np.testing.assert_array_equal(data.counts[:, np.lexsort([x, y.round(4)])], COUNTS)


def phone_logger(folder):
    lines = ["device,tst,lat,lon,acc,alt,batt,vel"]
    lines += [
        f"phone{c},{1709622000 + 600 * k},{LAT[c] + 0.001 * k:.5f},{LON[c]:.5f},"
        f"12,{520 + k},{90 - k},4"
        for c in range(6)
        for k in range(18)
    ]
    return written(folder, lines)


def location_history(folder):
    records = [
        {
            "latitudeE7": round(1e7 * (LAT[c] + 0.001 * k)),
            "longitudeE7": round(1e7 * LON[c]),
            "accuracy": 15 + k,
            "deviceTag": 7000 + c,
            "timestamp": f"2024-03-05T0{7 + k // 6}:{k % 6}0:00.000Z",
        }
        for c in range(6)
        for k in range(18)
    ]
    return written(folder, [json.dumps({"locations": records})], "Records.json")


@pytest.mark.parametrize("make", [phone_logger, location_history])
def test_tracks_open_with_no_options_and_count_each_device_once(make, tmp_path):
    data = cg.read(make(tmp_path))
    assert set(data.counts.sum(axis=1)) == {6}
    assert data.timeline.labels[0].startswith("2024-03-05 07:00")
    assert data.space.crs is not None
