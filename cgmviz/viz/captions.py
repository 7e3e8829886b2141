"""What the player says about each panel."""

from typing import Any

from cgmviz.methods.linear import Linear
from cgmviz.viz.panel import Panel

_OBSERVED_COLOUR = "#5c6675"
_OBSERVED = "The snapshots themselves: always the one nearest to the clock."
_STATUS_HELP = (
    "The residual is how far the solver's answer is from meeting its conditions exactly, as a "
    "share of the total; the worst is shown. The time is processor time for all frames."
)
_VERDICT_HELP = (
    "Misplaced is the share put in the wrong cell, averaged over the snapshots that were hidden "
    "from the method. Less is better. The linear blend is the simplest rival."
)


def captions(panel: Panel) -> dict[str, Any]:
    """A panel's words and state, ready for JSON."""
    method, verdict = panel.method, _verdict(panel)
    summary = method.summary if method else _OBSERVED
    helps = [_STATUS_HELP] * bool(method) + [_VERDICT_HELP] * bool(verdict)
    return {
        "title": panel.title,
        "name": method.name if method else panel.title,
        "colour": method.colour if method else _OBSERVED_COLOUR,
        "role": _role(summary, panel.choices),
        "about": [summary, *panel.choices, *_notes(panel), *helps],
        "status": _status(panel),
        "verdict": verdict,
        "observed": method is None,
        "hasFlows": panel.has_flows,
        "busy": panel.pending,
        "fraction": panel.fraction,
        "failure": panel.failure,
        "tooLarge": "coarse" in (panel.failure or "").lower(),
    }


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
    return [where + note for note in notes if note not in panel.choices]


def _status(panel: Panel) -> str:
    span = panel.span
    if panel.method is None:
        return f"{len(span.snapshots)} snapshots, {len(span.hidden) or 'none'} hidden"
    if panel.failure:
        return "Stopped"
    if not panel.done and not panel.filling:
        return f"{'Solving' if panel.prepared else 'Studying the series'}… {panel.fraction:.0%}"
    residual = f"residual {panel.residual:.0e}".replace("e-0", "e-").replace("0e+00", "0")
    if not panel.done:
        return f"Filling in: {len(panel.order)} of {span.frame_count} frames · {residual}"
    took = f"{panel.seconds:.2f} s" if panel.seconds >= 0.1 else f"{1000 * panel.seconds:.0f} ms"
    return f"Solved in {took} · {residual}"


def _verdict(panel: Panel) -> str:
    shares = list(panel.misplaced.values())
    if not shares or len(shares) < len(panel.span.hidden):
        return ""
    verdict = f"{_percent(sum(shares) / len(shares))} misplaced"
    if isinstance(panel.method, Linear):
        return verdict
    return f"{verdict} (linear\u00a0blend:\u00a0{_percent(panel.span.linear_misplaced)})"


def _percent(share: float) -> str:
    return f"{round(100 * share, 4):.3g}%"
