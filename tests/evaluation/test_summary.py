import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cgmviz.evaluation.summary import by_time_of_day, paired, ranking, verdict
from cgmviz.model import Timeline

BLEND = np.array([0.10, 0.30, 0.20, 0.20])
WOBBLE = np.array([0.01, -0.01, 0.01, -0.01])


def scores(**errors):
    rows = [(name, t, e, 2 * e, 1.0) for name, row in errors.items() for t, e in enumerate(row)]
    return pd.DataFrame(rows, columns=["method", "time", "misplaced", "mape", "seconds"])


def test_interval_is_students_for_unrelated_times_and_wider_for_a_run_of_like_ones():
    differences = np.array([1.0, -2, 3, -1, 2, -3, 4, 0])
    low, high = stats.ttest_1samp(differences, 0).confidence_interval()
    assert paired(differences).margin == pytest.approx((high - low) / 2)
    assert paired(np.sort(differences)).margin > 2 * paired(differences).margin


def test_ranking_pairs_each_time_with_linear():
    table = ranking(scores(Bad=BLEND + 0.1, Linear=BLEND, Good=BLEND - 0.05 + WOBBLE), "Linear")
    assert list(table.index) == ["Good", "Linear", "Bad"]
    np.testing.assert_allclose(table["difference"], [-0.05, 0, 0.1])
    assert table.loc["Linear", "spread"] == pytest.approx(np.std(BLEND, ddof=1))
    assert list(table["wins"]) == [4, 0, 0]
    assert list(table["clear"]) == [True, False, True]


@pytest.mark.parametrize(
    ("errors", "sentence"),
    [
        (
            {"A": BLEND - 0.05},
            "A is best: its misplaced share of 15.0% is 25% below the linear blend's 20.0%.",
        ),
        (
            {"A": BLEND - 0.05, "B": BLEND - 0.049 + WOBBLE},
            "20.0%, though its lead over B is within the noise.",
        ),
        (
            {"A": BLEND - 0.001 + WOBBLE},
            "A has the lowest misplaced share, 19.9% against 20.0% for the plain linear blend, "
            "but the difference is within the noise.",
        ),
        (
            {"A": BLEND + 0.05},
            "The plain linear blend wins, with a misplaced share of 20.0% against 25.0% for A.",
        ),
        ({"A": BLEND + 0.001 + WOBBLE}, "20.1% for A, but the difference is within the noise."),
        ({"A": BLEND - 1e-12}, "linear blend: A ties with its misplaced share of 20.0%."),
    ],
)
def test_verdicts(errors, sentence):
    assert verdict(scores(**errors, Linear=BLEND), "Linear").endswith(sentence)


def test_one_hidden_snapshot_is_never_a_clear_win():
    assert "cannot tell that from noise" in verdict(scores(A=[0.0], Linear=[0.5]), "Linear")


@pytest.mark.parametrize("dated", [False, True])
def test_the_papers_parts_of_the_day(dated):
    times = pd.date_range("2020-01-01", periods=48, freq="h") if dated else np.arange(48.0)
    table = scores(Linear=np.arange(48.0) % 24).assign(time=times)
    parts = by_time_of_day(table, Timeline.of(times, "hour"), "misplaced").set_index("hours")
    assert parts["mean"].to_dict() == {
        "All": 11.5, "1–3": 2, "4–7": 5.5, "8–11": 9.5, "12–15": 13.5, "16–19": 17.5, "20–22": 21
    }  # fmt: skip
    assert parts.loc["1–3", "std"] == pytest.approx(np.std([1, 2, 3] * 2, ddof=1))


@pytest.mark.parametrize("times", [range(4), pd.date_range("2020-01-01", periods=4, freq="D")])
def test_no_parts_of_the_day_without_hours(times):
    table = scores(Linear=BLEND).assign(time=times)
    assert by_time_of_day(table, Timeline.of(times), "misplaced") is None
