import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

import cgmviz as cg
from cgmviz.evaluation.summary import by_time_of_day, has_hours, paired, rank, standings, verdict
from cgmviz.model import Timeline

BLEND = np.array([0.10, 0.30, 0.20, 0.20] * 2)
WOBBLE = np.array([0.01, -0.01] * 4)


def scores(**errors):
    rows = [
        (name, t, e, 2 * e, 1.0, 0.0) for name, row in errors.items() for t, e in enumerate(row)
    ]
    columns = ["method", "time", "misplaced", "mape", "seconds", "total_error"]
    return pd.DataFrame(rows, columns=columns)


def test_interval_ends_where_an_exact_sign_flip_test_starts_to_reject():
    differences = np.random.default_rng(0).normal(1, 2, 8)
    _, low, high = paired(differences)

    def rejects(shift):
        test = stats.permutation_test([differences - shift], np.mean, permutation_type="samples")
        return test.pvalue <= 0.05

    assert [rejects(end + nudge) for end in (low, high) for nudge in (-1e-6, 1e-6)] == [
        True, False, False, True
    ]  # fmt: skip


@pytest.mark.parametrize(("count", "alike"), [(7, 0), (22, 0.3), (166, 0.6)])
def test_noise_is_seldom_called_a_difference(count, alike):
    noise = lfilter([1], [1, -alike], np.random.default_rng(1).standard_t(3, (400, count)))
    assert 0 < np.mean([paired(row).clear for row in noise]) < 0.09


def test_losing_every_time_is_clear_even_if_one_rush_hour_dwarfs_the_rest():
    assert paired(np.r_[np.full(9, 0.01), 1, 3, 2, np.full(10, 0.01)]).clear


def test_standings_in_words():
    table = rank(scores(Linear=BLEND, Good=BLEND - 0.05, Same=BLEND + WOBBLE), "Linear")
    words = standings(table, "Linear", "misplaced")
    assert list(words.loc["Good"]) == [
        "15.0% ± 7.6%", "−25% (−25 to −25)", "better", "8 of 8", "1.0 s"
    ]  # fmt: skip
    assert list(words.loc["Same"])[2:4] == ["within noise", "4 of 8"]
    perfect = standings(rank(scores(Linear=[0.0], A=[0.02]), "Linear"), "Linear", "mape")
    assert list(perfect.loc["A"])[:3] == ["2.00%", "+2.0 points", "too few to tell"]


def test_an_interval_never_saves_more_than_the_whole_error():
    blend = np.r_[np.full(6, 0.01), 0.5, 0.6]
    table = rank(scores(Linear=blend, Good=blend / 10), "Linear")
    assert table.loc["Good", "low"] < -blend.mean()
    words = standings(table, "Linear", "misplaced")
    assert words.loc["Good", "Against linear"].startswith("−90% (−100 to ")


def test_rank_pairs_each_time_with_linear():
    table = rank(scores(Bad=BLEND + 0.1, Linear=BLEND, Good=BLEND - 0.05 + WOBBLE), "Linear")
    assert list(table.index) == ["Good", "Linear", "Bad"]
    np.testing.assert_allclose(table["difference"], [-0.05, 0, 0.1])
    assert table.loc["Linear", "spread"] == pytest.approx(np.std(BLEND, ddof=1))
    assert list(table["wins"]) == [8, 0, 0]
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


def test_five_hidden_snapshots_are_never_a_clear_win():
    sentence = verdict(scores(A=[0.0] * 5, Linear=[0.5] * 5), "Linear")
    assert sentence.endswith("it takes 6 hidden snapshots, not 5, to tell that from noise.")


@pytest.mark.parametrize("dated", [False, True])
def test_the_papers_parts_of_the_day(dated):
    times = pd.date_range("2020-01-01", periods=48, freq="h") if dated else np.arange(48.0)
    table = scores(Linear=np.arange(48.0) % 24).assign(time=times)
    parts = by_time_of_day(table, Timeline.of(times, "hour"), "misplaced").set_index("hours")
    assert has_hours(Timeline.of(times, "hour"))
    assert parts["mean"].to_dict() == {
        "All": 11.5, "1–3": 2, "4–7": 5.5, "8–11": 9.5, "12–15": 13.5, "16–19": 17.5, "20–22": 21
    }  # fmt: skip
    assert parts.loc["1–3", "std"] == pytest.approx(np.std([1, 2, 3] * 2, ddof=1))


@pytest.mark.parametrize("times", [range(4), pd.date_range("2020-01-01", periods=4, freq="D")])
def test_no_parts_of_the_day_without_hours(times):
    assert not has_hours(Timeline.of(times))


def test_no_verdict_praises_an_estimate_whose_total_is_far_off():
    data = cg.Snapshots([[100, 100], [1000, 1000], [100, 100]], range(3), cg.Space.grid(1, 2))
    found = cg.evaluate(data, {"Linear": cg.Linear(), "CTMC": cg.CTMC()})
    assert found["total_error"].tolist() == pytest.approx([0.9, 0.9])
    assert verdict(found, "Linear").startswith("No method recovers the hidden totals.")
    words = standings(rank(found, "Linear"), "Linear", "misplaced")
    assert words.loc["CTMC", ["Total off by", "Verdict"]].tolist() == ["90%", "total far off"]


def test_a_winner_with_a_wrong_total_is_not_called_best():
    found = scores(Linear=BLEND, A=BLEND - 0.05)
    found.loc[found["method"] == "A", "total_error"] = [0.4, *[0] * 7]
    assert verdict(found, "Linear").endswith("At worst its total is off by 40%.")
    found.loc[found["method"] == "A", "total_error"] = 0.4
    assert verdict(found, "Linear") == (
        "A has the lowest misplaced share, 15.0%, but its total is off by 40% on average. "
        "That of Linear is off by 0%."
    )


def test_a_users_metric_is_scored_ranked_and_goes_to_latex():
    data = cg.Snapshots([[8, 0], [6, 2], [0, 8]], range(3), cg.Space.grid(1, 2))
    methods = {"blend": cg.Linear(), "last": cg.Previous()}
    found = cg.evaluate(data, methods, metrics={"worst": lambda ours, true: max(true - ours)})
    assert found["worst"].tolist() == [2, 2]
    assert "last & 2.0 &" in cg.rank(found, "blend", "worst").to_latex(float_format="%.1f")
    assert "ties with its worst of 2." in verdict(found, "blend", "worst")
    for metrics, cause in [({"mape": max}, "already"), ({"all": np.subtract}, "one finite number")]:
        with pytest.raises(cg.InputError, match=cause):
            cg.evaluate(data, methods, metrics=metrics)
    with pytest.raises(cg.InputError, match="among the scored methods"):
        cg.rank(found, "Linear")
