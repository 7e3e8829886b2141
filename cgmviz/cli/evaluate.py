"""`cgmviz evaluate`: rank methods by how well they recover hidden snapshots."""

from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager
from math import inf
from multiprocessing import get_context
from pathlib import Path
from pkgutil import resolve_name

import click
import pandas as pd

from cgmviz.cli.help import MethodCommand
from cgmviz.cli.progress_bar import progress_bar
from cgmviz.cli.source import METHOD, CommandData, data_options, say, trips_option, with_trips
from cgmviz.errors import InputError
from cgmviz.evaluation import lineup
from cgmviz.evaluation.coverage import score_bands
from cgmviz.evaluation.folds import to_hide
from cgmviz.evaluation.holdout import Estimate, estimate, score
from cgmviz.evaluation.metrics import Metric
from cgmviz.evaluation.summary import METRICS, percent, rank, standings, verdict
from cgmviz.io.export.destination import draft_of, format_of
from cgmviz.methods.base import Method
from cgmviz.methods.baselines.linear import Linear
from cgmviz.methods.plugins import load_plugins
from cgmviz.text import format_count
from cgmviz.viz.labels import method_label

_CONNECT_SECONDS = 5
# Auto writes a note for each visible series, and each outage makes one.
_MOST_NOTES = 6
_WORKER_STOPPED = (
    "A worker process stopped before it had finished, most likely for lack of memory. Use fewer "
    "workers, or --coarsen the data."
)


@click.command(cls=MethodCommand)
@data_options
@click.option(
    "--method",
    "-m",
    "methods",
    type=METHOD,
    multiple=True,
    help="A method to score; see below. Can be repeated. linear, pchip and previous are always "
    "scored.  [default: ctmc, barycenter, displacement, gravity, auto]",
)
@click.option("--sweep", is_flag=True, help="Score each method at a range of its q or ε as well.")
@click.option(
    "--gap",
    type=click.IntRange(min=1),
    default=1,
    show_default=True,
    metavar="N",
    help="Estimate snapshot h from h ± N, h ± 3N and so on.",
)
@click.option(
    "--outage",
    type=click.IntRange(min=1),
    metavar="N",
    help="Instead, hide runs of N snapshots, one run at a time, with all the others visible.",
)
@click.option(
    "--bands",
    "level",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    metavar="LEVEL",
    help="Also measure how many hidden counts lie in each method's band at a level, such as 0.9.",
)
@click.option(
    "--most",
    type=click.IntRange(min=1),
    metavar="N",
    help="Score at most this many snapshots, spread over the series. Outages are taken whole.  "
    "[default: all]",
)
@click.option(
    "--metric",
    metavar="NAME",
    default="misplaced",
    show_default=True,
    help="What to rank by: misplaced, the share of people in the wrong cell; mape, the mean "
    "relative error; or MODULE:FUNCTION, your own function of an estimate and its truth.",
)
@click.option(
    "--out",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also write each method's scores at each time to this CSV file.",
)
@click.option("--jobs", type=click.IntRange(1, 61), metavar="N", help="Work in N processes.")
@click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Work on the Dask cluster with this scheduler. Its workers need the same cgmviz.",
)
@trips_option
def evaluate(
    source: CommandData,
    methods: tuple[Method, ...],
    sweep: bool,
    gap: int,
    outage: int | None,
    level: float | None,
    most: int | None,
    metric: str,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    trips: Path | None,
) -> None:
    """Rank methods by how well they recover hidden snapshots.

    A method that fails is reported, the others are still ranked, and the exit code is 1.

    \b
    cgmviz evaluate counts.csv cells.geojson --coarsen 2000 --out scores.csv
    cgmviz evaluate --sample city -m ctmc -m gravity --sweep --jobs 4
    cgmviz evaluate --sample week -m auto --outage 6 --most 36
    """
    data, own = source.data, {} if metric in METRICS else {metric: _own_metric(metric)}
    if out is not None:
        format_of(out, {".csv": None})
        source.also_reading(trips).protect(out)
    hidden = to_hide(data, gap, outage, most)
    tuned = source.sample.methods if source.sample else ()
    methods = methods or lineup.contenders(data.space, tuned)
    if sweep:
        methods += tuple(other for method in methods for other in lineup.sweep(method).values())
    given, notes = with_trips(methods, trips)
    named = {method_label(method, data.space): method for method in lineup.with_baselines(given)}
    failures: dict[str, str] = {}
    with _executor(jobs, scheduler) as executor, progress_bar("Scoring"):
        estimates = estimate(
            data,
            named,
            gap,
            outage=outage,
            hidden=hidden,
            executor=executor,
            failures=failures,
            level=level,
        )
        found = sorted(estimates, key=lambda one: (list(named).index(one.method), one.hidden))
    scored = [name for name in named if name not in failures]
    scores = score(data, found, scored, own)
    say([*data.notes, *notes, *_notes(found)])
    how = f"with a gap of {gap}" if outage is None else f"in outages of {outage}"
    click.echo(f"Hid {len(hidden):,} of {len(data.times):,} snapshots, {how}.\n")
    click.echo(_aligned(standings(rank(scores, Linear.name, metric), Linear.name, metric)))
    click.echo(f"\n{verdict(scores, Linear.name, metric)}")
    if out is not None:
        with draft_of(out) as draft:
            scores.to_csv(draft, index=False, encoding="utf-8-sig")
    if level is not None:
        click.echo(f"\n{_aligned(_coverage(score_bands(data, found, scored, level), level))}")
    if failures:
        raise InputError(" ".join(failures[name] for name in named if name in failures))


