"""The docs' examples run, and their links lead somewhere."""

import re
import shlex
from dataclasses import fields

import pandas as pd
import pytest
from click.testing import CliRunner

import cgmviz as cg
from cgmviz.cli import main
from cgmviz.io.read.options import Options
from cgmviz.methods.registry import METHODS
from cgmviz.paths import APP_ROOT

PAGES = [*sorted(APP_ROOT.glob("*.md")), *sorted((APP_ROOT / "docs").rglob("*.md"))]
INPUT = (APP_ROOT / "docs/input.md").read_text(encoding="utf-8")
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
PRINTS = re.compile(r"^print\(.*\)  # (.*)$", re.MULTILINE)
TABLE = re.compile(r"^```csv\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^cgmviz (.*)$", re.MULTILINE)
LINK = re.compile(r"\]\((?!\w+:|#)([^)#\s]+)")


def pages_with(pattern):
    pages = [page for page in PAGES if pattern.search(page.read_text(encoding="utf-8"))]
    return pytest.mark.parametrize("page", pages, ids=[page.name for page in pages])


@pytest.fixture
def readers_folder(tmp_path, monkeypatch):
    """A working folder with the two files that examples speak of: counts.csv and cells.geojson."""
    import geopandas

    city = cg.sample("city")
    cells = pd.Index(city.space.ids, name="cell")
    hours = [f"H{hour}" for hour in range(24)]
    pd.DataFrame(city.counts.T, cells, hours).to_csv(tmp_path / "counts.csv")
    outlines = geopandas.GeoSeries(city.space.polygons, cells, city.space.crs)
    outlines.to_file(tmp_path / "cells.geojson")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def registry_restored():
    """An example may register a method, which other tests should not see."""
    before = dict(METHODS)
    yield
    METHODS.clear()
    METHODS.update(before)


@pages_with(EXAMPLE)
def test_the_examples_of_a_page_run_in_order(
    page, readers_folder, registry_restored, request, capsys
):
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for example in EXAMPLE.finditer(text):
        if "helsinki" in example[1]:
            request.getfixturevalue("real_data")
        # Blank lines keep a traceback's line numbers those of the page.
        source = "\n" * text.count("\n", 0, example.start(1)) + example[1]
        exec(compile(source, page, "exec"), namespace)
        printed = capsys.readouterr().out.splitlines()
        assert [value for value in PRINTS.findall(source) if value not in printed] == [], printed


@pages_with(LINK)
def test_links_lead_to_files(page):
    targets = LINK.findall(page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("line", COMMAND.findall((APP_ROOT / "docs/cli.md").read_text("utf-8")))
def test_the_command_lines_run(line, readers_folder):
    result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("table", TABLE.findall(INPUT), ids=lambda table: table.split()[0])
def test_the_example_tables_open_with_no_options(table, tmp_path):
    (path := tmp_path / "example.csv").write_text(table)
    expected = [150, 150] if "120" in table else [2, 2]
    assert cg.read(path).counts.sum(axis=1).tolist() == expected


def test_every_reading_option_is_explained():
    explained = INPUT.partition("## Options")[2]
    assert [option.name for option in fields(Options) if f"`{option.name}`" not in explained] == []


def test_the_reference_has_every_public_name():
    listed = re.findall(r":: cgmviz\.(\w+)$", (APP_ROOT / "docs/reference.md").read_text(), re.M)
    assert sorted(listed) == sorted(cg.__all__)


@pytest.mark.parametrize("page", ["accuracy.md", "performance.md"])
def test_the_readmes_figures_are_those_of_their_page(page):
    figures = (APP_ROOT / "README.md").read_text(encoding="utf-8").partition("## Figures")[2]
    part = next(one for one in figures.partition("\n## ")[0].split("\n- ") if f"/{page}" in one)
    quoted = re.findall(r"\*\*(.+?)\*\*", part)
    measured = (APP_ROOT / "docs" / page).read_text(encoding="utf-8")
    assert quoted and [one for one in quoted if not re.search(rf"\| {one}[ :]", measured)] == []
