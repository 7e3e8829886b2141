from dataclasses import fields

import pytest
from click.testing import CliRunner

from cgmviz.cli import main
from cgmviz.io.read.options import Options
from tests.io.read import city


@pytest.fixture
def inspect(tmp_path):
    def inspect(table, *words):
        (tmp_path / "a.csv").write_text(table)
        return CliRunner().invoke(main, ["inspect", str(tmp_path / "a.csv"), *words])

    return inspect


def test_shows_cells_times_totals_and_notes(inspect):
    table = city.wide("x,y,H7,H9", "{x},{y},{a},{b}") + "Total,,100,120\n"
    assert inspect(table, "--crs", "EPSG:3067", "--cells").output.splitlines()[:13] == [
        "Cells    4 (250 m wide, on a grid of 2 × 2)",
        "Centres  x 385125 to 385375, y 6672125 to 6672375",
        "CRS      EPSG:3067",
        "Times    2 (07:00 to 09:00)",
        "",
        "Totals (people)",
        "  07:00  100",
        "  09:00  120",
        "",
        "Notes",
        "  - Left out 1 row of totals.",
        "",
        "Cells",
    ]
    assert "  r1c0  (385125, 6672125)  30 35\n" in inspect(table, "--cells").output


def test_a_long_series_is_shortened_unless_all_is_asked_for(inspect):
    table = "year,x,y,n\n" + "".join(f"{year},0,0,1\n" for year in range(1950, 2000))
    assert "26 more" in inspect(table).output and "1975" not in inspect(table).output
    assert "1975" in inspect(table, "--all").output


def test_a_question_fails_with_the_option_to_pass(inspect):
    result = inspect(city.long(times=("1/2/2024", "1/3/2024")))
    assert result.exit_code == 1
    assert "--day-first" in result.output


def test_control_characters_in_a_file_do_not_reach_the_terminal(inspect):
    output = inspect("id,x,y,n\na\x07b,0,0,1\n", "--cells").output
    assert "a b" in output and "\x07" not in output


def test_every_keyword_of_read_is_an_option(inspect):
    output = inspect("", "--help").output
    assert [f.name for f in fields(Options) if f"--{f.name.replace('_', '-')} " not in output] == []


def test_a_warning_comes_first_with_its_flag(inspect):
    first = inspect("x,y,2019,2020,2021\n0,0,50,5,55\n").output.splitlines()[0]
    assert first.startswith("Warning: ") and "--skip 2020" in first


def test_repeated_flags_add_up(inspect):
    table = city.long("a,b,lon,lat,n", times=("2024-03-01,8:00", "2024-03-01,9:00"))
    assert "2024-03-01 09:00  120" in inspect(table, "--time", "a", "--time", "b").output


def test_gaps_are_estimated_unless_told_not_to(inspect):
    table = "x,y,2020,2021,2022\n0,0,10,,30\n1,0,5,5,5\n"
    assert "2021   5" in inspect(table, "--missing", "zero").output
    assert "and estimated" in inspect(table).output