def _own_metric(name: str) -> Metric:
    try:
        metric: Metric = resolve_name(name)
        if not callable(metric):
            raise ValueError("it is not a function")
    except (ImportError, AttributeError, ValueError) as error:
        raise click.BadParameter(
            f"Give misplaced, mape or MODULE:FUNCTION, but {name!r} is none of them ({error}). "
            "A module must be installed, on PYTHONPATH, or named by --plugin.",
            param_hint="--metric",
        ) from error
    return metric


def _notes(estimates: Sequence[Estimate]) -> list[str]:
    notes = list(dict.fromkeys(note for one in estimates for note in one.notes))
    if len(notes) <= _MOST_NOTES:
        return notes
    return [*notes[:_MOST_NOTES], f"{len(notes) - _MOST_NOTES:,} more notes are not shown."]


def _coverage(bands: pd.DataFrame, level: float) -> pd.DataFrame:
    ratios = bands["interval_score"] / bands["constant_score"]
    return pd.DataFrame(
        {
            f"Inside the {100 * level:g}% band": bands["coverage"].map(percent),
            "Mean width": bands["width"].map(format_count),
            "Score against a constant band": ratios.map("{:.2f} ×".format).where(ratios < inf, "–"),
        }
    )


def _aligned(table: pd.DataFrame) -> str:
    rows = [["Method", *table.columns], *table.reset_index().to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


@contextmanager
def _executor(jobs: int | None, scheduler: str | None) -> Iterator[Executor | None]:
    if jobs is not None and scheduler is not None:
        raise click.UsageError("Give either --jobs or --scheduler, but not both.")
    if scheduler is not None:
        with _cluster(scheduler) as executor:
            yield executor
    elif jobs is not None:
        with _processes(jobs) as executor:
            yield executor
    else:
        yield None


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    try:
        with ProcessPoolExecutor(count, get_context("spawn"), load_plugins) as executor:
            yield executor
    except BrokenExecutor as error:
        raise InputError(_WORKER_STOPPED) from error


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler needs Dask. Run: pip install 'cgmviz[dask]'") from None
    try:
        if not address.strip():
            raise ValueError("it is empty")
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r} ({str(error)[:100]}). Give the address that "
            "`dask scheduler` prints, such as tcp://localhost:8786."
        ) from error
    with client:
        if not client.nthreads():
            click.echo("The cluster has no workers yet. Waiting for one.", err=True)
        try:
            yield client.get_executor(pure=False)
        except KilledWorker as error:
            raise InputError(_WORKER_STOPPED) from error
