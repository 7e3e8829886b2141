from datetime import timedelta

import pandas as pd
import pytest

import cgmviz as cg
from cgmviz.io.export.window import Window, usual_steps, window_times
from cgmviz.model import Timeline

HOURS = Timeline.of([6, 7, 8, 9, 10], "hour")
YEARS = Timeline.of([2000, 2010, 2020], "year")
ONE_DAY = Timeline.of(pd.date_range("2024-03-01 06:00", periods=5, freq="h"))
# The clocks go forward on the second day.
SPRING = Timeline.of(pd.date_range("2024-03-30 12:00", periods=4, freq="D", tz="Europe/Helsinki"))


@pytest.mark.parametrize(
    ("line", "arguments", "expected"),
    [
        (HOURS, (), ["06:00", "07:00", "08:00", "09:00", "10:00"]),
        (HOURS, ("06:30", 8.25), ["06:30", "07:00", "08:00", "08:15"]),
        (HOURS, (7, 8, "25 minutes"), ["07:00", "07:25", "07:50", "08:00"]),
        (HOURS, (7, 8, timedelta(minutes=20)), ["07:00", "07:20", "07:40", "08:00"]),
        (HOURS, ("9", None, "0.5"), ["09:00", "09:30", "10:00"]),
        (HOURS, (7, 8, "3h"), ["07:00", "08:00"]),
        (YEARS, ("2005", 2015, 5), ["2005", "2010", "2015"]),
        (ONE_DAY, ("7:00", "07:30", "15min"), [f"2024-03-01 07:{m}" for m in ("00", "15", "30")]),
        (SPRING, (None, "2024-04-01 12:00", "1d"), list(SPRING.labels[:3])),
    ],
)
def test_a_window_is_cut_into_steps(line, arguments, expected):
    assert [line.label(time) for time in window_times(line, *arguments)] == expected


@pytest.mark.parametrize(
    ("line", "arguments", "words"),
    [
        (HOURS, (9, 7), "start before it ends"),
        (HOURS, ("05:00",), "from 06:00 to 10:00, but got '05:00'"),
        (HOURS, (7, 9, "0min"), "above 0"),
        (HOURS, (7, 9, "often"), "such as 15min"),
        (HOURS, (7, 9, "0.001s"), "limited to 100,000 times"),
        (YEARS, (None, None, "15min"), "no length in minutes"),
        (ONE_DAY, (None, None, 15), "such as 15min"),
        (SPRING, ("07:00",), "ISO date"),
    ],
)
def test_a_wrong_window_is_refused(line, arguments, words):
    with pytest.raises(cg.InputError, match=words):
        window_times(line, *arguments)


@pytest.mark.parametrize("line", [HOURS, YEARS, ONE_DAY, SPRING])
def test_every_label_and_step_on_offer_is_understood(line):
    assert [window_times(line, label)[0] for label in line.labels[:-1]] == list(line.times[:-1])
    sizes = [len(window_times(line, step=step)) for step in usual_steps(line)]
    assert len(sizes) > 3 and sizes == sorted(sizes, reverse=True)


def test_without_a_step_the_usual_frames_are_kept():
    assert Window("07:10", 8).among([7, 7.25, 7.5, 8, 8.5], HOURS) == [7 + 1 / 6, 7.25, 7.5, 8]


AUTUMN = pd.date_range("2024-10-27 02:00", periods=4, freq="h", tz="Europe/Helsinki")


def blend(times, unit=None):
    counts = [[0, 1], [60, 1], [120, 1], [180, 1]]
    data = cg.Snapshots(counts, times, cg.Space.grid(1, 2), time_unit=unit)
    return cg.reconstruct(data, cg.Linear())


@pytest.mark.parametrize(("times", "unit"), [([2, 3, 4, 5], "hour"), (AUTUMN, None)])
def test_a_series_takes_clock_times_and_keeps_their_zone(times, unit):
    series = blend(times, unit)
    assert series.at("02:20")[0] == pytest.approx(20)
    assert series.between("02:00", "02:30").start == times[0]
    assert series.snapshots(["02:00"]).times[0] == times[0]
    with pytest.raises(cg.InputError, match=r"For one, use at\(\)"):
        series.frames("02:20")


def test_the_hour_that_comes_twice_is_told_apart_by_its_offset():
    series = blend(AUTUMN)
    labels = series.data.timeline.labels
    assert [label[11:] for label in labels] == ["02:00", "03:00+03:00", "03:00+02:00", "04:00"]
    assert series.frames(labels)[:, 0] == pytest.approx([0, 60, 120, 180])
    with pytest.raises(cg.InputError, match=r"comes twice.*T03:30:00\+03:00"):
        series.at("03:30")
