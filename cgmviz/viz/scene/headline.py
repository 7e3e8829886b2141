"""One sentence on how the panels' methods differ, and which is nearer the truth."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cgmviz.methods.transport.survey import Survey
from cgmviz.viz.labels import error_label, percent
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.score import Score

_NAMES = {"ctmc": "the CTMC", "barycenter": "the barycenter", "linear": "the linear blend"}
_ORDINALS = ("first", "second", "third", "fourth")
_WAYS = {
    "ctmc": "walks {} from cell to cell",
    "path": "walks {} from cell to cell",
    "gravity": "sends {} on one trip each",
    "displacement": "sends {} in straight lines",
    "survey": "sends {} on trips like those surveyed",
    "auto": "moves {} by a chain tuned to the data",
}
_ON_ROUTES = "moves {} on foot and along the routes"
_OFF_PLAIN_GROUND = "sends {} by the quickest way"
# Two errors that are closer than this share of the larger count as level.
_LEVEL = 0.03


class Headline(NamedTuple):
    """The sentence in three parts, of which `finding` is to be stressed. Any may be empty."""

    contrast: str = ""
    finding: str = ""
    evidence: str = ""


def headline(panels: Sequence[Panel]) -> Headline:
    """It makes no claim until every method's error at all hidden snapshots is known."""
    rivals = list({p.method: p for p in panels if p.method and not p.failure}.values())
    if not rivals:
        return Headline()
    names, span = _names(rivals), rivals[0].span
    contrast = _contrast(rivals, names)
    if not span.scored:
        lack = "no hidden snapshot holds a count" if span.hidden else "no snapshot is hidden"
        parts = [contrast, "", f"{lack}, so there is no truth to check against."]
    elif len(scores := [panel.score for panel in rivals if panel.score]) < len(rivals):
        checking = any(panel.pending for panel in rivals)
        return Headline(_capital(f"{contrast}{'…' if checking else '.'}" if contrast else ""))
    else:
        named = list(zip(names, scores, strict=True))
        parts = [contrast, *_verdict(named, span.linear_score, noun_for(span.data.unit))]
    parts[0] += "; " * bool(contrast)
    first = next(index for index, part in enumerate(parts) if part)
    parts[first] = _capital(parts[first])
    return Headline(*parts)


def noun_for(unit: str) -> str:
    """What a unit counts, as a noun that fits a sentence.

    >>> noun_for("vessels"), noun_for("% of people"), noun_for("kg/ha")
    ('vessels', 'people', 'the counts')
    """
    noun = unit.rpartition(" of ")[2]
    return noun if noun.replace(" ", "").isalpha() else "the counts"


def _names(rivals: Sequence[Panel]) -> list[str]:
    """Panels with one method are told apart by their order."""
    methods = [panel.method for panel in rivals if panel.method]
    keys, names = [method.key for method in methods], []
    for at, method in enumerate(methods):
        name = _NAMES.get(method.key, method.name)
        if (twins := keys.count(method.key)) > len(_ORDINALS):
            name = rivals[at].title
        elif twins > 1:
            name = f"the {_ORDINALS[keys[:at].count(method.key)]} {name.removeprefix('the ')}"
        names.append(name)
    return names


def _contrast(rivals: Sequence[Panel], names: Sequence[str]) -> str:
    """How the first method moves people, and the first that does it another way."""
    ways = [_way(panel) for panel in rivals]
    if None in ways:
        return ""
    first = str(ways[0]).format(noun_for(rivals[0].span.data.unit))
    other = next((index for index, way in enumerate(ways) if way != ways[0]), None)
    if other is None:
        return f"{names[0] if len(names) == 1 else 'each method'} {first}"
    return f"{names[0]} {first}, while {names[other]} {str(ways[other]).format('them')}"


def _way(panel: Panel) -> str | None:
    method, terrain = panel.method, panel.span.data.space.terrain
    assert method is not None
    unlisted = {True: "moves {} along journeys", False: "fades {} out and in", None: None}
    way = _WAYS.get(method.key, unlisted[panel.has_paths])
    if way == _WAYS["ctmc"] and terrain.routes:
        way = _ON_ROUTES
    elif way == _WAYS["displacement"] and not terrain.plain:
        way = _OFF_PLAIN_GROUND
    elif isinstance(method, Survey) and method.trips is method.mean_trip is method.moving is None:
        way = _WAYS["gravity"]
    if way and panel.short_trips:
        return f"{way} in short trips"
    return way


def _verdict(scores: list[tuple[str, Score]], blend: Score, unit: str) -> tuple[str, str]:
    """A method whose total is far off is not ranked, since shares would flatter it."""
    ranked = sorted((score.misplaced, name) for name, score in scores if not score.far_off)
    off = sorted((score.total_error, name) for name, score in scores if score.far_off)
    if not ranked and len(off) == 1:
        return "here it is far from the truth", f": its total is off by {percent(off[0][0])}."
    if not ranked:
        return "here none is near the truth", f": totals are off by {percent(off[0][0])} or more."
    if not off:
        return _ranking(ranked, math.inf if blend.far_off else blend.misplaced, unit)
    best, winner = ranked[0]
    return (
        f"here the total of {off[0][1]} is off by {percent(off[0][0])}",
        f", while {winner} puts {error_label(best, 2)} of {unit} in the wrong cell.",
    )


def _ranking(ranked: list[tuple[float, str]], blend: float, unit: str) -> tuple[str, str]:
    (best, winner), *others = ranked
    score = f"{error_label(best, 2)} of {unit} in the wrong cell"
    if not others:
        alone = winner == _NAMES["linear"] or blend == math.inf
        rival = "" if alone else f", and a linear blend {error_label(blend, 2)}"
        return "", f"here it puts {score}{rival}."
    second, runner_up = others[0]
    if _level(best, second):
        who = "they" if len(others) == 1 else f"{winner} and {runner_up}"
        finding, evidence = f"here {who} are about equally near the truth", f", with {score}"
    else:
        finding = f"here {winner} is {'nearer' if len(others) == 1 else 'nearest'} the truth"
        rival = f" for {runner_up}" * (len(others) > 1)
        digits = 2 if error_label(best, 2) != error_label(second, 2) else 3
        evidence = (
            f", with {error_label(best, digits)} of {unit} in the wrong cell "
            f"against {error_label(second, digits)}{rival}"
        )
    if blend < best and not _level(blend, best):
        evidence += f", though a plain linear blend does better still ({error_label(blend, 2)})"
    return finding, f"{evidence}."


def _level(less: float, more: float) -> bool:
    return round(more - less, 6) <= _LEVEL * more


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
