"""The Python script that gives what the page shows."""

import re
from typing import Any

from cgmviz.io.export.window import Window
from cgmviz.text import exact_number
from cgmviz.ui.export.spelling import TRIPS_FILE, ZONES_FILE, changed, is_own, literal, statement
from cgmviz.ui.export.view import View
from cgmviz.ui.ground import Ground
from cgmviz.viz.scene.band import LEVEL

_HOMES = {
    "cgmviz.io.export": ("Window", "ZoneReport", "as_frames", "write_frames", "write_zone_flows"),
    "cgmviz.io.trips": ("read_trips",),
    "cgmviz.viz.figures.frames": ("plot_scene",),
    "cgmviz.viz.render": ("Look", "render", "save_figure"),
    "cgmviz.viz.scene": ("Display", "Scene"),
    "cgmviz.viz.span": ("Span",),
}


def python_script(view: View) -> str:
    """A script that writes each method's numbers, and then the animation and any figure."""
    methods = [panel.method for panel in view.working.panels]
    paragraphs = [
        [*_data_lines(view), _span_line(view), statement("look = Look", changed(view.look))],
        _numbers_lines(view) if view.exported else [],
        [
            f"panels = {literal(methods)}" + "  # None is the data" * (None in methods),
            statement("display = Display", changed(view.display)),
            "scene = Scene.solved(span, panels, display)",
            f"render({literal(view.file_name('.gif'))}, scene, look)",
        ],
        _figure_lines(view) if view.with_figure else [],
    ]
    body = "\n\n".join("\n".join(lines) for lines in paragraphs if lines)
    imports = ["import cgmviz as cg"]
    for module, names in _HOMES.items():
        if used := [name for name in names if re.search(rf"\b{name}[(.]", body)]:
            imports.append(f"from {module} import {', '.join(used)}")
    kinds = {type(method) for method in methods if is_own(method)}
    imports += sorted(f"from {kind.__module__} import {kind.__name__}" for kind in kinds)
    return "\n".join([*imports, "", body, ""])


def _data_lines(view: View) -> list[str]:
    dataset, upload = view.dataset, view.dataset.upload
    if upload is None:
        lines = [f"data = cg.sample({literal(dataset.key)})"]
    else:
        lines = [statement("data = cg.read", upload.options, *upload.files)]
    if upload and upload.crop:
        lines.append(statement("data = data.crop", {}, *upload.crop))
    if dataset.size is not None:
        lines.append(f"data = data.coarsen({exact_number(dataset.size)})")
    lines += _ground_lines(dataset.ground)
    if view.trips is not None:
        lines.append(f"trips, _ = read_trips({literal(TRIPS_FILE)})")
    return lines + [f"zones = {literal(ZONES_FILE)}"] * view.uses_zones


def _ground_lines(ground: Ground) -> list[str]:
    lines = []
    for role in ("routes", "barriers", "water"):
        for file in (file for file in ground.files if file.role == role):
            settings: dict[str, Any] = {"speedup": ground.speedup} if role == "routes" else {}
            settings |= {"kinds": file.kinds} if file.kinds else {}
            lines.append(statement(f"data = data.with_{role}", settings, file.name))
    lines += ["data = data.with_water()"] * ground.water
    if ground.gates:
        outside = {"at": ground.gates, "turnover": ground.turnover}
        lines.append(statement("data = data.with_outside", outside))
    return lines


def _span_line(view: View) -> str:
    span = view.scene.span
    more = ", fill_gaps=True" * span.fill_gaps
    if pair := view.pair:
        return f"span = Span.pair(data, {pair[0]}, {pair[1]}{more}{', outage=True' * span.outage})"
    return f"span = Span.whole(data{f', step={span.step}' * (span.step > 1)}{more})"


def _numbers_lines(view: View) -> list[str]:
    span, window, by_zone = view.scene.span, view.window, view.by_zone is not None
    lines = ["times = span.times"]
    if window != Window():
        lines = [
            statement("window = Window", changed(window)),
            "times = window.among(span.times, span.timeline)",
        ]
    methods = [f"    {literal(view.file_name('', p))}: {literal(p.method)}," for p in view.exported]
    band = ", band=band" * view.with_band
    loop = [
        "series = cg.reconstruct(span.seen, method)  # hidden snapshots left out",
        f"played = series.part({span.intervals.start}, {span.intervals.stop})",
        "counts = played.frames(times)  # a row per time, a column per cell",
        "frames = as_frames(span.seen, times, counts, series.notes)",
        *["frames = frames.aggregate(zones)"] * by_zone,
        *[f"band = (*series.bands.around(counts, times, {LEVEL}), {LEVEL})"] * view.with_band,
        f'write_frames(f"{{name}}.csv", frames, method, look.credit{band})',
    ]
    if by_zone:
        loop += [
            "if played.interval(0).has_flows:",
            f"    report = ZoneReport(played, zones{', **vars(window)' * (window != Window())})",
            '    write_zone_flows(f"{name}-zones.xlsx", report, look.credit)',
        ]
    lines += ["methods = {", *methods, "}", "for name, method in methods.items():"]
    return lines + [f"    {line}" for line in loop]


def _figure_lines(view: View) -> list[str]:
    size, times = view.print_size, view.figure_times
    settings = {
        "times": [*map(str, times)] if view.timeline.dated else times,
        "title": view.choices.heading,
    }
    words = "".join(f", {name}={literal(value)}" for name, value in settings.items() if value)
    zones = ", zones=zones" * (view.outlined is not None)
    return [
        f"figure = plot_scene(\n    scene{words}{zones}, credit=look.credit, width={size.width}\n)",
        f"save_figure({literal(view.file_name('-figure.pdf'))}, figure, dpi={size.dpi})",
    ]
