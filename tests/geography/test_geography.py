import numpy as np
import pytest

from cgmviz import geography
from cgmviz.geography import Bounds, Lines


@pytest.mark.parametrize(
    ("bounds", "land", "water"),
    [
        (Bounds(139, 35, 141, 36), (139.70, 35.69), (139.85, 35.48)),
        (Bounds(-75, 40, -73, 41), (-74.15, 40.58), (-74.05, 40.50)),
        # Isle Royale, and Lake Superior round it.
        (Bounds(-100, 35, -70, 55), (-88.9, 48.0), (-87.5, 47.7)),
        # Chukotka lies beyond the 180th meridian.
        (Bounds(170, 55, 195, 72), (183, 67), (183, 60)),
    ],
)
def test_land_and_water_are_where_an_atlas_has_them(bounds, land, water):
    assert geography.on_land(np.array([land, water]), bounds).tolist() == [True, False]


def test_a_border_and_a_river_pass_where_they_should():
    def distance(lines, place):
        return np.hypot(*(lines.points - place).T).min()

    assert distance(geography.borders(Bounds(7, 47, 8, 48)), (7.59, 47.59)) < 0.02  # Basel
    assert distance(geography.rivers(Bounds(126, 37, 128, 38)), (126.99, 37.52)) < 0.02  # Seoul


def test_towns_are_found_across_the_180th_meridian():
    towns = geography.towns(Bounds(175, -25, 190, -10))
    places = dict(zip(towns.names, towns.lon_lat[:, 0], strict=True))
    assert (places["Suva"], places["Apia"]) == pytest.approx((178.43, 188.23), abs=0.02)
    assert (np.diff(towns.people) <= 0).all()


def test_a_ring_round_a_box_is_pressed_onto_it_and_one_beside_it_is_dropped():
    turn = np.linspace(0, 2 * np.pi, 200)
    circle = np.column_stack([np.cos(turn), np.sin(turn)])
    rings = Lines.of_lengths(np.vstack([9 * circle, circle + 5]), np.array([200, 200]))
    (ring,) = rings.clamped((-1, -1), (1, 1), fewest=4).each()
    assert len(ring) < 20
    assert {(1, 1), (-1, 1), (-1, -1), (1, -1)} <= set(map(tuple, ring))
