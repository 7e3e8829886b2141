"""The figure for print of what `play` animates."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from matplotlib.figure import Figure

from cgmviz.errors import InputError
from cgmviz.methods.base import Method
from cgmviz.model import Snapshots
from cgmviz.viz.figures.frames import SHOWS, plot_scene
from cgmviz.viz.figures.paper import WIDTH
from cgmviz.viz.notebook import checked_methods, span_of, titled
from cgmviz.viz.scene import Display, Scene
from cgmviz.viz.scene.panel import Panel


def plot(
    data: Snapshots,
    methods: Mapping[str, Method | None] | None = None,
    *,
    pair: tuple[int, int] | None = None,
    times: Iterable[Any] | None = None,
    zones: Any = None,
    show: Literal["counts", "change", "error"] = "counts",
    title: str = "",
    credit: str = "",
    width: float = WIDTH,
) -> Figure:
    """Solve, and draw a figure for print: a row for each method, and a column for each time.

    Parameters
    ----------
    data : Snapshots
    methods : mapping of str to Method, optional
        As for `play`. None stands for the observed snapshots.
    pair : (int, int), optional
        The positions of two snapshots. Those between are hidden from the methods, and each map
        at such a time gives its error. By default the methods see every snapshot.
    times : sequence, optional
        Times as for `Reconstruction.at`. By default up to five, from the first to the last.
    zones : GeoDataFrame, path or Series, optional
        Zones to outline and name.
    show : {"counts", "change", "error"}
        What the colours show.
    title, credit : str
        A heading, and whose data it is. The default heading says what is shown.
    width : float
        In millimetres. Words keep their size in points.

    Returns
    -------
    matplotlib.figure.Figure
        Its `savefig` writes PDF and SVG with real text, or PNG, at 300 dpi unless told otherwise.

    Examples
    --------
    >>> import cgmviz as cg
    >>> figure = cg.plot(cg.sample("line"), {"ctmc": cg.CTMC(q=1)}, times=[0, 0.5, 1], width=127)
    >>> float(figure.get_figwidth())
    5.0
    """
    methods = checked_methods(data, methods)
    if show not in SHOWS:
        raise InputError(f"show must be one of {', '.join(SHOWS)}, but got {show!r}.")
    span, display = span_of(data, pair, 1), Display(show)
    if obstacle := display.obstacle(span):
        raise InputError(f"{obstacle} Choose a pair with a snapshot between its two.")
    panels = titled([Panel(span, method) for method in methods.values()], methods)
    scene = Scene(span, panels, display)
    return plot_scene(scene, times, zones=zones, title=title, credit=credit, width=width)
