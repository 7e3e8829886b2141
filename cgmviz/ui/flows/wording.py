"""The answer in sentences, and how far to trust it. All of it is Markdown."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

from cgmviz.io.export import ZoneReport
from cgmviz.methods.transport.survey import Survey
from cgmviz.text import escape_markdown
from cgmviz.ui.flows.question import Question
from cgmviz.viz.labels import percent
from cgmviz.viz.scene.captions import missing_word
from cgmviz.viz.zone_map import amount

_MOST_LISTED = 3
# As a share of everyone, less than this is the solver's rounding.
_ROUNDING = 1e-6
# A way in, or an origin, with a smaller share of those who come is not worth naming.
_SMALLEST_NAMED = 0.03


def decimals(question: Question) -> int:
    """People are whole, unless there are few or they are percentages."""
    return int(np.clip(4 - np.floor(np.log10(question.data.counts.sum(axis=1).max())), 0, 15))


def rounded(table: pd.DataFrame, question: Question) -> pd.DataFrame:
    """`table` with 0 for what is only the solver's rounding, or too small to show."""
    noise = _ROUNDING * question.data.counts.sum(axis=1).max()
    return table.mask(table.abs() < max(noise, 0.5 * 10.0 ** -decimals(question)), 0.0)


def totals_of(question: Question, report: ZoneReport) -> pd.Series:
    """The zone's row of the summary, or with none chosen the sum of all rows."""
    summary = rounded(report.summary, question).round(decimals(question))
    return summary.sum() if question.zone is None else summary.loc[question.zone]


def estimate(question: Question, report: ZoneReport, name: str) -> str:
    """How many, by the method of this `name`."""
    many = amount(totals_of(question, report)["in"], question.data.unit)
    finding = escape_markdown(f"{many} come into {question.zone or 'another zone'}")
    return f"{escape_markdown(name)} estimates that **{finding}** {escape_markdown(question.when)}."


def least(question: Question, report: ZoneReport) -> str:
    """The fewest that the counts allow."""
    counts = "The counts" if question.observed else "Its own counts at those times"
    fewest = totals_of(question, report)["least_in"]
    if _settled(question, report):
        return f"{counts} allow no other figure."
    demand = f"at least {question.brief(fewest)}" if fewest else "none"
    warning = f"; the truth is usually {'above both' if fewest else 'higher'}"
    return f"{counts} demand {demand}{'' if isinstance(report.series.method, Survey) else warning}."


def origins(question: Question, report: ZoneReport) -> str:
    """The largest flows: into the zone, or with none chosen between any two."""
    matrix = rounded(report.matrix, question)
    moves = matrix.mask(np.eye(len(matrix), dtype=bool), 0.0)
    if question.zone is None:
        pairs = moves.stack().nlargest(_MOST_LISTED)
        flows = [
            f"{a} to {b} ({question.brief(count)})" for (a, b), count in pairs.items() if count
        ]
        return f"The largest {'flows are' if flows[1:] else 'flow is'} {_and(flows)}." * bool(flows)
    groups = [f"{name} ({question.brief(n)})" for name, n in _largest(moves[question.zone]).items()]
    subject = "groups come" if groups[1:] else "group comes"
    return f"The largest {subject} from {_and(groups)}." * bool(groups)


def ways_in(question: Question, traffic: sparse.csr_array) -> str:
    """The neighbours from which the `traffic` of those who come crosses into the zone."""
    zones = question.zones
    inside = zones.zone_of == question.focus
    passes = (traffic @ inside.astype(float)) * ~inside
    shares = pd.Series(zones.members @ passes / (passes.sum() or 1), zones.names)
    ways = [f"{name} ({percent(share)})" for name, share in _largest(shares, 1).items()]
    return f"They cross its border from {_and(ways)}." * bool(ways)


def trust(question: Question, report: ZoneReport) -> str:
    """What is observed, what follows from it, and what only the model says."""
    model = (
        "In, out and who goes where are a model's. Trips that cancel out leave no trace in counts, "
        "so **the true figures are usually higher**, often far higher."
    )
    if isinstance(report.series.method, Survey):
        model = (
            "In, out and who goes where are a model's, and **only as good as what you gave it**."
        )
    if _settled(question, report):
        model = "That settles in and out, but who goes where is a model's."
    if not question.observed:
        return f"The window starts or ends between snapshots, so no figure is observed. {model}"
    ends = question.data.missing[question.data.times.isin([question.start, question.end])]
    if ends[:, (question.zones.zone_of == question.focus) | (question.zone is None)].any():
        model = f"Some of those counts were missing, and are {missing_word(question.data)}. {model}"
    if question.zone is None:
        return f"Only each zone's change is observed. {model}"
    own = totals_of(question, report)
    signed = partial(question.brief, signed=True)
    said = f"Only the zone's change is observed: {signed(own['observed_change'])}."
    if own["remainder"]:
        start, end = report.series.frames([question.start, question.end]).sum(axis=1)
        said += (
            f" The whole map's total changes by {signed(end - start)}, which accounts for "
            f"{signed(own['remainder'])} here, so the net flow is {signed(own['net'])}."
        )
    return f"{said} {model}"


def _settled(question: Question, report: ZoneReport) -> bool:
    """Whether the zone, or all the rest, is empty at one end, so that no trips can cancel out."""
    present = rounded(report.summary[["present_at_start", "present_at_end"]], question)
    if question.zone is None:
        return bool((present == 0).any(axis=1).all())
    rest = present.drop(question.zone).sum() + bool(question.data.space.network.outside)
    return bool((present.loc[question.zone] == 0).any() or (rest == 0).any())


def _largest(counts: pd.Series, total: float | None = None) -> pd.Series:
    return counts[counts > _SMALLEST_NAMED * (total or counts.sum())].nlargest(_MOST_LISTED)


def _and(items: Sequence[str]) -> str:
    return escape_markdown(" and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]])))
