"""The player in a notebook: a page of its own in a frame, so it needs no server or network."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from cgmviz.arrays import as_whole
from cgmviz.errors import InputError
from cgmviz.io.export import FRAME_FORMATS
from cgmviz.io.export.destination import FilePath, format_of
from cgmviz.methods.base import Method
from cgmviz.methods.chains.ctmc import CTMC
from cgmviz.methods.interpolation import require
from cgmviz.methods.transport.barycenter import Barycenter
from cgmviz.model import Snapshots
from cgmviz.text import escape_html
from cgmviz.viz.player.page import page_html
from cgmviz.viz.render import RENDER_FORMATS, render
from cgmviz.viz.scene import Display, Scene, tables
from cgmviz.viz.scene.colours import SHOWS
from cgmviz.viz.scene.look import Look
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.span import Span

# In a lower frame the page would scroll.
_LEAST_HEIGHT = 520
_TABLES = ("counts", "bands", "flows", "paths")


@dataclass(frozen=True, eq=False, repr=False)
class Player:
    """What `play` returns. A notebook shows it, and `save` writes it to a file.

    Attributes
    ----------
    names : tuple of str
        The panels' names, as they were given.
    """

    scene: Scene
    look: Look
    names: tuple[str, ...]
    height: int

    def __repr__(self) -> str:
        return f"Player({', '.join(self.names)}; {self.scene.span.frame_count} frames)"

    def _repr_html_(self) -> str:
        page = escape_html(page_html(self.scene, self.look)).replace('"', "&quot;")
        return (
            f'<iframe title="cgmviz player" allow="fullscreen" srcdoc="{page}" '
            f'style="width: 100%; height: {self.height}px; border: 0"></iframe>'
        )

    def save(
        self,
        path: FilePath,
        method: str | None = None,
        *,
        table: Literal["counts", "bands", "flows", "paths"] | None = None,
        width: int | None = None,
    ) -> None:
        """Write the animation, or the numbers behind one of its panels.

        Parameters
        ----------
        path : str or Path
            Its extension picks the format. The animation: .html, .gif, .mp4, .webm, or .png for
            one frame. A figure for print: .pdf or .svg.
            Numbers: .csv, .gpkg, .tif or .nc, and for paths .csv or .geojson.
        method : str, optional
            For numbers, the name of the panel. It is needed if several methods play.
        table : {"counts", "bands", "flows", "paths"}, optional
            Which numbers: the counts at every frame, the same with their 90% band, the largest
            flows, or a sample of journeys. By default the counts, but paths for .geojson.
        width : int, optional
            The width of a picture or a video, in pixels.

        Raises
        ------
        InputError
            If the format cannot hold what was asked for, or the method has no flows or paths.
        """
        format_of(path, {**RENDER_FORMATS, **FRAME_FORMATS, ".geojson": None})
        suffix = Path(path).suffix.lower()
        if suffix in RENDER_FORMATS:
            if method is not None or table is not None:
                raise InputError(
                    f"A {suffix} file shows every panel, and holds no table. Leave out method and "
                    "table, or save as .csv."
                )
            render(path, self.scene, replace(self.look, width=width or self.look.width))
            return
        table = table or ("paths" if suffix == ".geojson" else "counts")
        if table not in _TABLES:
            raise InputError(f"table must be one of {', '.join(_TABLES)}, but got {table!r}.")
        panel = self._panel(method)
        if table == "flows":
            tables.write_flows(path, panel)
        elif table == "paths":
            tables.write_paths(path, panel)
        else:
            tables.write_counts(path, panel, self.look.credit, band=table == "bands")

    def _panel(self, name: str | None) -> Panel:
        named = zip(self.names, self.scene.panels, strict=True)
        solved = {own: panel for own, panel in named if panel.method}
        if name is None and len(solved) == 1:
            (name,) = solved
        if name not in solved:
            raise InputError(
                f"Numbers are those of one method, so method must be one of {list(solved)}, but "
                f"got {name!r}."
            )
        return solved[name]


def play(
    data: Snapshots,
    methods: Mapping[str, Method | None] | None = None,
    *,
    pair: tuple[int, int] | None = None,
    every: int = 1,
    show: Literal["counts", "change", "error", "uncertainty"] = "counts",
    flows: bool = False,
    people: bool = True,
    title: str = "",
    credit: str = "",
    dark: bool = False,
    height: int = 620,
) -> Player:
    """Solve, and show the app's player in a notebook.

    Parameters
    ----------
    data : Snapshots
        Two or more snapshots.
    methods : mapping of str to Method, optional
        A panel for each, by name. None stands for the observed snapshots. By default the CTMC
        plays beside the barycenter.
    pair : (int, int), optional
        The positions of two snapshots to play between. Those in between are hidden from the
        methods, which are scored on them. By default the whole series plays.
    every : int
        In the whole series, methods see one snapshot in this many.
    show : {"counts", "change", "error", "uncertainty"}
        What the colours show.
    flows, people : bool
        Whether to draw arrows for the largest moves, and dots for those who move.
    title, credit : str
        A heading, and whose data it is.
    dark : bool
        Whether to draw on a dark ground.
    height : int
        The height in the notebook, in pixels.

    Returns
    -------
    Player
        Make it the last line of a cell to see it, or call its `save`.

    Raises
    ------
    InputError
        If the input breaks a rule, or the animation would be too large.

    Examples
    --------
    >>> import cgmviz as cg
    >>> cg.play(cg.sample("line"), {"ctmc": cg.CTMC(q=1), "blend": cg.Linear()})
    Player(ctmc, blend; 61 frames)
    """
    methods = checked_methods(data, methods)
    if show not in SHOWS:
        raise InputError(f"show must be one of {', '.join(SHOWS)}, but got {show!r}.")
    height, span = as_whole(height, "height", _LEAST_HEIGHT), span_of(data, pair, every)
    display = Display(show, flows=flows, people=people)
    if obstacle := display.obstacle(span):
        raise InputError(f"{obstacle} Choose another pair or every.")
    scene = Scene.solved(span, list(methods.values()), display)
    titled(scene.panels, methods)
    return Player(scene, Look(title, credit, dark=dark), tuple(map(str, methods)), height)


def checked_methods(
    data: Snapshots, methods: Mapping[str, Method | None] | None
) -> Mapping[str, Method | None]:
    """The first two arguments of `play` and `plot`. Returns the methods, or the usual ones."""
    require(data, Snapshots, "data", "Snapshots(counts, times, space)")
    methods = {"ctmc": CTMC(), "barycenter": Barycenter()} if methods is None else methods
    require(methods, Mapping, "methods", "{'ctmc': CTMC()}")
    if not methods:
        raise InputError("methods must name at least one method, such as {'ctmc': CTMC()}.")
    for name, method in methods.items():
        if method is not None:
            require(method, Method, f"methods[{name!r}]", "CTMC(q=0.01)")
    return methods


def titled(panels: Sequence[Panel], names: Iterable[str]) -> Sequence[Panel]:
    """Put the user's name for each panel in its title."""
    for name, panel in zip(map(str, names), panels, strict=True):
        if not panel.title.lower().startswith(name.lower()):
            panel.title = f"{name}: {panel.title}"
    return panels


def span_of(data: Snapshots, pair: tuple[int, int] | None, every: int) -> Span:
    every, last = as_whole(every, "every", 1), len(data.times) - 1
    if pair is None:
        if every > last > 0:
            raise InputError(f"every must be at most {last} for these snapshots, but got {every}.")
        return Span.whole(data, every, fill_gaps=True)
    if every != 1:
        raise InputError("Give either pair or every, but not both.")
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputError(f"pair must be two positions, such as (6, 10), but got {pair!r}.")
    first, second = (as_whole(position, "Each position of pair", 0) for position in pair)
    return Span.pair(data, first, second, fill_gaps=True)
