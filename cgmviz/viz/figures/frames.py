"""Maps for print, on one colour scale: a row for each method, and a column for each time."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.methods.interpolation import reconstruct
from cgmviz.model import Space
from cgmviz.viz.figures.footer import legend_title
from cgmviz.viz.figures.maps import Bars, Map, Plot, ground_key
from cgmviz.viz.figures.paper import (
    GAP,
    HEADING,
    KEY_HEIGHT,
    SMALL,
    TEXT,
    WIDTH,
    Paper,
    credits_of,
    inner_width,
)
from cgmviz.viz.figures.sheet import Box, write
from cgmviz.viz.labels import error_label, percent, time_label
from cgmviz.viz.scene import Display, Scene
from cgmviz.viz.scene.captions import captions
from cgmviz.viz.scene.colours import Scale, density_of
from cgmviz.viz.scene.outlines import Outlines
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.zone_map import ZoneMap

SHOWS = ("counts", "change", "error")
_USUAL_TIMES, _MOST_MAPS = 5, 64
# In points.
_LINE, _NARROWEST_MAP, _USUAL_MAP, _BARS_RULER = 11, 40, 150, 11
_BARS_ASPECT, _TALLEST = 1.5, 0.75


class _Tile(NamedTuple):
    """One map, or with no `values` an empty place."""

    values: Floats | None
    caption: str
    colour: str


class _Row(NamedTuple):
    title: str
    tiles: Sequence[_Tile]


def plot_scene(
    scene: Scene,
    times: Iterable[Any] | None = None,
    *,
    zones: Any = None,
    title: str = "",
    credit: str = "",
    width: float = WIDTH,
) -> Figure:
    """`plot` for the panels of a scene, with its colours, its view and its picked cells."""
    if scene.show not in SHOWS:
        raise InputError("A figure for print shows counts, change or error. Choose one of those.")
    span, data = scene.span, scene.span.data
    times = _usual_times(scene) if times is None else _checked_times(times, scene)
    _tile_width(len(times), len(times) * len(scene.panels), width)
    zone_map = None if zones is None else ZoneMap.of(zones, data.space)
    rows = [_Row(panel.title, _tiles(scene, panel, times)) for panel in scene.panels]
    if len(times) == 1:
        alone = [one._replace(caption=f"{name}, {one.caption}") for name, (one,) in rows]
        rows = _wrapped(alone, width)
    ends = dict.fromkeys(time_label(data.timeline, time) for time in (times[0], times[-1]))
    title = title or f"{data.unit[:1].upper()}{data.unit[1:]}, {' to '.join(ends)}"
    notes = ["Maps between snapshots are estimates, not observations."]
    if span.hidden:
        notes.append("Percentages are the share misplaced at a snapshot hidden from the methods.")
    paper, plots = _draw(data.space, rows, scene.scale, title, notes, credit, width, scene.display)
    for one in plots:
        one.outline(scene.picked_outline)
        if zone_map:
            one.outline_zones(zone_map)
            if one is plots[0] or one.box.width >= _USUAL_MAP:
                one.name_zones(zone_map)
        elif scene.display.basemap and one.box.width >= _USUAL_MAP / 2:
            one.name_towns()
    return paper


def plot_maps(
    space: Space,
    maps: Mapping[str, Floats],
    scale: Scale,
    *,
    title: str,
    credit: str = "",
    width: float = WIDTH,
) -> Figure:
    """A small map for each name, of one value for each cell."""
    tiles = [_Tile(values, name, "C0") for name, values in maps.items()]
    paper, plots = _draw(space, _wrapped(tiles, width), scale, title, [], credit, width, Display())
    for one in plots:
        one.name_towns()
    return paper


def _usual_times(scene: Scene) -> list[Any]:
    """Snapshots, if there are any between the ends, since estimates can be held against them."""
    span = scene.span
    snapshots = span.hidden if scene.show == "error" else span.snapshots
    if len(snapshots) == 2 and scene.show != "error":
        return list(span.data.timeline.divided(span.first, [_USUAL_TIMES - 1]))
    spread = np.linspace(0, len(snapshots) - 1, _USUAL_TIMES).round().astype(int)
    return [span.data.times[snapshots[at]] for at in np.unique(spread)]


def _checked_times(times: Iterable[Any], scene: Scene) -> list[Any]:
    span, line = scene.span, scene.span.data.timeline
    if isinstance(times, str) or not isinstance(times, Iterable) or not (times := list(times)):
        raise InputError(f"times must list at least one time, but got {times!r}.")
    places = [line.locate(time) for time in times]
    if not all(span.first <= interval + t <= span.last for interval, t in places):
        raise InputError(
            f"times must lie within the pair, from {span.labels[0]} to {span.labels[-1]}, but "
            f"got {times!r}."
        )
    return [line.time_at(*place) for place in places]


def _tiles(scene: Scene, panel: Panel, times: Sequence[Any]) -> list[_Tile]:
    span, data, tiles = scene.span, scene.span.data, []
    series = panel.method and (panel.series or reconstruct(span.seen, panel.method))
    estimates: Any = series.frames(times) if series else [None] * len(times)
    for time, counts in zip(times, estimates, strict=True):
        caption, position = time_label(data.timeline, time), sum(data.timeline.locate(time))
        snapshot = round(position) if math.isclose(position, round(position)) else None
        if series and snapshot in span.scored:
            score = span.score(counts, snapshot)
            off = f"total off by {percent(score.total_error)}"
            caption += f" · {off if score.far_off else error_label(score.misplaced)}"
        if snapshot is not None and not series:
            counts = data.counts[snapshot]
        if counts is None or (scene.show == "error" and snapshot is None):
            tiles.append(_Tile(None, caption, ""))
            continue
        if scene.show == "change":
            counts = counts - data.counts[span.first]
        elif scene.show == "error":
            counts = (counts - data.counts[snapshot]) * ~data.estimated[snapshot]
        areas = density_of(data.space, scene.density)[0]
        tiles.append(_Tile(counts / areas, caption, captions(panel)["colour"]))
    return tiles


def _wrapped(tiles: Sequence[_Tile], width: float) -> list[_Row]:
    rows = math.ceil(len(tiles) / max(inner_width(width) // _USUAL_MAP, 1))
    columns = math.ceil(len(tiles) / rows)
    return [_Row("", tiles[at : at + columns]) for at in range(0, len(tiles), columns)]


def _tile_width(columns: int, count: int, width: float) -> float:
    across = (inner_width(width) + GAP) / columns - GAP
    if across < _NARROWEST_MAP or count > _MOST_MAPS:
        raise InputError(
            f"A figure holds up to {_MOST_MAPS} maps, each at least 14 mm wide, but {count} with "
            f"{columns} in a row of {width:g} mm are too many. Take fewer times, or more width."
        )
    return across


def _draw(
    space: Space,
    rows: Sequence[_Row],
    scale: Scale,
    title: str,
    notes: Sequence[str],
    credit: str,
    width: float,
    display: Display,
) -> tuple[Paper, list[Map]]:
    """The figure, and those of its plots that are maps."""
    outlines, columns = Outlines.of(space), len(rows[0].tiles)
    bars, across = outlines.kind == "bars", _tile_width(columns, columns * len(rows), width)
    aspect = _BARS_ASPECT if bars else outlines.size[0] / outlines.size[1]
    down = min(across / min(aspect, 3), _TALLEST * inner_width(width))
    lines = max(len(TEXT.lines(tile.caption, across, 2)) for row in rows for tile in row.tiles)
    heading = _LINE * (lines + bool(rows[0].title)) + 2
    pitch = heading + down + GAP + _BARS_RULER * bars
    small_print = [
        *notes,
        *ground_key(space),
        *credits_of(credit, space if display.basemap else None),
    ]
    height = pitch * len(rows) - GAP
    paper = Paper(width, height + (_LINE + GAP if bars else KEY_HEIGHT), title, "", small_print)
    body, page, ink, maps = paper.body, paper.page, paper.theme.ink, []
    for index, row in enumerate(rows):
        top = body.top + index * pitch
        write(page, row.title, (body.left, top + HEADING.size), HEADING, ink, body.width)
        for column, tile in enumerate(row.tiles):
            box = Box(body.left + column * (across + GAP), top + heading, across, down)
            for up, line in enumerate(reversed(TEXT.lines(tile.caption, across, 2))):
                write(page, line, (box.left, box.top - 3 - up * _LINE), TEXT, ink)
            if tile.values is None:
                middle = (box.left + across / 2, box.top + down / 2)
                write(page, "Not observed", middle, SMALL, paper.theme.quiet, ha="center")
                continue
            if bars:
                one: Plot = Bars(paper, box, space, SMALL.size, scale)
            else:
                view = outlines.view(across, down, display.map)
                maps.append(one := Map(paper, box, space, SMALL.size, view, display.basemap))
            one.show(tile.values, scale, tile.colour)
    if bars:
        write(page, legend_title(scale), (body.left, body.top + height + _LINE), TEXT, ink)
    else:
        paper.add_legend(body._replace(height=height), scale)
    for first in maps[:1]:
        first.add_scale_bar()
    return paper, maps
