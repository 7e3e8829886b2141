"""Each kind of broken promise is noticed."""

import abc

import click
import numpy as np
import pytest

import cgmviz as cg
from tests.released.checks import flag_breaks, name_breaks, shown, signature_breaks, value_breaks
from tests.released.releases import HERE, recorded

SIGNATURE = [
    {"name": "a", "kind": "POSITIONAL_OR_KEYWORD"},
    {"name": "q", "kind": "POSITIONAL_OR_KEYWORD", "default": 0.01},
]


@pytest.mark.parametrize(
    ("function", "complaint"),
    [
        (lambda a, q=0.01, *, new=None: 0, None),
        (lambda a: 0, "lost the argument q"),
        (lambda a, q=0.02: 0, "defaults to 0.02"),
        (lambda a, q: 0, "q defaults to"),
        (lambda a, *, q=0.01: 0, "q has become keyword-only"),
        (lambda a, new=None, q=0.01: 0, "q has moved"),
        (lambda a, q=0.01, new=None: 0, "new must be optional and keyword-only"),
        (lambda a, q=0.01, *, new: 0, "new must be optional and keyword-only"),
    ],
)
def test_a_changed_signature(function, complaint):
    found = " ".join(signature_breaks(function, SIGNATURE))
    assert complaint in found if complaint else not found


def test_a_changed_class():
    class Changed(abc.ABC):
        @abc.abstractmethod
        def solve(self): ...

    promise = {"bases": ["ValueError"], "dataclass": True, "abstract": [], "members": {"q": None}}
    assert list(name_breaks(Changed, promise)) == [
        "is no longer a ValueError",
        "is no longer a dataclass",
        "makes subclasses define solve",
        "has lost q",
    ]


@pytest.mark.parametrize(
    ("flag", "settings", "complaint"),
    [
        ("--gap", {"default": 1}, None),
        ("--step", {"default": 1}, "has lost --gap"),
        ("--gap", {"default": 2}, "default is 2"),
        ("--gap", {"default": (1, 1), "nargs": 2}, "values is 2"),
        ("--gap", {"default": 1, "type": click.IntRange(0, 1)}, "refuses"),
    ],
)
def test_a_changed_flag(flag, settings, complaint):
    command = click.Command("try", params=[click.Option([flag], **settings)])
    promise = {"--gap": {"values": 1, "repeats": False, "default": 1, "examples": [["2"]]}}
    found = " ".join(flag_breaks(command, promise))
    assert complaint in found if complaint else not found


@pytest.mark.parametrize(
    ("value", "promised"),
    [
        ([1, 2.00001], [1, 2]),
        ([1, np.nan], [1, 2]),
        ([[1, 2]], [1, 2]),
        ({"new": 1}, {"old": 1}),
        (["b", "a"], ["a", "b"]),
        (False, True),
        ("hour", None),
    ],
)
def test_a_changed_result(value, promised):
    assert list(value_breaks(value, promised))
    assert not list(value_breaks(promised, promised))


def test_changed_snapshots():
    exports = HERE / "8b840e4" / "exports"
    promised = recorded("expected.json", exports)["grid-frames.csv"]["read"]
    data = cg.read(exports / "grid-frames.csv")
    east, north = promised["first_centre"]
    for change in ({"unit": "people"}, {"zone": "UTC"}, {"first_centre": [east + 1, north]}):
        assert len(list(value_breaks(data, promised | change))) == 1


@pytest.mark.parametrize("line", ["Hop rate q: 0.35", "Hop rate q: 10.3", "Cost: 0.3", "q", "0.3"])
def test_a_changed_control(line):
    assert shown("q*: 0.3", ["Hop rate q, per hour: 0.3"])
    assert not shown("q*: 0.3", [line])
