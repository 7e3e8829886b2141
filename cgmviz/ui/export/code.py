"""The Python script and the command lines that give what the page shows."""

import shlex
from dataclasses import replace

from cgmviz.io.read.options import command_words
from cgmviz.methods.base import Method
from cgmviz.methods.registry import format_method
from cgmviz.methods.transport.survey import Survey
from cgmviz.text import exact_number
from cgmviz.ui.export.spelling import LINE, TRIPS_FILE, changed, is_own, literal, statement
from cgmviz.ui.export.view import View
from cgmviz.ui.links import OBSERVED
from cgmviz.viz.render import Look
from cgmviz.viz.scene import Display

_FRAMES = """\
steps = {k: span.frames_in(k)[1] for k in span.intervals}  # t from 0 to 1
for file, method in methods.items():
    series = cg.reconstruct(span.seen, method)  # hidden snapshots left out
    counts = np.vstack(  # a row per time, a column per cell
        [series.interval(k).frames(t) for k, t in steps.items()]
    )
    frames = as_frames(span.seen, span.times, counts, series.notes)
    write_frames(file, frames, method, look.credit)
"""


def python_script(view: View) -> str:
    """A script that writes each method's frames, and then the animation."""
    methods = [panel.method for panel in view.working.panels]
    imports = [
        "import numpy as np",
        "import cgmviz as cg",
        "from cgmviz.io.export import as_frames, write_frames",
        *["from cgmviz.io.trips import read_trips"] * (view.trips is not None),
        *["from cgmviz.samples import sample"] * (view.dataset.upload is None),
        "from cgmviz.viz.render import Look, render",
        "from cgmviz.viz.scene import Display, Scene",
        "from cgmviz.viz.span import Span",
    ]
    imports += sorted(
        {f"from {type(m).__module__} import {type(m).__name__}" for m in methods if is_own(m)}
    )
    files = [f"    {literal(name)}: {literal(method)}," for name, method in _frame_files(view)]
    paragraphs = [
        imports,
        [*_data_lines(view), _span_line(view), statement("look = Look", changed(view.look))],
        ["methods = {", *files, "}", _FRAMES.rstrip()] if files else [],
        [
            f"panels = {literal(methods)}" + "  # None is the data" * (None in methods),
            statement("display = Display", changed(_display(view))),
            "scene = Scene.solved(span, panels, display)",
            f"render({literal(view.file_name('.gif'))}, scene, look)",
        ],
    ]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines) + "\n"


def command_lines(view: View) -> str:
    """The same as `python_script`, for a POSIX shell."""
    source = _source_options(view)
    trips = ["--trips", TRIPS_FILE] * (view.trips is not None)
    commands = [
        [
            ["cgmviz", "interpolate"],
            *source,
            ["--method", format_method(method)],
            trips * isinstance(method, Survey),
            ["--out", name],
        ]
        for name, method in _frame_files(view)
    ]
    methods = [panel.method for panel in view.working.panels]
    panels = [["--method", format_method(method) if method else OBSERVED] for method in methods]
    out = ["--out", view.file_name(".gif")]
    commands.append([["cgmviz", "render"], *source, *panels, trips, *_render_options(view), out])
    return "\n\n".join(map(_wrapped, commands)) + "\n"


def _frame_files(view: View) -> list[tuple[str, Method]]:
    return [
        (view.file_name(".csv", panel), panel.method)
        for panel in view.estimates
        if panel.method is not None and panel.failure is None
    ]


def _display(view: View) -> Display:
    """The settings that a rendered file depends on."""
    scene = view.scene
    display = replace(scene.display, show=scene.show)
    return replace(display, cell=None, region=None) if scene.picked is None else display


def _pair(view: View) -> tuple[int, int] | None:
    span = view.scene.span
    return (span.first, span.last) if len(span.intervals) == 1 else None


def _data_lines(view: View) -> list[str]:
    dataset, upload = view.dataset, view.dataset.upload
    if upload is None:
        lines = [f"data = sample({literal(dataset.key)})"]
    else:
        lines = [statement("data = cg.read", upload.options, *upload.files)]
    if upload and upload.crop:
        lines.append(statement("data = data.crop", {}, *upload.crop))
    if dataset.size is not None:
        lines.append(f"data = data.coarsen({exact_number(dataset.size)})")
    if view.trips is not None:
        lines.append(f"trips, _ = read_trips({literal(TRIPS_FILE)})")
    return lines


def _span_line(view: View) -> str:
    span = view.scene.span
    gaps = ", fill_gaps=True" * span.fill_gaps + ", outage=True" * span.outage
    if pair := _pair(view):
        return f"span = Span.pair(data, {pair[0]}, {pair[1]}{gaps})"
    return f"span = Span.whole(data{f', step={span.step}' * (span.step > 1)}{gaps})"


def _source_options(view: View) -> list[list[str]]:
    dataset, upload, span = view.dataset, view.dataset.upload, view.scene.span
    if upload is None:
        options = [["--sample", dataset.key]]
    else:
        options = [["./" * name.startswith("-") + name] for name in upload.files]
        options += [command_words({name: value}) for name, value in upload.options.items()]
    if upload and upload.crop:
        options.append(["--crop", *map(exact_number, upload.crop)])
    if dataset.size is not None:
        options.append(["--coarsen", exact_number(dataset.size)])
    if pair := _pair(view):
        options.append(["--pair", *map(str, pair)])
    elif span.step > 1:
        options.append(["--every", str(span.step)])
    return options + [["--fill-gaps"]] * span.fill_gaps + [["--outage"]] * span.outage


def _render_options(view: View) -> list[list[str]]:
    settings = changed(_display(view))
    place = [["--view", *map(exact_number, settings.pop("map"))]] if "map" in settings else []
    if "cell" in settings:
        place.append([f"--pick={settings.pop('cell')}"])
    if not settings.pop("density", True):
        place.append(["--per-cell"])
    if "region" in settings:
        place.append([f"--region={','.join(map(exact_number, settings.pop('region')))}"])
    dataset = view.dataset
    usual = Look(dataset.upload.files[0] if dataset.upload else dataset.title, dataset.credit)
    settings |= {
        name: value for name, value in vars(view.look).items() if value != vars(usual)[name]
    }
    return [_flag(name, value) for name, value in settings.items()] + place


def _flag(name: str, value: object) -> list[str]:
    if isinstance(value, bool):
        return [f"--{name}" if value else f"--no-{name}"]
    return [f"--{name}", str(value)]


def _wrapped(options: list[list[str]]) -> str:
    """A command in lines that break only between its options."""
    lines = [shlex.join(options[0])]
    for text in map(shlex.join, filter(None, options[1:])):
        if len(lines[-1]) + len(text) < LINE:
            lines[-1] += f" {text}"
        else:
            lines.append(f"    {text}")
    return " \\\n".join(lines)
