"""What the player says about each panel."""

from typing import Any

from cgmviz.viz.panel import Panel

_OBSERVED_COLOUR = "#5c6675"
_OBSERVED = "The snapshots themselves: always the one nearest to the clock."
_STATUS_HELP = (
    "The residual is how far the solver's answer is from meeting its conditions exactly, as a "
    "share of the total; the worst is shown. The time is processor time for all frames."
)


def captions(panel: Panel) -> dict[str, Any]:
    """A panel's words and state, ready for JSON."""
    method = panel.method
    summary = method.summary if method else _OBSERVED
    # Each interval can have a note on its totals, and the first stands for the rest.
    notes = panel.results[0].notes if panel.results else ()
    if len(panel.span.intervals) > 1:
        notes = tuple(f"In the first interval: {note}" for note in notes)
    return {
        "title": panel.title,
        "name": method.name if method else panel.title,
        "colour": method.colour if method else _OBSERVED_COLOUR,
        "role": (*panel.choices, summary)[0],
        "about": [summary, *panel.choices, *notes, *[_STATUS_HELP] * bool(method)],
        "status": _status(panel),
        "observed": method is None,
        "hasFlows": panel.has_flows,
        "busy": panel.pending,
        "fraction": panel.fraction,
        "failure": panel.failure,
        "tooLarge": "coarse" in (panel.failure or "").lower(),
    }


def _status(panel: Panel) -> str:
    span = panel.span
    if panel.method is None:
        return f"{len(span.snapshots)} snapshots, {len(span.hidden) or 'none'} hidden"
    if panel.failure:
        return "Stopped"
    if not panel.done and not panel.filling:
        return f"Solving… {panel.fraction:.0%}"
    residual = f"residual {panel.residual:.0e}".replace("e-0", "e-").replace("0e+00", "0")
    if not panel.done:
        return f"Filling in: {len(panel.order)} of {span.frame_count} frames · {residual}"
    took = f"{panel.seconds:.2f} s" if panel.seconds >= 0.1 else f"{1000 * panel.seconds:.0f} ms"
    status = f"Solved in {took} · {residual}"
    if shares := list(panel.misplaced.values()):
        mean = " on average" * (len(shares) > 1)
        return f"{100 * sum(shares) / len(shares):.3g}% misplaced{mean} · {status.lower()}"
    return status
