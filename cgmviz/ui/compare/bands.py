"""How many of the hidden counts each method's band held."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from cgmviz.errors import InputError
from cgmviz.evaluation.coverage import score_bands
from cgmviz.text import escape_markdown
from cgmviz.ui.compare.controls import LINKED
from cgmviz.ui.compare.tasks import Scoring
from cgmviz.ui.wording import spoken
from cgmviz.viz.labels import number_label

_LEVELS = {level: f"{level:.0%}" for level in (0.5, 0.8, 0.9, 0.95)}


def choose_level() -> float:
    about = "The share of true counts that a band is meant to hold."
    return LINKED.pick(
        st.segmented_control, "level", "Level", _LEVELS, 0.9, required=True, help=about
    )


def show_coverage(scorings: Sequence[Scoring], level: float) -> None:
    """`scorings` are those that have ended, and were made with this `level`."""
    tables, refused = [], {}
    for one in (one for one in scorings if one.done):
        try:
            tables.append(score_bands(one.holdout.data, one.estimates.values(), [one.name], level))
        except InputError as error:
            refused[one.name] = spoken(error)
    if refused:
        others = f" {len(refused) - 1} more have none." * (len(refused) > 1)
        remedy = " Under Hide, “One snapshot at a time” leaves the most visible."
        thinned = scorings[0].holdout.outage is None
        st.info(escape_markdown(next(iter(refused.values())) + others + remedy * thinned))
    if not tables:
        return
    table, unit = pd.concat(tables).sort_values("interval_score"), scorings[0].holdout.data.unit
    st.caption(
        f"Each band was calibrated on the visible snapshots alone, and is held against "
        f"{table['values'].iloc[0]:,.0f} hidden counts. An honest one holds about {level:.0%} of "
        "them. The score is a band's width plus a penalty for each miss, so lower is better. The "
        "last column divides it by that of the best band of one width for all cells: below 1, the "
        "band knows where the method errs."
    )
    gains = table["interval_score"] / table["constant_score"].where(lambda score: score > 0)
    columns = {
        "Counts inside the band": table["coverage"].map("{:.1%}".format),
        f"Mean width, {escape_markdown(unit)}": table["width"].map(number_label),
        "Score": table["interval_score"].map(number_label),
        "Against one width": gains.map("{:.2f} ×".format, na_action="ignore").fillna("no error"),
    }
    st.table(pd.DataFrame(columns).rename(index=escape_markdown).rename_axis("Method, best first"))
