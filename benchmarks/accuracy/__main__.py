"""The command that regenerates docs/accuracy.md."""

import click
from threadpoolctl import threadpool_limits

from benchmarks.accuracy import choices, corridors, flows, gaps, holdout, page, paper, travel
from cgmviz import InputError

SECTIONS = {
    "series": holdout.every_series,
    "gaps": holdout.wider_gaps,
    "outages": holdout.outages,
    "blanks": gaps.blanks,
    "bands": gaps.bands,
    "parts": holdout.parts,
    "durations": travel.durations,
    "routes": travel.routes,
    "outside": travel.outside,
    "paper": paper.beside_the_paper,
    "flows": flows.recovered_trips,
    "survey": flows.with_a_survey,
    "corridors": corridors.traffic_recovered,
    "choice": choices.choice,
    "reach": choices.reaches,
}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(SECTIONS)))
def main(names: tuple[str, ...]) -> None:
    """Measure the named sections of docs/accuracy.md, or all, and rewrite them.

    CGMVIZ_TEST_DATA names the folder of real data.
    """
    for name in names or SECTIONS:
        try:
            # On one thread, processor time is the time a user waits on an idle machine.
            with threadpool_limits(1):
                text = SECTIONS[name]()
        except InputError as error:
            raise click.ClickException(str(error)) from error
        page.rewrite(page.PAGE, name, text)
        click.echo(f"{text}\n")


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.accuracy")
