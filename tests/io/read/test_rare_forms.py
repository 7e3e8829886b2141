"""Files with an unusual name or wrapping still open."""

import json

import cgmviz as cg
from tests.io.read import city
from tests.io.read.city import COUNTS, DEGREES, assert_city, geojson, long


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


def test_a_name_may_start_with_a_tilde(write, tmp_path, monkeypatch):
    write({"~counts.csv": long()})
    monkeypatch.chdir(tmp_path)
    assert_city(cg.read("~counts.csv"))


def test_json_in_a_fence(read):
    assert_city(read({"a.json": f"```json\n{geojson(n=COUNTS.T.tolist())}\n```\n"}), DEGREES)
