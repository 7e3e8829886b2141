import pytest

import cgmviz as cg
from cgmviz.ui.wording import spoken


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Give at least `moving=0.185`.", "Give at least “Share who move” at 18.5%."),
        ("Too short for `mean_trip=8300`.", "Too short for “Mean trip” at 8.3 km."),
        ("Pass a larger step, or pass `crs`.", "Pass a larger step, or set “Coordinate system”."),
        ("Try `rates='equal'`.", "Try “Rates” at “Equal”."),
        ("Give that number as `total`.", "Give that number as “People observed”."),
        ("There is no `unknown=3`.", "There is no unknown=3."),
    ],
)
def test_a_setting_is_named_as_its_control_is(message, expected):
    assert spoken(message, cg.sample("city").space) == expected
