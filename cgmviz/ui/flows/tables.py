"""The details under the maps: each zone's figures, the table of pairs, and step by step."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from cgmviz.errors import InputError
from cgmviz.io.export import window_times
from cgmviz.io.export.zone_report import SUMMARY_COLUMNS
from cgmviz.text import counted, escape_markdown
from cgmviz.ui.flows.answers import Answer
from cgmviz.ui.flows.drawn import LINKED
from cgmviz.ui.flows.question import Question
from cgmviz.ui.flows.wording import decimals, rounded
from cgmviz.ui.widgets import held
from cgmviz.viz.figures.lettering import Lettering
from cgmviz.viz.plotly.style import ACCENT, translucent
from cgmviz.viz.zone_map import time_ends

_HEADERS = {
    "present_at_start": "At the start",
    "present_at_end": "At the end",
    "observed_change": "Observed change",
    "remainder": "From the total",
    "net": "Net flow",
    "in": "In",
    "least_in": "In, at least",
    "out": "Out",
    "least_out": "Out, at least",
}
# Between snapshots nothing is observed, and so nothing is demanded either.
_IN_A_STEP = ["present_at_start", "present_at_end", "remainder", "net", "in", "out"]
_STEPS = {
    **{f"{n}min": counted(n, "minute") for n in (1, 5, 10, 15, 30)},
    **{"1h": "1 hour", "3h": "3 hours", "6h": "6 hours", "1d": "1 day", "7d": "7 days"},
}
_WHOLE, _USUAL_STEP, _MOST_STEPS, _USUAL_STEPS = "whole", "15min", 100, 6
# Colours are sent cell by cell.
_MOST_SHADED = 60
_CORNER = "From ↓  To →"
_TABLE_TEXT, _PADDING, _WIDEST_COLUMN = Lettering(14), 26, 260


def choose_step(question: Question, key: str) -> str | None:
    """A box for the tables' step, of which the page may have several. None is the whole window."""
    line, counts = question.data.timeline, {}
    for step in _STEPS:
        with suppress(InputError):  # The times have no length in minutes, or far too many.
            counts[step] = len(window_times(line, question.start, question.end, step)) - 1
    counts = {step: count for step, count in counts.items() if 1 < count <= _MOST_STEPS}
    options = {step: _STEPS[step] for step in counts}
    if not options and not line.dated:
        length = question.end - question.start
        counts = {f"{length / parts:.12f}".rstrip("0").rstrip("."): parts for parts in (10, 4, 2)}
        options = {step: line.duration(float(step)) for step in counts}
    nearest = min(counts, key=lambda step: abs(np.log(counts[step] / _USUAL_STEPS)), default=_WHOLE)
    options[_WHOLE] = "The whole window"
    chosen = LINKED.read("step", str, _USUAL_STEP)
    chosen = chosen if chosen in options else nearest
    held(st.selectbox, key, chosen, lambda step: LINKED.write("step", step))(
        "A row every", list(options), format_func=options.__getitem__, width=190
    )
    return None if chosen == _WHOLE else chosen


def show_zones(answers: Sequence[Answer]) -> None:
    question = answers[0].question
    tables = {one.method.name: rounded(one.tables().summary, question) for one in answers}
    gains = next(iter(tables.values()))["net"].sort_values(ascending=False, kind="stable")
    order = sorted(gains.index, key=lambda zone: zone != question.zone)
    table = pd.concat(tables, names=["Method", "Zone"]).swaplevel().loc[order]
    st.caption("Each zone by each method. Point at a heading for its meaning, or click it to sort.")
    _show(_headed(table).reset_index(), question)


def show_pairs(answer: Answer) -> None:
    matrix = rounded(answer.tables().matrix, answer.question)
    st.caption(
        f"By {escape_markdown(answer.method.name)}: how many start in a row's zone and end in a "
        "column's. Those who stay are on the diagonal."
    )
    moves = matrix.to_numpy() * ~np.eye(len(matrix), dtype=bool)
    table = matrix.rename_axis(index=_CORNER, columns=None)
    if len(matrix) <= _MOST_SHADED:
        strength = 0.55 * np.sqrt(moves / (moves.max() or 1)).round(2)
        shades = np.vectorize(lambda one: f"background-color: {translucent(ACCENT, one)}")(strength)
        table = table.style.apply(lambda _: shades, axis=None)
    config = {name: _column(matrix[name], answer.question) for name in matrix}
    config["_index"] = _column(matrix.index.to_series(name=_CORNER), answer.question)
    st.dataframe(table, column_config=config)


def show_steps(answer: Answer) -> None:
    question = answer.question
    report, zone = answer.tables(choose_step(question, "flows-step")), question.zone
    line = question.data.timeline
    steps = [" to ".join(time_ends(line, *step)) for step in report.steps]
    rows = report.summary_by_step
    table = _headed(rounded(rows[_IN_A_STEP], question))
    if zone is None:
        table.insert(0, "Zone", rows["zone"])
        table.insert(0, "Time", np.repeat(steps, len(rows) // len(steps)))
    else:
        arrivals = pd.DataFrame([matrix[zone].drop(zone) for matrix in report.matrices], steps)
        arrivals = rounded(arrivals, question).loc[:, lambda flows: flows.any()]
        arrivals = arrivals[arrivals.sum().sort_values(ascending=False).index].add_prefix(
            "In from "
        )
        table = table[rows["zone"] == zone].set_axis(steps).join(arrivals).reset_index(names="Time")
    st.caption(
        escape_markdown(f"{zone or 'Each zone'}, by {answer.method.name}.")
        + " All of it is estimated. Each row compares where people are at its two times, so those "
        "who pass through count too, and the rows can add up to more than the whole window."
    )
    _show(table, question)


def _headed(table: pd.DataFrame) -> pd.DataFrame:
    """With the page's headings, and without the columns that have nothing to say."""
    idle = [
        name for name in ("observed_change", "remainder") if name in table and not table[name].any()
    ]
    return table[[name for name in _HEADERS if name in table and name not in idle]].rename(
        columns=_HEADERS
    )


def _show(table: pd.DataFrame, question: Question) -> None:
    helps = {header: SUMMARY_COLUMNS[name] for name, header in _HEADERS.items()}
    config = {name: _column(table[name], question, helps.get(name)) for name in table}
    st.dataframe(table, column_config=config, hide_index=True)


def _column(values: pd.Series, question: Question, help: str | None = None) -> Any:
    """Wide enough for all its values. Streamlit would measure only some, and clip the others."""
    digits, words = decimals(question), not pd.api.types.is_numeric_dtype(values)
    texts = values.unique() if words else [f"-{values.abs().max():,.{digits}f}"]
    needed = max(_TABLE_TEXT.width(str(text)) for text in (values.name, *texts))
    width = min(round(needed) + _PADDING, _WIDEST_COLUMN)
    if words:
        return st.column_config.TextColumn(width=width, pinned=values.name != "Method")
    return st.column_config.NumberColumn(width=width, format=f"%,.{digits}f", help=help)
