"""What may be wrong with data that was read, each with its remedies one click away."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from cgmviz.model import Snapshots
from cgmviz.text import counted, escape_markdown
from cgmviz.ui.data.draft import Attempt, Draft
from cgmviz.ui.data.wording import for_the_page


def show_audit(draft: Draft, good: Attempt, data: Snapshots) -> None:
    """`data` is what is left of the attempt's after any crop."""
    for number, doubt in enumerate(good.reading.doubts):
        text = f":material/warning: {for_the_page(doubt.fact)}"
        _notice(f"doubt-{number}", text, doubt.remedies, draft, good)
    if not (gaps := int(data.missing.sum())):
        return
    share = f"{gaps:,} of {counted(data.missing.size, 'count')}"
    if data.filling == "zero":
        text = f":material/warning: Read {share} as 0, because the files have no value there."
        if len(data.times) > 1:
            text += " Those cells will seem to empty and fill again."
        _notice("doubt-gaps", text, {"Estimate them": {"missing": "estimate"}}, draft, good)
    else:
        text = f":material/auto_fix_high: Estimated {share}, because the files have no value there."
        # An export's estimates are its own values, and no option changes them.
        switch = {"Read them as 0": {"missing": "zero"}} if "missing" in good.reading.found else {}
        _notice("filled", text, switch, draft, good)


def _notice(
    key: str, text: str, remedies: Mapping[str, dict[str, Any]], draft: Draft, good: Attempt
) -> None:
    with st.container(
        horizontal=True, vertical_alignment="center", gap="xsmall", key=f"data-{key}"
    ):
        st.markdown(text, width="stretch")
        for label, keywords in remedies.items():
            st.button(
                escape_markdown(label),
                # A second click on one remedy must not apply whichever takes its place.
                key=f"data-remedy-{hash((text, label))}",
                disabled=draft.attempt is not good,
                on_click=draft.choose,
                args=[keywords],
            )
