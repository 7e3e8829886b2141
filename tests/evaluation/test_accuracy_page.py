import numpy as np
import pytest
from click.testing import CliRunner

import cgmviz as cg
from benchmarks.accuracy import data, flows, page, travel
from benchmarks.accuracy.__main__ import SECTIONS, main
from benchmarks.accuracy.holdout import Case, auto_table


def test_every_section_is_on_the_page_and_is_replaced_alone(tmp_path):
    copy, text = tmp_path / "accuracy.md", page.PAGE.read_text(encoding="utf-8")
    for section in SECTIONS:
        copy.write_text(text, encoding="utf-8")
        page.rewrite(copy, section, r"NEW \1")
        before, after = copy.read_text(encoding="utf-8").split("NEW \\1\n")
        assert text.startswith(before)
        assert text.endswith(after)
    with pytest.raises(ValueError, match="lost the comments"):
        page.rewrite(copy, "unknown", "")


def test_a_loss_is_shown_as_a_loss():
    # The counts lie on a parabola, which a cubic follows and a chain on three snapshots cannot.
    rising = np.arange(5.0) ** 2
    series = cg.Snapshots(
        np.column_stack([10 + rising, 90 - rising]), range(5), cg.Space.grid(1, 2)
    )
    text = auto_table([Case("row", lambda: series, hidden=(1, 3))])
    assert text.splitlines()[2].startswith("| row | 2 | 1 | 2 | 1.00% |")
    assert "| PCHIP" in text.splitlines()[2]
    assert "loses to PCHIP in 1 of the rows" in text


def test_without_the_data_it_says_what_to_set(monkeypatch, tmp_path):
    monkeypatch.setenv("CGMVIZ_TEST_DATA", str(tmp_path))
    data.helsinki.cache_clear()
    result = CliRunner().invoke(main, ["choice"])
    assert result.exit_code == 1
    assert "Set CGMVIZ_TEST_DATA" in result.stderr


def test_city_bikes_match_an_independent_implementation(real_data):
    truth, space = data.bike_morning()
    assert truth.sum() == 30_239
    scores = flows.scores(truth, space)
    names = ["Independence", "CTMC (q = 0.3, 8 neighbours)"]
    np.testing.assert_allclose([scores[name][0] for name in names], [0.39, 0.68], atol=0.006)


def test_a_survey_of_the_first_half_recovers_the_bike_trips_of_the_second(real_data):
    scores = flows.survey_scores()
    assert scores["The mean trip"][0] > 0.62
    assert scores["The trip table"][0] > 0.78


def test_short_trips_match_the_blend_on_commuters_and_beat_it_on_birds(real_data):
    assert travel.ratio(travel.EVENING, cg.CTMC()) > 2
    assert travel.ratio(travel.EVENING, cg.CTMC(duration=0.1)) <= 1.05
    assert travel.ratio(travel.RUSH_HOURS, cg.CTMC(duration=0.1)) <= 1.05
    assert travel.ratio(travel.MIGRATIONS, cg.CTMC(duration=0.5)) <= 0.85
