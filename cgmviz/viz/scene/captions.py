"""What is said about each panel, and about its dots."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cgmviz.methods.baselines.linear import Linear
from cgmviz.methods.fitting import POOR_FIT
from cgmviz.methods.transport.displacement import Displacement
from cgmviz.model import Snapshots, Space
from cgmviz.viz.labels import amount_label, error_label, number_label
from cgmviz.viz.scene.headline import noun_for
from cgmviz.viz.scene.network import network_lines
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.scene.scene import Scene
from cgmviz.viz.span import Span

_OBSERVED_COLOUR = "#5c6675"
_SPARE_COLOURS = ("#cc79a7", "#009e73", "#d55e00", "#8c6d31")
_SLIGHT = 0.02
_OUTSIDES = {
    "anywhere": "appear and vanish in place",
    "edge": "come and go over the map's edge",
    "": "come and go at the marked places",
}
_OBSERVED = "The snapshots themselves: always the one nearest to the clock."
_STATUS_HELP = (
    "The residual is how far the solver's answer is from meeting its conditions exactly, as a "
    "share of the total; the worst is shown. The time is that of all frames, less any wait for "
    "other panels."
)
_VERDICT_HELP = (
    "Misplaced is the share put in the wrong cell, averaged over the snapshots that were hidden "
    "from the method. Less is better. The linear blend is the simplest rival. Shares say nothing "
    "of the total, so where that is far off the panel says so first."
)


def captions(panel: Panel, paused: bool = False) -> dict[str, Any]:
    """A panel's words and state, ready for JSON."""
    paused = paused and panel.pending
    method, verdict = panel.method, _verdict(panel)
    summary = method.summary if method else _OBSERVED
    helps = [_STATUS_HELP] * bool(method) + [_VERDICT_HELP] * bool(verdict)
    return {
        "title": panel.title,
        "name": method.name if method else panel.title,
        "colour": method.colour if method else _OBSERVED_COLOUR,
        "role": _role(summary, panel.choices),
        "about": [summary, *panel.choices, *_notes(panel), *helps],
        "status": "Stopped before it was done" if paused else _status(panel),
        "verdict": verdict,
        "observed": method is None,
        "hasFlows": panel.has_flows,
        "dotNote": _dot_note(panel),
        "warning": "Poor fit: it departs from the counts" if _poor_fit(panel) else "",
        "busy": panel.pending and not paused,
        "failure": panel.failure,
        "tooLarge": "coarse" in (panel.failure or "").lower(),
    }


def _dot_note(panel: Panel) -> str:
    """What one would otherwise misread in a panel's dots."""
    space = panel.span.data.space
    if panel.method and panel.has_paths is False:
        return "No journeys: dots fade out and in"
    gaps = space.lattice and space.size < math.prod(space.lattice.shape)
    straight = isinstance(panel.method, Displacement)
    return "Dots off the cells count in the nearest" if straight and gaps else ""


def _role(summary: str, choices: tuple[str, ...]) -> str:
    """What the method is. If it has made a choice, the summary gives up its end to that."""
    if not choices:
        return summary
    choice = choices[0].partition(". ")[0].removesuffix(".")
    return f"{summary.partition(', ')[0].removesuffix('.')}. {choice}."


def _notes(panel: Panel) -> list[str]:
    """Each interval can have a note on its totals, and the first stands for the rest."""
    where = "In the first interval: " * (len(panel.span.intervals) > 1)
    notes = panel.results[0].notes if panel.results else ()
    listed = [where + note for note in notes if note not in panel.choices]
    return listed + [note for note in _poor_fit(panel) if note not in notes]


def _poor_fit(panel: Panel) -> list[str]:
    """The note of the interval that its noise model fits worst, if that is poorly."""
    worst = max(panel.results, key=lambda result: result.misfit or 0, default=None)
    return [note for note in (worst.notes if worst else ()) if note.startswith(POOR_FIT)]


