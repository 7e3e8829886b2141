"""The command lines that give what the page shows, for a POSIX shell."""

import shlex
from typing import Any

from cgmviz.io.read.options import command_words, joined
from cgmviz.methods.base import Method
from cgmviz.methods.plugins import source_of_plugin
from cgmviz.methods.registry import format_method
from cgmviz.methods.transport.survey import Survey
from cgmviz.text import exact_number
from cgmviz.ui.export.spelling import LINE, TRIPS_FILE, ZONES_FILE, changed
from cgmviz.ui.export.view import View
from cgmviz.ui.ground import Ground
from cgmviz.ui.links import OBSERVED
from cgmviz.viz.render import Look
from cgmviz.viz.scene.band import LEVEL

# The words of each option.
Options = list[list[str]]

_FLAGS = {"map": "view", "cell": "pick", "start": "from", "end": "to"}
_GROUND_FLAGS = {
    "routes": ("--routes", "--route-kinds"),
    "barriers": ("--barriers", "--barrier-kinds"),
    "water": ("--water-file", "--water-kinds"),
}
_OF_ANIMATIONS = ("flows", "people", "speed", "frame")


def command_lines(view: View) -> str:
    """The same as `python_script`."""
    window = _flags(changed(view.window))
    zones = [["--zones", ZONES_FILE]]
    gaps = [["--fill-gaps"]] * view.scene.span.fill_gaps
    credit = _flags({"credit": view.look.credit} if view.look.credit != view.dataset.credit else {})
    commands = []
    for panel in view.exported:
        options = [*window, *zones * (view.by_zone is not None), *credit]
        counts = [*options, *gaps * (view.window.step is None)]
        counts += [["--band", str(LEVEL)]] * view.with_band
        out = ["--out", view.file_name(".csv", panel)]
        commands.append(_command("interpolate", view, [panel.method], [*counts, out]))
        if view.by_zone is not None and panel.has_flows:
            out = ["--out", view.file_name("-zones.xlsx", panel)]
            commands.append(_command("flows", view, [panel.method], [*options, out]))

    methods = [panel.method for panel in view.working.panels]
    display = changed(view.display)
    upload = view.dataset.upload
    usual = Look(upload.files[0] if upload else view.dataset.title, view.dataset.credit)
    look = {name: one for name, one in vars(view.look).items() if one != getattr(usual, name)}
    options = [*gaps, *_flags(display | look), ["--out", view.file_name(".gif")]]
    commands.append(_command("render", view, methods, options))
    if view.with_figure:
        still = {name: one for name, one in display.items() if name not in _OF_ANIMATIONS}
        options = _flags(still | {"title": view.choices.heading or None} | vars(view.print_size))
        options += [["--at", time] for time in view.choices.times]
        options += [*zones * (view.outlined is not None), *credit]
        out = ["--out", view.file_name("-figure.pdf")]
        commands.append(_command("plot", view, methods, [*options, out]))
    return "\n\n".join(commands) + "\n"


def _command(name: str, view: View, methods: list[Method | None], own: Options) -> str:
    """A command in lines that break only between its options."""
    plugins = dict.fromkeys(source_of_plugin(type(method)) for method in methods if method)
    options = [*_data_options(view), *(["--plugin", one] for one in plugins if one)]
    options += [["--method", format_method(one) if one else OBSERVED] for one in methods]
    if view.trips is not None and any(isinstance(method, Survey) for method in methods):
        options.append(["--trips", TRIPS_FILE])
    lines = [f"cgmviz {name}"]
    for text in map(shlex.join, filter(None, options + own)):
        if len(lines[-1]) + len(text) < LINE:
            lines[-1] += f" {text}"
        else:
            lines.append(f"    {text}")
    return " \\\n".join(lines)


def _data_options(view: View) -> Options:
    dataset, upload, span = view.dataset, view.dataset.upload, view.scene.span
    if upload is None:
        options = [["--sample", dataset.key]]
    else:
        options = [["./" * name.startswith("-") + name] for name in upload.files]
        options += [command_words({name: value}) for name, value in upload.options.items()]
    options += _flags({"crop": upload and upload.crop, "coarsen": dataset.size})
    options += _ground_options(dataset.ground)
    if view.pair:
        return options + _flags({"pair": view.pair, "outage": span.outage or None})
    return options + _flags({"every": span.step if span.step > 1 else None})


def _ground_options(ground: Ground) -> Options:
    options = []
    for role, (files_flag, kinds_flag) in _GROUND_FLAGS.items():
        files = [file for file in ground.files if file.role == role]
        options += [[files_flag, file.name] for file in files]
        if any(file.kinds for file in files):
            options += [[kinds_flag, joined(file.kinds) if file.kinds else ""] for file in files]
        if files and role == "routes":
            options += _flags({"speedup": ground.speedup})
    turnover = ground.turnover if ground.gates and ground.turnover else None
    return options + _flags(
        {"water": ground.water or None, "outside": ground.gates, "turnover": turnover}
    )


def _flags(settings: dict[str, Any]) -> Options:
    given = {name: value for name, value in settings.items() if value is not None}
    return [_flag(_FLAGS.get(name, name), value) for name, value in given.items()]


def _flag(name: str, value: Any) -> list[str]:
    if name == "density":
        return ["--per-area" if value else "--per-cell"]
    if isinstance(value, bool):
        return [f"--{name}" if value else f"--no-{name}"]
    if name == "region":
        return [f"--region={','.join(map(exact_number, value))}"]
    values = value if isinstance(value, tuple | list) else [value]
    return [f"--{name}", *(one if isinstance(one, str) else exact_number(one) for one in values)]
