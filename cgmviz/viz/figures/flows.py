"""Who goes where, as arrows between zones, and by which way, as traffic on the links of cells."""

from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy import sparse

from cgmviz.errors import InputError
from cgmviz.methods.movement import Movement
from cgmviz.methods.stretch import Stretch
from cgmviz.methods.transport.survey import Survey
from cgmviz.model.zones import as_zones
from cgmviz.viz.figures.maps import Map, ground_key
from cgmviz.viz.figures.marks import STOUTEST, add_arrows
from cgmviz.viz.figures.paper import (
    GAP,
    HEADING,
    KEY_HEIGHT,
    SMALL,
    WIDTH,
    Paper,
    credits_of,
    inner_width,
)
from cgmviz.viz.figures.sheet import MARKS, Box, write
from cgmviz.viz.labels import method_label
from cgmviz.viz.scene.colours import Scale, next_round
from cgmviz.viz.scene.look import DARK
from cgmviz.viz.scene.outlines import FILL
from cgmviz.viz.zone_map import (
    DesireLines,
    ZoneMap,
    arrow_key,
    time_ends,
    traffic_key,
    traffic_towards,
)

_SHOWS = {"flows": ["flows"], "traffic": ["traffic"], "both": ["flows", "traffic"]}
_HEADINGS = {"flows": "Who goes where", "traffic": "By which way"}
# In line thicknesses of the map.
_WIDEST_ARROW, _THINNEST_ARROW, _WIDEST_LINK, _CLEARANCE = 11, 1.2, 7, 1
# The share of an arrow that a name may take from each end.
_MOST_CUT = 0.25
# Links with less than this share of the busiest's traffic would only be a haze.
_QUIETEST = 0.02
# The net flows lie under the arrows, and must not outshine them.
GROUND_OPACITY = 0.6
_NARROWEST_PAIR, _TALLEST, _HEADING_ROOM, _KEY_LINE = 340, 0.9, 13, 10


def plot_flows(
    result: Movement,
    zones: Any,
    *,
    zone: str | None = None,
    show: Literal["flows", "traffic", "both"] = "flows",
    title: str = "",
    credit: str = "",
    width: float = WIDTH,
) -> Figure:
    """Draw a figure for print of who goes where: arrows between named zones, over their net flows.

    Parameters
    ----------
    result : Interpolation or Stretch
        From `interpolate`, `series.interval` or `series.between`, by a method that has flows.
    zones : GeoDataFrame, path or Series
        As for `zone_flows`.
    zone : str, optional
        Draw only the flows into and out of the zone of this name, and the traffic of those who
        come into it. If a stretch starts or ends between snapshots, the traffic is everyone's.
    show : {"flows", "traffic", "both"}
        The arrows, a map of the traffic between cells, or the two side by side.
    title, credit, width
        As for `plot`.

    Returns
    -------
    matplotlib.figure.Figure
        As for `plot`.
    """
    if not isinstance(result, Movement):
        raise InputError(
            "result must come from interpolate() or series.between(start, end), but got "
            f"{repr(result)[:60]}."
        )
    if show not in _SHOWS:
        raise InputError(f"show must be one of {', '.join(_SHOWS)}, but got {show!r}.")
    room, kinds, space = inner_width(width), _SHOWS[show], result.space
    zones = as_zones(zones, space)
    zone_map = ZoneMap.of(zones, space)
    focus, matrix = zone_map.position(zone), result.zone_flows(zones)
    lines = zone_map.desire_lines(matrix, focus)
    unit, when, by = _described(result)

    columns = len(kinds) if room >= _NARROWEST_PAIR else 1
    across = (room + 2 * GAP) / columns - 2 * GAP
    corners = zone_map.surroundings(lines, focus, space)
    size = corners[1] - corners[0]
    down = across * float(np.clip(size[1] / size[0], 1 / 3, _TALLEST))
    zoom = FILL * float(((across, down) / size).min())
    view = zoom, np.array([across, down]) / 2 - zoom * corners.mean(axis=0)
    heading = _HEADING_ROOM * (len(kinds) > 1)
    pitch = heading + down + KEY_HEIGHT + _KEY_LINE
    notes = [f"Flows are inferred from counts{by}, not observed."]
    if not isinstance(getattr(result, "method", None), Survey):
        notes.append("True movement is usually higher.")
    notes += ground_key(space)
    subject = "Flows between zones" if zone is None else f"Flows into and out of {zone}"
    title = title or ("Traffic" if show == "traffic" else subject) + when
    paper = Paper(width, pitch * len(kinds) / columns, title, "", notes + credits_of(credit, space))
    for index, kind in enumerate(kinds):
        row, column = divmod(index, columns)
        left, top = paper.body.left + column * (across + 2 * GAP), paper.body.top + row * pitch
        box = Box(left, top + heading, across, down)
        plot = Map(paper, box, space, SMALL.size, view)
        keyed, ink = box._replace(height=down + _KEY_LINE), paper.theme.ink
        key_at = (left + 6, keyed.bottom)
        if heading:
            write(paper.page, _HEADINGS[kind], (left, box.top - 4), HEADING, ink)
        if kind == "flows":
            net, scale = zone_map.net_flows(matrix, unit)
            plot.show(net, scale, opacity=GROUND_OPACITY)
            add_desire_lines(plot, zone_map, lines, focus)
            paper.add_legend(keyed, scale, GROUND_OPACITY)
            _add_key(paper, box, lines, focus, unit)
        else:
            traffic, own = traffic_towards(result, zone_map.zone_of, focus)
            scale = traffic_scale(traffic, unit)
            write(paper.page, traffic_key(zone if own else None), key_at, SMALL, ink, across - 6)
            paper.add_legend(keyed, scale)
            add_traffic(plot, traffic, scale)
        plot.outline_zones(zone_map, focus)
        plot.name_zones(zone_map, focus, [*lines.destinations, *lines.origins])
        plot.add_scale_bar()
    return paper


