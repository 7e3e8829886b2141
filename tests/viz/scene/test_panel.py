import numpy as np
import pytest

import cgmviz as cg
from cgmviz import progress
from cgmviz.methods.registry import METHODS
from cgmviz.viz.scene.arrows import Arrows
from cgmviz.viz.scene.captions import captions, totals_note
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
    assert len(one.scores) == 3
    assert one.scores != two.scores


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


def arrows(panel, cells=None):
    task = Arrows(panel, None if cells is None else np.array(cells))
    task.solve()
    return task.intervals[0]


def test_arrows_are_the_plans_largest_entries_rows_and_columns():
    panel = solved(Span.pair(DATA, 0, 1), cg.CTMC(q=1))
    plan = cg.interpolate(*COUNTS[:2], DATA.space, cg.CTMC(q=1)).plan()
    overall, own = arrows(panel)["largest"], arrows(panel, [4])["largest"]
    assert overall["counts"][0] == pytest.approx(plan[~np.eye(6, dtype=bool)].max())
    assert (np.where(own["inward"], own["destinations"], own["origins"]) == 4).all()
    for flows in (overall, own):
        assert flows["counts"] == pytest.approx(plan[flows["origins"], flows["destinations"]])


def test_many_cells_get_arrows_between_blocks_and_a_region_its_own():
    data = cg.sample("city")
    panel = solved(Span.pair(data, 6, 10), cg.CTMC())
    plan, lattice = panel.results[0].plan(), data.space.lattice
    block = lattice.rows // 2 * 7 + lattice.cols // 2
    overall = arrows(panel)
    assert "between blocks of 4 km" in overall["words"]
    assert overall["words"].endswith(" people")
    for origin, destination, count, _ in zip(*overall["largest"].values(), strict=True):
        between = plan[np.ix_(block == block[origin], block == block[destination])]
        assert count == pytest.approx(between.sum())

    inside = (abs(lattice.rows - 4) < 2) & (abs(lattice.cols - 9) < 2)
    own, gain = arrows(panel, np.flatnonzero(inside)), np.diff(data.counts[[6, 10]] @ inside)[0]
    ends = ((inside, inside), (inside, ~inside), (~inside, inside))
    assert own["moves"] == pytest.approx([plan[np.ix_(*both)].sum() for both in ends])
    assert own["least"] == pytest.approx([0, gain])
    assert (inside[own["largest"]["origins"]] ^ inside[own["largest"]["destinations"]]).all()


@pytest.mark.parametrize("cells", [[0], [0, 1, 3]])
def test_those_who_come_from_the_outside_count_as_arriving(cells):
    counts = np.array([[10.0] * 6, [40, 10, 10, 10, 10, 10]])
    data = cg.Snapshots(counts, [0, 1], DATA.space.with_outside())
    own = arrows(solved(Span.whole(data), cg.CTMC()), cells)
    stay, leave, arrive = own["moves"]
    assert [stay + leave, stay + arrive] == pytest.approx(counts[:, cells].sum(axis=1))
    assert own["least"] == pytest.approx([0, 30])


@pytest.mark.parametrize(
    ("totals", "at", "words"),
    [
        ([100, 101], None, ""),
        ([100, 130], None, "goes from 100 to 130 people: taken as a change in the sample's size"),
        ([130, 100], "anywhere", "goes from 130 to 100 people: people appear and vanish in place"),
        ([100, 0, 50], "edge", "ranges from 0 to 100 people: people come and go over the map's"),
        ([100, 100], "edge", "stays at 100 people"),
    ],
)
def test_the_reading_of_a_changing_total_is_stated(totals, at, words):
    space = DATA.space.with_outside(at) if at else DATA.space
    data = cg.Snapshots(np.outer(totals, np.full(6, 1 / 6)), range(len(totals)), space)
    note = totals_note(Span.whole(data))
    assert words in note if words else note == ""
