"""The methods' flows against trips that the user knows to be true."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import streamlit as st

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.evaluation.flows import flow_scores, true_flows
from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.io.trips import read_trips
from cgmviz.methods.transport.trip_tables import as_trips
from cgmviz.text import escape_markdown, format_count, listed
from cgmviz.ui.flows.answers import Answer
from cgmviz.ui.flows.kept_files import kept_files
from cgmviz.ui.flows.question import Question
from cgmviz.ui.method_controls.trip_table import TripTable
from cgmviz.ui.work import result_of
from cgmviz.viz.labels import percent


def show_truth(answers: Sequence[Answer]) -> None:
    question = answers[0].question
    files = kept_files(
        "true_trips",
        f"True trips {escape_markdown(question.when)}",
        "A table with the columns `origin`, `destination` and `count`, or a matrix, by the zones' "
        "names or the ids of your data's cells. No method sees it: it only scores them.",
    )
    if not files:
        st.caption(
            "Have trips been counted, by tickets or a survey? See how near each method comes."
        )
        return
    names, truth = list(question.zones.names), _truth(files[0], question)
    plans = {one.method.name: one.tables().matrix.loc[names, names].to_numpy() for one in answers}
    start, end = (next(iter(plans.values())).sum(axis=side) for side in (1, 0))
    plans["Destinations at random"] = np.outer(start, end / end.sum())
    rows = [{"Flows": "True trips", **_totals(truth, question)}]
    for name, plan in plans.items():
        scores = flow_scores(plan, truth)
        shares = {"Recovered": percent(scores["recovered"]), "Pattern": percent(scores["pattern"])}
        rows.append({"Flows": name, **_totals(plan, question), **shares})
    st.dataframe(pd.DataFrame(rows).fillna(""), hide_index=True)
    st.caption(
        "**Recovered** is the share of the trips between zones that a method has too, out of the "
        "true ones or its own, whichever are more. **Pattern** is the same once both have one "
        "total: use it if your trips are only a sample."
    )


def _truth(file: NamedBytes, question: Question) -> Floats:
    rows = result_of("Reading the trips", file, lambda: as_trips(read_trips(file)[0]))
    ends, data, base = rows[["origin", "destination"]], question.data, question.parts
    named, zones = set(ends.to_numpy().ravel()), set(base.names)
    if len(named & zones) > len(named) / 2:
        if unknown := sorted(named - zones):
            raise InputError(
                f"The trips name {listed(unknown)}, but no zone is called so. Correct the table, "
                "or choose other zones."
            )
        if absent := sorted(zones - named):
            said = f"No trip starts or ends in {listed(absent)}. Is the table of these zones?"
            st.warning(escape_markdown(said), icon=":material/warning:")
        # Zones that the question counts as one have their own names in the table.
        merged = {name: question.zone for name in base.names if name not in question.zones.names}
        return true_flows(rows.assign(**ends.replace(merged)), data.space, question.zones)
    placed = TripTable(file.name, rows).on(data)
    if placed.trips is None:
        raise InputError(
            f"Trips must go by the zones' names, such as “{base.names[0]}”, or by the cells' ids. "
            f"{placed.problem}"
        )
    if placed.problem:
        st.warning(escape_markdown(placed.problem), icon=":material/warning:")
    return true_flows(placed.trips, data.space, question.zones)


def _totals(plan: Floats, question: Question) -> dict[str, str]:
    moves, focus = plan * ~np.eye(len(plan), dtype=bool), question.focus
    totals = {"Change zone": moves.sum()}
    if focus is not None:
        totals |= {f"Into {question.zone}": moves[:, focus].sum(), "Out of it": moves[focus].sum()}
    return {name: format_count(count, 3) for name, count in totals.items()}
