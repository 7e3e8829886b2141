"""Each option is declared once, and its flag and its row in the docs follow from that."""

import click
import pytest
from click.testing import CliRunner

from cgmviz.cli.reading_options import reading_options
from cgmviz.io.read.options import OPTIONS, command_words
from cgmviz.paths import APP_ROOT
from tests.io.read import city


def docs_table():
    rows = ["| Option | On the Data page | Settles |", "|---|---|---|"]
    for name, option in OPTIONS.items():
        values = " or ".join(f"`{value!r}`".replace("'", '"') for value in option.values)
        told = f"{option.help} {values}".strip().replace("<", "&lt;")
        rows.append(f"| `{name}` | {option.label} | {told} |")
    return "\n".join(rows)


def test_the_docs_table_is_that_of_the_declarations():
    page = (APP_ROOT / "docs/input.md").read_text(encoding="utf-8")
    assert docs_table() in page, f"Put this under Options:\n{docs_table()}"


def through_flags(keywords):
    @click.command()
    @reading_options
    def command(reading):
        return reading

    return CliRunner().invoke(command, command_words(keywords), standalone_mode=False).return_value


@pytest.mark.parametrize("column", ["sex (1=male)", "a=b", 'the "sex", coded'])
def test_a_filter_survives_as_a_flag(read, column):
    quoted = column.replace('"', '""')
    table = city.long(f'time,lon,lat,"{quoted}",n', "{t},{lon},{lat},>=1,{n}\n{t},{lon},{lat},0,4")
    city.assert_city(read(table, **through_flags({"where": {column: ">=1"}})))


def test_labels_with_commas_survive_as_flags(read):
    words = ["Mon, early", "Mon, late"]
    table = city.long(times=[f'"{word}"' for word in words])
    city.assert_city(read(table, **through_flags({"time_order": words})))
    table = city.wide('lon,lat,"Mon, early","Mon, late"')
    keywords = {"time_columns": words, "times": ["May 1, 2020", "May 2, 2020"]}
    assert list(read(table, **through_flags(keywords)).times.day) == [1, 2]
