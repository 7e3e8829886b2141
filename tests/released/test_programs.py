"""Programs and command lines that were written for a release still run."""

import re
from pathlib import Path

import click

from cgmviz.cli import main
from tests.released.checks import flag_breaks, run
from tests.released.releases import each


@each("api.json", "cli")
def test_a_command_keeps_its_flags(name, promise):
    command = main if name == main.name else main.get_command(click.Context(main), name)
    assert list(flag_breaks(command, promise)) == []


@each("api.json", "programs")
def test_a_program_runs(name, promise, inputs):
    exec(compile(promise, f"<{name}>", "exec"), {"__name__": "__main__"})


@each("api.json", "commands")
def test_a_command_line_runs(name, promise, inputs):
    assert run(promise).output
    for file in re.findall(r" (?:-o|--out) (\w\S*)", promise):
        assert Path(file).stat().st_size > 0
