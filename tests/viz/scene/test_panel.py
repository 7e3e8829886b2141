import numpy as np
import pytest

import cgmviz as cg
from cgmviz import progress
from cgmviz.methods.registry import METHODS
from cgmviz.viz.scene.arrows import Arrows
from cgmviz.viz.scene.captions import captions
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.span import Span

COUNTS = 100 * np.random.default_rng(0).dirichlet(np.full(6, 20), 7)
DATA = cg.Snapshots(COUNTS, [0, 1, 3, 4, 5, 8, 9], cg.Space.grid(2, 3))


def solved(span, method):
    panel = Panel(span, method)
    panel.solve()
    return panel


def stacked(panel):
    return np.array([panel.frames[frame] for frame in range(panel.span.frame_count)])


@pytest.mark.parametrize("key", METHODS)
def test_frames_are_those_of_reconstruct(key):
    span, method = Span.pair(DATA, 2, 4), METHODS[key]()
    wanted = cg.reconstruct(DATA.select([0, 2, 4, 6]), method).frames(span.times)
    assert stacked(solved(span, method)) == pytest.approx(wanted, abs=1e-4)


def test_hidden_snapshots_change_the_score_but_no_frame():
    counts = COUNTS.copy()
    counts[1::2] = counts[1::2, ::-1]
    other = cg.Snapshots(counts, DATA.times, DATA.space)
    one, two = (solved(Span.whole(data, 2), cg.Gravity(clock="local")) for data in (DATA, other))
    assert np.array_equal(stacked(one), stacked(two))
    assert len(one.misplaced) == 3
    assert one.misplaced != two.misplaced


def test_the_ends_and_the_middle_come_first():
    assert solved(Span.pair(DATA, 0, 1), cg.Barycenter(1)).order[:5] == [0, 60, 30, 15, 45]


def test_cancelled_work_goes_on_where_it_stopped():
    panel = Panel(Span.whole(DATA), cg.CTMC())

    def cancel(fraction):
        if len(panel.results) == 3:
            raise progress.Cancelled

    with progress.watching(cancel), pytest.raises(progress.Cancelled):
        panel.solve()
    assert captions(panel)["busy"]
    early = list(panel.results)
    panel.solve()
    assert panel.results[:3] == early
    assert sorted(panel.order) == list(range(panel.span.frame_count))


def test_the_verdict_sets_the_method_beside_the_linear_blend():
    data = cg.Snapshots([[8, 0], [2, 6], [0, 8]], [0, 1, 2], cg.Space.grid(1, 2))
    words = captions(solved(Span.pair(data, 0, 2), METHODS["previous"]()))
    assert words["verdict"].replace("\u00a0", " ") == "75% misplaced (linear blend: 25%)"
    assert captions(solved(Span.whole(data), cg.CTMC()))["verdict"] == ""


def test_moves_are_the_plans_largest_entries_rows_and_columns():
    panel = solved(Span.pair(DATA, 0, 1), cg.CTMC(q=1))
    plan = cg.interpolate(*COUNTS[:2], DATA.space, cg.CTMC(q=1)).plan()
    largest, own = Arrows(panel), Arrows(panel, 4)
    largest.solve()
    own.solve()
    (overall,), (cell,) = largest.intervals, own.intervals
    assert overall["largest"]["counts"][0] == pytest.approx(plan[~np.eye(6, dtype=bool)].max())
    assert cell["stay"] + np.array([cell["leave"], cell["arrive"]]) == pytest.approx(COUNTS[:2, 4])
    assert set(cell["outward"]["origins"]) == set(cell["inward"]["destinations"]) == {4}
    for flows in (overall["largest"], cell["outward"], cell["inward"]):
        assert flows["counts"] == pytest.approx(plan[flows["origins"], flows["destinations"]])
