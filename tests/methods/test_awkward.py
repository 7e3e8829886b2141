"""One table of awkward cases, run through every registered method."""

import numpy as np
import pytest

import cgmviz as cg
from cgmviz.methods.registry import METHODS, format_method, parse_method
from tests.dense import misfit

pytestmark = pytest.mark.filterwarnings("error")

_RNG = np.random.default_rng(0)
A, B = _RNG.integers(1, 50, (2, 15))
SPARSE_A, SPARSE_B = _RNG.integers(1, 50, (2, 64)) * (_RNG.random((2, 64)) < 0.08)


def even(a, b, total):
    return a / a.sum() * total, b / b.sum() * total


CASES = {
    "mostly empty": ((8, 8), *even(SPARSE_A, SPARSE_B, 100)),
    "single cells far apart": ((2, 18), np.eye(36)[0], np.eye(36)[-1]),
    "a equals b": ((3, 5), A, A),
    "one cell in all": ((1, 1), [3], [3]),
    "3 by 5": ((3, 5), *even(A, B, 100)),
    "float32": ((3, 5), *np.float32(even(A, B, 100))),
    "integers": ((3, 5), A, A[::-1]),
    "bytes": ((3, 5), np.uint8(5 * A), np.uint8(5 * A[::-1])),
    "tiny total": ((3, 5), *even(A, B, 1e-6)),
    "huge total": ((3, 5), *even(A, B, 1e9)),
    "unequal totals": ((3, 5), A, 40 * B),
    "counts from 1e-12 to 1": ((3, 5), np.logspace(-12, 0, 15), np.logspace(0, -12, 15)),
}
EXTREMES = [
    *(f"{key}:q={q}" for key in ("ctmc", "gravity") for q in (1e-8, 100)),
    "path:q=1e-08",
    "path:nodes=402,q=100",
    "ctmc:neighbours=8",
    "barycenter:epsilon=0",
    "barycenter:epsilon=0.01",
    "barycenter:cost=squared,debiased=yes",
]
NOISY = [
    f"{key}:noise={noise}"
    for key in ("ctmc", "path", "gravity")
    for noise in ("poisson:900people:paper", "gaussian:0.01:paper")
]
TIMES = np.array([0, 0.25, 0.5, 1])


# Every method meets every case. Its other settings share the cases out, a third to each.
PAIRS = [(text, name) for text in METHODS for name in CASES]
PAIRS += [(text, name) for k, text in enumerate(EXTREMES + NOISY) for name in [*CASES][k % 3 :: 3]]


@pytest.mark.parametrize(("text", "name"), PAIRS)
def test_frames_are_sound(text, name):
    shape, a, b = CASES[name]
    result = cg.interpolate(a, b, cg.Space.grid(*shape), parse_method(text))
    frames = result.frames(TIMES)

    first, last = np.sum(a, dtype=float), np.sum(b, dtype=float)
    totals = (first + last) / 2 if text in NOISY else first + TIMES * (last - first)
    if text == "previous":
        totals = np.where(TIMES < 1, first, last)
    assert result.converged
    assert frames.dtype == np.float64
    assert (frames >= 0).all()
    np.testing.assert_allclose(frames.sum(axis=1), totals, rtol=1e-8)
    if name == "unequal totals" and result.has_flows:
        assert any("totals differ" in note for note in result.notes)
    if text not in NOISY and not text.startswith(("barycenter", "previous")):
        assert misfit(frames[0], np.float64(a)) < 1e-8
        assert misfit(frames[-1], np.float64(b)) < 1e-8
        assert misfit(result.at(1 - 1e-12), np.float64(b)) < 1e-7


@pytest.mark.parametrize("key", METHODS)
@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        ([1, -1, 1], "non-negative"),
        ([1, np.nan, 1], "finite"),
        ([1, np.inf, 1], "finite"),
        (np.ma.masked_equal([1, 9, 1], 9), "finite"),
        ([0, 0, 0], "positive total"),
        ([1, 1], "shape"),
        ([[1, 1, 1]], "shape"),
        (["a", "b", "c"], "numbers"),
    ],
)
def test_bad_counts_are_refused(key, counts, cause):
    for ends in ((counts, [1, 1, 1]), ([1, 1, 1], counts)):
        with pytest.raises(cg.InputError, match=cause):
            cg.interpolate(*ends, cg.Space.grid(1, 3), METHODS[key]())


@pytest.mark.parametrize("value", [-1, np.nan, np.inf, "many"])
@pytest.mark.parametrize(
    ("key", "name"), [(key, p.name) for key, kind in METHODS.items() for p in kind.parameters]
)
def test_bad_settings_are_refused(key, name, value):
    with pytest.raises(cg.InputError, match=name):
        METHODS[key](**{name: value})


@pytest.mark.parametrize("key", METHODS)
@pytest.mark.parametrize("t", [-0.1, 1.1, np.nan, "soon"])
def test_times_outside_the_interval_are_refused(key, t):
    with pytest.raises(cg.InputError, match="t must"):
        cg.interpolate([1, 2], [2, 1], cg.Space.grid(1, 2), METHODS[key]()).at(t)


@pytest.mark.parametrize("text", [*METHODS, *EXTREMES, *NOISY])
def test_a_method_s_text_reads_back(text):
    assert format_method(parse_method(text)) == text
