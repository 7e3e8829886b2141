"""One small invented input for each kind of fault, with the answer that it was built from."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

import cgmviz as cg
from cgmviz.model import earth

CASES = Path(__file__).parent / "cases"


def is_time(time, expected):
    if isinstance(expected, int):
        return time in (expected, pd.Timestamp(expected, 1, 1) if expected > 1000 else None)
    return time == pd.Timestamp(expected)


def within(value, expected, rel=0):
    if isinstance(expected, list):
        return expected[0] <= value <= expected[1]
    return value == approx(expected, rel=rel)


def check(data, case):
    space, tolerance = data.space, case.get("tolerance", 1e-6)
    facts = {"cells": space.size, "times": len(data.times), "total": data.counts.sum()}
    for name, value in facts.items():
        assert name not in case or within(value, case[name], tolerance), (name, value)
    if "totals" in case:
        assert data.counts.sum(axis=1) == approx(case["totals"], rel=tolerance)
    if "cell_totals" in case:
        totals = dict(zip(space.ids, data.counts.sum(axis=0), strict=True))
        assert {cell: totals[cell] for cell in case["cell_totals"]} == approx(case["cell_totals"])
    for name, time in (("first_time", data.times[0]), ("last_time", data.times[-1])):
        assert name not in case or is_time(time, case[name]), (name, time)
    if "cell_width" in case:
        assert within(space.cell_width, case["cell_width"], 0.02)
    if "busiest" in case:
        x, y = earth.transform(np.array([case["busiest"]]), earth.LON_LAT, space.crs)[0]
        assert shapely.contains_xy(space.polygons[data.counts.sum(axis=0).argmax()], x, y)
    if "note" in case:
        assert case["note"].lower() in " ".join(data.notes).lower()


@pytest.mark.parametrize("name", sorted(path.parent.name for path in CASES.glob("*/expected.json")))
def test_case(name):
    case = json.loads((CASES / name / "expected.json").read_text(encoding="utf-8"))
    case = {"options": {}} | {field: value for field, value in case.items() if value is not None}
    files = [CASES / name / file for file in case["files"]]
    try:
        data = cg.read(*files, **case["options"])
    except cg.InputError as question:
        assert case["or_ask"] and all(word in str(question) for word in case["ask"]), question
        if not case.get("answer"):
            return
        data = cg.read(*files, **case["options"], **case["answer"])
        case.pop("note", None)
    check(data, case)
