"""The command that runs the benchmarks."""

import os
import time
import traceback
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import click

from benchmarks import report
from benchmarks.row import Row
from benchmarks.timing import CPU_CLOCK, Failed
from cgmviz import InputError

# Each is imported when it runs, so the solver rows need no browser.
GROUPS = {
    "ctmc-1km": "chains.against_pot_at_1_km",
    "ctmc-500m": "chains.against_pot_at_500_m",
    "ctmc-250m": "chains.finest",
    "city": "chains.city",
    "million": "chains.million",
    "paths": "chains.after_the_solve",
    "methods": "chains.other_methods",
    "duration": "questions.short_trips",
    "questions": "questions.answers",
    "outside": "questions.open_map",
    "routes": "routes.railways",
    "day": "series.whole_day",
    "growth": "series.growth",
    "wb-1km": "barycenters.against_pot",
    "wb-250m": "barycenters.finest",
    "wb-largest": "barycenters.largest",
    "wb-day": "barycenters.whole_day",
    "auto": "auto.choosing",
    "render": "series.one_picture",
    "plan-limits": "transport.at_the_limits",
    "far-cell": "transport.far_cell",
    "ot-walls": "transport.with_walls",
    "flows": "exports.flows",
    "reading": "reading.at_the_limits",
    "draw": "draw.after_a_stroke",
    "browser": "browser.rows",
}
# These try the limits, and take many minutes each. They run only when named.
_LONG = ("million", "plan-limits", "reading")


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(GROUPS)))
@click.option("--cpu", is_flag=True, help="Count processor time on one thread: for a busy machine.")
def main(names: tuple[str, ...], cpu: bool) -> None:
    """Measure the named rows. With no names and no --cpu, rewrite docs/performance.md."""
    if cpu:
        os.environ.update({CPU_CLOCK: "1", "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"})
    if folder := os.environ.get("CGMVIZ_TEST_DATA"):
        archive = Path(folder).resolve() / "helsinki" / "Helsinki_dynpop_matrix.zip"
        os.environ.setdefault("CGMVIZ_HELSINKI", str(archive))
    start, rows = time.monotonic(), []
    for name in names or [name for name in GROUPS if name not in _LONG]:
        for row in _rows(name):
            click.echo(report.line(row))
            rows.append(row)
    if not names and not cpu:
        report.rewrite(report.PAGE, rows, (time.monotonic() - start) / 60)
        click.echo(f"Rewrote the table in {report.PAGE}")


def _rows(name: str) -> Iterator[Row]:
    module, function = GROUPS[name].split(".")
    try:
        yield from getattr(import_module(f"benchmarks.{module}"), function)()
    except Failed as error:
        yield Row(name, f"failed: {error}")
    except InputError as error:
        raise click.ClickException(str(error)) from error
    except Exception as error:
        # A browser that times out must not cost the minutes that the other rows took.
        traceback.print_exc()
        yield Row(name, f"failed: {type(error).__name__}")


if __name__ == "__main__":
    main(prog_name="python -m benchmarks")
