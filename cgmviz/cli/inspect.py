"""`cgmviz inspect`: what the reader makes of some files."""

import click

from cgmviz.cli.reading_options import in_flags
from cgmviz.cli.source import CommandData, data_options
from cgmviz.io.read.options import WARNING
from cgmviz.model import Snapshots, earth
from cgmviz.viz.labels import length_label

_ENDS = 12


@click.command()
@click.option("--all", "everything", is_flag=True, help="List every time of a long series.")
@click.option("--cells", is_flag=True, help="Also list each cell: its id, centre and counts.")
@data_options
def inspect(source: CommandData, everything: bool, cells: bool) -> None:
    """Show the cells, times and totals in FILE..., and all that was assumed in reading them."""
    data = source.data
    notes = list(map(in_flags, data.notes))
    warnings = [note for note in notes if note.startswith(WARNING)]
    lines = [*warnings, *[""] * bool(warnings), *_overview(data), "", *_totals(data, everything)]
    if notes := [note for note in notes if note not in warnings]:
        lines += ["", "Notes", *(f"  - {note}" for note in notes)]
    if cells:
        lines += ["", "Cells", *_cells(data)]
    for line in lines:
        # Ids and notes quote the files, whose control characters a terminal would obey.
        click.echo("".join(sign if sign.isprintable() else " " for sign in line))


def _overview(data: Snapshots) -> list[str]:
    space, labels = data.space, data.timeline.labels
    width = length_label(space.cell_width, space)
    if space.lattice is None:
        form = f"polygons, typically {width} wide"
    else:
        form = "{} wide, on a grid of {:,} × {:,}".format(width, *space.lattice.shape)
    (left, bottom), (right, top) = space.centres.min(axis=0), space.centres.max(axis=0)
    crs = space.crs or "none (plain coordinates)"
    if space.crs and len(crs) > 30:
        crs = f"custom ({earth.parse_crs(crs).name})"
    span = labels[0] if len(labels) == 1 else f"{labels[0]} to {labels[-1]}"
    zone = getattr(data.times, "tz", None)
    return [
        f"Cells    {space.size:,} ({form})",
        f"Centres  x {left:.9g} to {right:.9g}, y {bottom:.9g} to {top:.9g}",
        f"CRS      {crs}",
        f"Times    {len(labels):,} ({span}{f', {zone}' if zone else ''})",
    ]


def _totals(data: Snapshots, everything: bool) -> list[str]:
    totals = data.counts.sum(axis=1)
    whole = (totals == totals.round()).all()
    texts = [
        f"{total:,.{0 if whole else 2}f}" if total >= 1 else f"{total:.4g}" for total in totals
    ]
    labels = data.timeline.labels
    left, right = max(map(len, labels)), max(map(len, texts))
    rows = [f"  {when:<{left}}  {text:>{right}}" for when, text in zip(labels, texts, strict=True)]
    if len(rows) > 3 * _ENDS and not everything:
        rows[_ENDS:-_ENDS] = [f"  ... {len(rows) - 2 * _ENDS:,} more; --all lists them"]
    return [f"Totals ({data.unit})", *rows]


def _cells(data: Snapshots) -> list[str]:
    rows = zip(data.space.ids, data.space.centres, data.counts.T, strict=True)
    return [
        f"  {name}  ({x:.9g}, {y:.9g})  {' '.join(f'{count:.9g}' for count in counts)}"
        for name, (x, y), counts in rows
    ]
