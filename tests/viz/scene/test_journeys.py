import numpy as np
import pytest
import shapely

import cgmviz as cg
from cgmviz.viz.scene import Scene
from cgmviz.viz.scene.network import network_lines
from cgmviz.viz.span import Span

SIDE = 12
GRID = cg.Space.grid(SIDE, SIDE)
LEFT, BOTTOM, RIGHT, TOP = GRID.bounds
# Both run through cells, off their borders and centres, and leave a gap at opposite ends.
WALLS = shapely.multilinestrings(
    [
        [(LEFT + 3.8, BOTTOM - 1), (LEFT + 3.8, TOP - 2)],
        [(LEFT + 7.3, BOTTOM + 2), (LEFT + 7.3, TOP + 1)],
    ]
)


def dots_of(method, space, first=None, last=None):
    """Everyone goes from the two western columns to the two eastern ones."""
    x = GRID.centres[:, 0]
    first = 100.0 * (x < LEFT + 2) if first is None else first
    last = 100.0 * (x > RIGHT - 2) if last is None else last
    scene = Scene.solved(Span.whole(cg.Snapshots([first, last], [0, 1], space)), [method])
    return scene.people[0].dots[0]


def on_ground(points):
    return (LEFT, TOP) + points * (SIDE, -SIDE)


def tracks(dots):
    return np.array([shapely.LineString(on_ground(line)) for line in dots.tracks.each()])


@pytest.mark.parametrize("duration", [0.1, 0.5])
def test_dots_leave_at_their_own_times(duration):
    dots = dots_of(cg.CTMC(q=1, duration=duration), GRID)
    for t in (0.3, 0.5, 0.7):
        gone = (dots.places_at(t) != dots.places_at(0)).any(axis=1)
        there = (dots.places_at(t) == dots.places_at(1)).all(axis=1)
        wanted = np.clip(np.array([t, t - duration]) / (1 - duration), 0, 1)
        assert [gone.mean(), there.mean()] == pytest.approx(wanted, abs=0.07)


@pytest.mark.parametrize("method", [cg.CTMC(q=1), cg.CTMC(q=150), cg.Displacement()], ids=str)
def test_no_dot_crosses_a_wall(method):
    assert shapely.intersects(tracks(dots_of(method, GRID)), WALLS).all()
    dots = dots_of(method, GRID.with_barriers(WALLS))
    assert not shapely.intersects(tracks(dots), WALLS).any()
    assert all((np.diff(times) >= 0).all() for times in np.split(dots.times, dots.tracks.starts))


@pytest.mark.parametrize("method", [cg.CTMC(), cg.Displacement()], ids=str)
def test_dots_cross_a_wall_on_the_line_of_its_route(method):
    wall = shapely.LineString([(LEFT + 6, BOTTOM - 1), (LEFT + 6, TOP + 1)])
    rail = shapely.LineString([(LEFT + 1, BOTTOM + 1.2), (RIGHT - 1, TOP - 3.1)])
    dots = dots_of(method, GRID.with_barriers(wall).with_routes(rail))
    crossings = shapely.intersection(tracks(dots), wall)
    assert not shapely.is_empty(crossings).any()
    assert shapely.distance(shapely.points(shapely.get_coordinates(crossings)), rail).max() < 0.01


def test_the_network_is_drawn_where_it_lies():
    block = shapely.box(LEFT + 2, BOTTOM + 2, LEFT + 4, BOTTOM + 5)
    rail = shapely.LineString([(LEFT, BOTTOM + 1), (RIGHT, TOP - 3)])
    river = shapely.box(LEFT + 7.9, BOTTOM - 1, LEFT + 8.1, TOP + 1)
    assert network_lines(GRID) == ({}, {})
    space = GRID.with_barriers(block).with_water(river)
    fills, strokes = network_lines(space)
    for kind, shape in (("barrier", block), ("water", river)):
        assert shapely.Polygon(on_ground(fills[kind].points)).hausdorff_distance(shape) < 1e-9
    assert on_ground(strokes["ferry"].points)[:, 0] == pytest.approx([LEFT + 7.5, LEFT + 8.5])
    drawn = on_ground(network_lines(space.with_routes(rail)).strokes["route"].points)
    assert shapely.LineString(drawn).hausdorff_distance(rail) < 1e-9


@pytest.mark.parametrize("at", ["anywhere", "edge"])
def test_dots_appear_and_vanish_in_place_or_beyond_the_edge(at):
    crowd = 100.0 * (np.hypot(*(GRID.centres - GRID.centres.mean(axis=0)).T) < 2)
    for counts, unseen, seen in (((0 * crowd, crowd), 0, 1), ((crowd, 0 * crowd), 1, 0)):
        dots = dots_of(cg.CTMC(), GRID.with_outside(at), *counts)
        assert dots.people == pytest.approx(crowd.sum())
        assert dots.opacity_at(unseen).max() == 0 < dots.opacity_at(seen).min()
        on_map = shapely.contains_xy(
            shapely.box(*GRID.bounds), *on_ground(dots.places_at(unseen)).T
        )
        assert (on_map == (at == "anywhere")).all()
