"""The sidebar's controls, which show what was detected and take corrections."""

from functools import partial
from typing import Any

import streamlit as st

from cgmviz.io.read.options import OPTIONS, Reading, joined, parted
from cgmviz.text import escape_markdown, listed
from cgmviz.ui.data.draft import Attempt, Draft
from cgmviz.ui.data.wording import crs_name, told_apart
from cgmviz.ui.widgets import held

_SHOWN_IF_FOUND = ("table", "count", "track", "time", "cell", "join", "x", "y")
_FOR_TABLES = ("time_step", "cell_size", "repeats", "decimal", "encoding", "layout", "header")
_MOST_OFFERED = 500


def show_corrections(draft: Draft, attempt: Attempt) -> None:
    """The settings that matter for these files, and the rest in a fold."""
    reading = attempt.reading
    main, more = _arranged(attempt)
    for name in main:
        _control(name, draft, reading)
    _filters(draft, reading)
    with st.expander("More options"):
        for name in more:
            _control(name, draft, reading)
    if draft.recipe.options:
        st.button(
            "Detect everything again",
            type="tertiary",
            icon=":material/undo:",
            help="Keep the files, and forget your answers and corrections.",
            on_click=draft.forget_choices,
        )


def _arranged(attempt: Attempt) -> tuple[list[str], list[str]]:
    """In view: what was detected, what was chosen, and what the reader has yet to find."""
    found, offers, summary = attempt.reading.found, attempt.reading.offers, attempt.reading.summary
    tabular, single = "x" in offers, attempt.data is None or len(attempt.data.times) == 1
    main = {name for name in _SHOWN_IF_FOUND if found.get(name) and name in offers}
    main |= {name for name in ("cell_size", "time_step", "unit") if found.get(name)}
    main |= {"crs", *attempt.recipe.options}
    if found.get("track"):
        main -= {"count"}
    if len(offers.get("times", ())) > 1:
        main |= {"times"}
    if tabular and "Place" not in summary:
        main |= {"cell", "x", "y", "count", "time_columns"}
    if (
        attempt.data is not None
        and attempt.data.timeline.unit in (None, "band", "step")
        and not single
    ):
        main |= {"time_unit"} & set(found)
    if "time_unit" in attempt.recipe.options:
        main |= {"time_start"}
    if tabular and single:
        main |= {"time"}
    more = {*found, *offers, "nodata", *(_FOR_TABLES if tabular or not found else ())} - main
    if single:
        more -= {"skip"}
    if "table" not in offers:
        more -= {"table"}
    names = [name for name, option in OPTIONS.items() if option.kind != "pairs"]
    return [n for n in names if n in main], [n for n in names if n in more]


def _control(name: str, draft: Draft, reading: Reading) -> None:
    """It is empty, with what was detected in grey, until the user sets it."""
    setting, value = OPTIONS[name], draft.recipe.options.get(name)
    offered, key = reading.offers.get(name, [])[:_MOST_OFFERED], f"data-{name}"
    help = escape_markdown(setting.help)
    if name == "times" and offered:
        help += f" The order is {escape_markdown(listed(offered, 12))}."
    shared: dict[str, Any] = {"help": help, "placeholder": _detected(name, reading)}

    def store(new: Any) -> None:
        draft.choose({name: None if new in ("", []) else new})

    if setting.kind == "text":
        held(st.text_input, key, value or "", lambda t: store(t.strip()))(setting.label, **shared)
    elif setting.kind == "list":
        text = joined(value or ())
        held(st.text_input, key, text, lambda t: store(parted(t)))(setting.label, **shared)
    elif setting.kind == "number":
        text = f"{value:.12g}" if isinstance(value, float) else value or ""
        held(st.text_input, key, text, lambda t: store(_number(t)))(setting.label, **shared)
    elif setting.kind == "several":
        value = [value] if isinstance(value, str) else list(value or ())
        options = list(dict.fromkeys([*offered, *value]))
        held(st.multiselect, key, value, store)(
            setting.label, options, accept_new_options=name == "time_columns", **shared
        )
    else:
        options = list(
            dict.fromkeys([*(setting.choices or offered), *[value] * (value is not None)])
        )
        labels = setting.choices or _labels(name, offered)
        held(st.selectbox, key, value, store)(
            setting.label,
            options,
            index=None,
            format_func=lambda option: labels.get(option, str(option)),
            accept_new_options=setting.kind == "code",
            **shared,
        )


def _labels(name: str, offered: list[str]) -> dict[str, str]:
    if name == "count":
        return {"*": "A column per time", "rows": "The number of rows"}
    return told_apart(offered) if name in ("table", "geometry") else {}


def _number(text: str) -> float | str:
    """What is no number stays text, for the reader to say so."""
    try:
        return float(text)
    except ValueError:
        return text.strip()


def _detected(name: str, reading: Reading) -> str:
    value = reading.found.get(name)
    if name == "crs" and name in reading.found:
        return crs_name(value) if value else "None: pick or type a code"
    if name in ("times", "time_columns"):
        return "Automatic"
    if name == "skip":
        return "None"
    if name == "time_unit" and value in (None, "band", "step"):
        return "Just numbers: pick a unit"
    if value is None or value == []:
        return "Not set"
    if isinstance(value, list):
        return ", ".join(value)
    if isinstance(value, float):
        return f"{value:.12g}"
    labels = OPTIONS[name].choices or _labels(name, reading.offers.get(name, []))
    return str(labels.get(value, value))


def _filters(draft: Draft, reading: Reading) -> None:
    where = dict(draft.recipe.options.get("where", {}))

    def keep(column: str, value: str | None) -> None:
        changed = where | {column: value}
        draft.choose({"where": {k: v for k, v in changed.items() if v is not None} or None})

    def pick(column: str) -> None:
        value = where.get(column)
        values = [*reading.filters.get(column, [])[:_MOST_OFFERED], *[value] * (value is not None)]
        held(st.selectbox, f"data-where-{column}", value, partial(keep, column))(
            f"Rows with {escape_markdown(column[:60])}",
            list(dict.fromkeys(values)),
            index=None,
            format_func=lambda option: option or "(blank)",
            placeholder="Any value",
            help="Keep only the rows that have this value in the column.",
        )

    for column in where:
        pick(column)
    if others := [column for column in reading.filters if column not in where]:
        with st.expander("Filters"):
            for column in others:
                pick(column)