def _status(panel: Panel) -> str:
    span = panel.span
    if panel.method is None:
        return f"{len(span.snapshots)} snapshots, {len(span.hidden) or 'none'} hidden"
    if panel.failure:
        return "Not solved"
    if not panel.done and not panel.filling:
        return f"{'Solving' if panel.prepared else 'Studying the series'}… {panel.fraction:.0%}"
    residual = f"residual {panel.residual:.0e}".replace("e-0", "e-").replace("0e+00", "0")
    if not panel.done:
        return f"Filling in: {len(panel.order)} of {span.frame_count} frames · {residual}"
    took = f"{panel.seconds:.2f} s" if panel.seconds >= 0.1 else f"{1000 * panel.seconds:.0f} ms"
    return f"Solved in {took} · {residual}"


def _verdict(panel: Panel) -> str:
    if (score := panel.score) is None:
        return ""
    if isinstance(panel.method, Linear) or score.far_off:
        return score.label
    blend = panel.span.linear_score
    rival = "total far off" if blend.far_off else error_label(blend.misplaced)
    return f"{score.label} (linear\u00a0blend:\u00a0{rival})"


def panel_colours(panels: Sequence[Panel]) -> list[str]:
    """Each method's own, but panels of one method are told apart."""
    colours = [panel.method.colour if panel.method else _OBSERVED_COLOUR for panel in panels]
    spare = (colour for colour in _SPARE_COLOURS if colour not in colours)
    return [next(spare, own) if own in colours[:at] else own for at, own in enumerate(colours)]


def missing_word(data: Snapshots) -> str:
    """What stands where counts are missing."""
    return "missing, taken as 0" if data.filling == "zero" else "estimated"


def dot_basis(scene: Scene) -> str:
    """What the dots on show rest on."""
    if any(panel.has_paths for panel in (*scene.panels, *scene.stand_ins.values())):
        return "journeys are inferred, not observed"
    return "changes in counts, not journeys"


def dot_key(per_dot: float | None, unit: str, picked: bool = False) -> str:
    """What a dot stands for.

    >>> dot_key(5000, "people"), dot_key(1, "people"), dot_key(None, "vessels")
    ('1 dot = 5,000 people', '1 dot = 1 person', 'No vessels move')
    """
    if per_dot is None:
        return f"No {noun_for(unit).removeprefix('the ')} {'leave or arrive' if picked else 'move'}"
    return f"1 dot = {amount_label(per_dot, unit)}"


def network_key(space: Space) -> dict[str, str]:
    """What each kind of line on the maps is."""
    names = dict.fromkeys(route.name for route in space.terrain.routes if route.name)
    words = {
        "route": f"Routes: {', '.join(names)[:80]}" if names else "Routes",
        "barrier": "Barrier",
        "ferry": "Assumed ferry",
        "gate": "Way in and out",
    }
    return {kind: text for kind, text in words.items() if kind in network_lines(space).strokes}


def totals_note(span: Span) -> str:
    """How a change in the total is read. In a closed space, a slight one needs no remark."""
    totals = span.data.counts[span.first : span.last + 1 : span.step].sum(axis=1)
    outside = span.data.space.network.outside
    if outside is None and np.ptp(totals) <= _SLIGHT * totals.min():
        return ""
    reading = "taken as a change in the sample's size, so nobody enters or leaves"
    if outside is not None:
        at = outside.at if isinstance(outside.at, str) else ""
        reading = f"{noun_for(span.data.unit)} {_OUTSIDES[at]}"
    first, last = totals if len(totals) == 2 else (totals.min(), totals.max())
    if (start := number_label(first)) == number_label(last):
        return f"The total stays at {amount_label(last, span.data.unit)}; {reading}."
    verb = "goes" if len(totals) == 2 else "ranges"
    return f"The total {verb} from {start} to {amount_label(last, span.data.unit)}: {reading}."
