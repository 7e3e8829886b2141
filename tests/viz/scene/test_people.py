import numpy as np
import pytest
import shapely

import cgmviz as cg
from cgmviz.viz.scene import Display, Scene
from cgmviz.viz.scene.captions import captions
from cgmviz.viz.scene.headline import headline
from cgmviz.viz.scene.outlines import Outlines
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.span import Span

# Everyone goes from the first of five cells to the last, and is seen half-way.
LINE = cg.Snapshots(900.5 * np.eye(5)[[0, 2, 4]], [0, 1, 2], cg.Space.grid(1, 5))


def shown(scene, index=0, picked=False):
    people = scene.people_of(scene.panels[index], picked)
    return [dots.thinned(scene.per_dot(picked)) for dots in people.dots]


def cells_under(points, space):
    return np.linalg.norm(points[:, None] - Outlines.of(space).centres, axis=2).argmin(axis=1)


def test_one_crowd_goes_round_the_lake_and_the_other_walks_on_it():
    data = cg.sample("lake")
    scene = Scene.solved(Span.pair(data, 0, 8), [cg.CTMC(q=1), cg.Displacement()])
    (walkers,), (gliders,) = shown(scene, 0), shown(scene, 1)
    assert len(walkers) == len(gliders) == 20_000 / scene.per_dot(False)

    def in_the_lake(dots, minute):
        return np.linalg.norm(25 * dots.places_at(minute) - (12.5, 10.5), axis=1) < 4

    assert not any(in_the_lake(walkers, minute).any() for minute in range(41))
    assert in_the_lake(gliders, 20).mean() > 0.9
    for dots in (walkers, gliders):
        np.testing.assert_array_equal(cells_under(dots.places_at(0), data.space), dots.origins)
        np.testing.assert_array_equal(
            cells_under(dots.places_at(40), data.space), dots.destinations
        )


def test_a_dot_stands_for_as_many_in_every_panel_and_interval():
    data = cg.Snapshots([[9e3, 1e3], [8e3, 2e3], [2e3, 8e3]], [0, 1, 3], cg.Space.grid(1, 2))
    scene = Scene.solved(Span.whole(data), [cg.CTMC(q=1e-4), cg.CTMC(q=50)])
    per_dot = scene.per_dot(False)
    # With rare hops only those move who must, and with frequent ones everybody does.
    for index, movers in enumerate([(1e3, 6e3), (1e4, 1e4)]):
        assert [len(dots) * per_dot for dots in shown(scene, index)] == pytest.approx(movers, 0.02)
    early, late = shown(scene)
    assert early.opacity_at(2).max() == late.opacity_at(0.3).max() == 0 < late.opacity_at(2).max()


def test_without_journeys_dots_stay_put_and_follow_the_counts():
    scene = Scene.solved(Span.pair(LINE, 0, 2), [cg.Barycenter(1, cost="squared")])
    (dots,), panel = shown(scene), scene.panels[0]
    assert "No journeys" in captions(panel)["dotNote"]
    np.testing.assert_array_equal(dots.places_at(0), dots.places_at(2))
    home = cells_under(dots.places_at(0), LINE.space)
    least = np.min(list(panel.frames.values()), axis=0)
    for frame in (0, 30, 60):
        seen = np.bincount(home, dots.opacity_at(frame / 30), 5) * scene.per_dot(False)
        np.testing.assert_allclose(least + seen, panel.frames[frame], atol=0.15 * 900)


@pytest.mark.parametrize(
    "pick", [{"cell": "r1c9"}, {"region": (0.5, 0, 0.9, 0, 0.9, 0.3, 0.5, 0.3)}]
)
def test_picked_cells_show_those_who_leave_and_those_who_arrive(pick):
    data = cg.sample("city")
    scene = Scene.solved(Span.pair(data, 6, 10), [cg.CTMC()], Display(**pick))
    inside = np.isin(np.arange(data.space.size), scene.picked)
    assert inside.sum() == (1 if "cell" in pick else 24)
    plan = scene.panels[0].results[0].plan()
    crossings = [dots.crossing(scene.picked) for dots in shown(scene, picked=True)]
    assert all((leave ^ arrive).all() for leave, arrive in crossings)
    drawn = np.hstack(crossings).sum(axis=1) * scene.per_dot(True)
    truth = [plan[inside][:, ~inside].sum(), plan[~inside][:, inside].sum()]
    np.testing.assert_allclose(drawn, truth, atol=0.1 * max(truth))


def test_dots_rest_inside_cells_of_any_shape():
    ring = shapely.box(0, 0, 9, 9).difference(core := shapely.box(1, 1, 8, 8))
    data = cg.Snapshots([[500, 0], [0, 500]], [0, 1], cg.Space.from_polygons([ring, core]))
    (dots,) = shown(Scene.solved(Span.whole(data), [cg.CTMC()]))
    assert shapely.contains_xy(ring, *9 * dots.places_at(0).T).all()
    assert shapely.contains_xy(core, *9 * dots.places_at(1).T).all()


def test_where_nobody_moves_there_are_no_dots():
    still = cg.Snapshots([[5, 3]] * 2, [0, 1], cg.Space.grid(1, 2))
    assert Scene.solved(Span.whole(still), [cg.Displacement(), cg.Linear()]).per_dot(False) is None


def said(methods, data=LINE):
    span = Span.pair(data, 0, len(data.times) - 1)
    return headline(Scene.solved(span, methods, Display(people=False), still=True).panels)


@pytest.mark.parametrize("order", [1, -1])
def test_the_headline_names_whichever_method_the_data_favours(order):
    methods = [cg.Displacement(), cg.Linear()][::order]
    assert said(methods)[1:] == (
        "here Displacement is nearer the truth",
        ", with 0% of people in the wrong cell against 100%.",
    )
    fading = cg.Snapshots([[8, 0, 0], [3, 2, 3], [0, 0, 8]], [0, 1, 2], cg.Space.grid(1, 3))
    assert said(methods, fading)[1:] == (
        "here the linear blend is nearer the truth",
        ", with 25% of people in the wrong cell against 75%.",
    )
    assert "blend does better still (25%)" in said([cg.Displacement(), cg.Previous()], fading)[2]


def test_the_headline_claims_no_more_than_is_known():
    assert "about equally near" in said([cg.CTMC(0.01), cg.CTMC(0.011)]).finding
    assert "no truth to check" in said([cg.CTMC(), cg.Linear()], LINE.select([0, 2])).evidence
    assert said([None]) == ("", "", "")
    unsolved = [Panel(Span.pair(LINE, 0, 2), method) for method in (cg.CTMC(), cg.Displacement())]
    assert "".join(headline(unsolved)) == (
        "The CTMC walks people from cell to cell, while Displacement sends them in straight lines…"
    )


@pytest.mark.parametrize("methods", [[cg.Linear()], [cg.CTMC(), cg.Linear()]])
def test_nothing_praises_an_estimate_whose_total_is_far_off(methods):
    data = cg.Snapshots([[100, 100], [1000, 1000], [100, 100]], [0, 1, 2], cg.Space.grid(1, 2))
    panels = Scene.solved(Span.pair(data, 0, 2), methods).panels
    for words in ["".join(headline(panels)), *(captions(panel)["verdict"] for panel in panels)]:
        assert "off by 90%" in words
        assert not any(praise in words for praise in ("misplaced", "wrong cell", "nearer"))