def add_desire_lines(plot: Map, zones: ZoneMap, lines: DesireLines, focus: int | None) -> Artist:
    """Arrows as wide as their flows. Those that leave the zone `focus` have another colour."""
    starts, ends = (plot.place(zones.anchors[end]) for end in lines[:2])
    run = ends - starts
    length = np.linalg.norm(run, axis=1).clip(1e-9)
    # Arrows stop short of the names at their ends, which are taken for ellipses.
    names = plot.names_of(zones)[1] / 2 + _CLEARANCE * plot.thickness
    before, after = (
        (1 / np.linalg.norm(run / names[end], axis=1).clip(1 / _MOST_CUT))[:, None]
        for end in lines[:2]
    )
    # A short arrow cannot be wide, so all get thinner together and keep their proportions.
    shares = lines.counts / lines.counts.max(initial=0)
    stoutest = STOUTEST * length * (1 - before - after)[:, 0] / plot.thickness
    widest = np.clip((stoutest / shares).min(initial=np.inf), _WIDEST_ARROW / 2, _WIDEST_ARROW)
    widths = plot.thickness * (widest * shares).clip(_THINNEST_ARROW)
    colours = [plot.theme.arrows if one == focus else plot.theme.dots for one in lines.origins]
    return add_arrows(plot, starts + before * run, ends - after * run, widths, colours)


def traffic_scale(traffic: sparse.csr_array, unit: str) -> Scale:
    top = next_round(float((traffic + traffic.T).max()) or 1)
    # On a linear scale all but the busiest links would be too pale to see.
    return Scale(f"Traffic between cells, {unit}", top, knee=top / 15)


def add_traffic(plot: Map, traffic: sparse.csr_array, scale: Scale) -> Artist:
    """A line for each link, wider and stronger with its passes, so that corridors stand out."""
    links = sparse.coo_array(sparse.triu(traffic + traffic.T, 1))
    order = np.argsort(links.data)
    order = order[links.data[order] > _QUIETEST * scale.top]
    ends = plot.place(plot.outlines.centres)[np.column_stack([links.row, links.col])[order]]
    shares = links.data[order] / scale.top
    # On a fine grid, wide lines would merge into a blot.
    spacing = np.median(np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)) if len(order) else 0
    widest = np.clip(0.8 * spacing, 4.5 * plot.thickness, _WIDEST_LINK * plot.thickness)
    colours = scale.colours(links.data[order], plot.theme is DARK)[:, :3] / 255
    drawn = LineCollection(
        list(ends),
        colors=colours,
        lw=widest * (0.12 + 0.88 * shares),
        capstyle="round",
        zorder=MARKS,
    )
    return plot.pane.add_collection(drawn, autolim=False)


def _add_key(paper: Paper, under: Box, lines: DesireLines, focus: int | None, unit: str) -> None:
    theme, x, y = paper.theme, under.left + 6, under.bottom + _KEY_LINE
    kinds = {"": theme.dots} if focus is None else {"in": theme.dots, "out": theme.arrows}
    for word, colour in kinds.items():
        paper.page.plot([x, x + 9], [y - 2.3] * 2, color=colour, lw=3.5, solid_capstyle="butt")
        write(paper.page, word, (x + 11, y), SMALL, theme.ink)
        x += 13 + SMALL.width(word) + 4 * bool(word)
    write(paper.page, arrow_key(lines, unit), (x, y), SMALL, theme.ink, under.right - x)


def _described(result: Movement) -> tuple[str, str, str]:
    """The unit, and words for the time and the method, as far as the result knows them."""
    if not isinstance(result, Stretch):
        return "counts", "", ""
    data = result.data
    start, end = time_ends(data.timeline, result.start, result.end)
    by = f" by {method_label(result.method, data.space)}"
    return data.unit, f", {start} to {end}", by
