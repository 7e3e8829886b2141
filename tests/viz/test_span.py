import numpy as np
import pytest

import cgmviz as cg
from cgmviz.viz import span as spans
from cgmviz.viz.span import Span


def series(times, **options):
    counts = np.random.default_rng(0).uniform(1, 9, (len(times), 3))
    return cg.Snapshots(counts, times, cg.Space.grid(1, 3), **options)


@pytest.mark.parametrize("count", [2, 3, 8, 24, 62, 168])
@pytest.mark.parametrize("step", [1, 2, 3])
def test_frames_cover_the_span_once_and_meet_every_snapshot(count, step):
    data = series(np.cumsum(np.random.default_rng(1).uniform(0.5, 2, count)))
    span = Span.whole(data, min(step, count - 1))
    assert span.frame_count > 60
    assert [span.times[span.frame_of(k)] for k in span.snapshots] == list(
        data.times[: span.last + 1]
    )
    covered = []
    for interval in span.intervals:
        frames, ts = span.frames_in(interval)
        start, end = data.times[[span.visible[interval], span.visible[interval + 1]]]
        assert start + ts * (end - start) == pytest.approx(np.array(span.times)[frames])
        covered += list(frames)
    assert covered == list(range(span.frame_count))


def test_a_pair_hides_what_lies_between_and_keeps_its_rhythm():
    span = Span.pair(series(range(24), time_unit="hour"), 7, 10)
    assert list(span.visible) == [1, 4, 7, 10, 13, 16, 19, 22]
    assert span.hidden == (8, 9)
    assert span.labels[::30] == ("07:00", "08:30", "10:00")


def test_the_linear_baseline_follows_uneven_times():
    data = cg.Snapshots([[8, 0], [4, 4], [0, 8]], [0, 1, 4], cg.Space.grid(1, 2))
    assert Span.pair(data, 0, 2).linear_score.misplaced == pytest.approx(0.25)


@pytest.mark.parametrize("pair", [(1, 1), (2, 1), (-1, 1), (0, 3)])
def test_a_pair_must_be_in_order_and_in_range(pair):
    with pytest.raises(cg.InputError, match="two different snapshots in order"):
        Span.pair(series(range(3)), *pair)


def test_too_many_values_are_refused_with_the_remedies(monkeypatch):
    monkeypatch.setattr(spans, "MAX_VALUES", 200)
    data = series(range(24))
    with pytest.raises(cg.InputError, match=r"3 cells in 93 frames.*Coarsen.*one pair"):
        Span.whole(data)
    assert Span.pair(data, 0, 1).frame_count == 61
