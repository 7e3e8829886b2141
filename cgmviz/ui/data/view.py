"""The Data page from top to bottom."""

import streamlit as st

from cgmviz.io.read.questions import Ambiguous
from cgmviz.paths import APP_ROOT, ASSETS
from cgmviz.text import escape_markdown
from cgmviz.ui.charts import show_chart
from cgmviz.ui.data import area, preview
from cgmviz.ui.data.audit import show_audit
from cgmviz.ui.data.corrections import show_corrections
from cgmviz.ui.data.draft import Attempt, Draft
from cgmviz.ui.data.files import drop_zone, file_list, warn_of_large_files
from cgmviz.ui.data.map import show_map
from cgmviz.ui.data.questions import offer_link, show_change, show_first_rows, show_obstacle
from cgmviz.ui.data.session import read_if_due, session_draft
from cgmviz.ui.data.welcome import show_welcome
from cgmviz.ui.data_choice import UPLOAD, DataChoice, data_choice
from cgmviz.ui.ground_controls import ask_about_totals, on_ground
from cgmviz.ui.upload import Upload


def show_data() -> None:
    st.html(ASSETS / "data.css")
    draft, choice = session_draft(), data_choice()
    choice.read_url()
    warn_of_large_files(draft)
    if not draft.recipe.files:
        show_welcome(draft)
        return
    with st.sidebar:
        uploader = st.container()
        file_list(draft)
    # One slot, there on every run, so that a message does not move the page's other elements.
    with st.container(key="data-status"):
        attempt = read_if_due(draft)
        if attempt.data is None:
            show_obstacle(draft, attempt)
        show_change(draft, attempt)
        offer_link(choice)
        # A phone hides the sidebar, so where another file is the likely remedy it goes in here.
        wanted = not draft.good and not isinstance(attempt.error, Ambiguous)
        wanted |= attempt.data is not None and len(attempt.data.times) == 1
        with st.container() if wanted else uploader:
            drop_zone(draft)
        if not draft.good:
            show_first_rows(attempt)
    with st.sidebar:
        st.subheader(
            "How to read them",
            anchor=False,
            help="Grey values were detected. Change one that is wrong; clear it to detect again.",
        )
        show_corrections(draft, attempt)
    if draft.good and choice.upload:
        _show_loaded(draft, draft.good, choice.upload, choice)
        choice.write_url()
    else:
        choice.write_pending(draft.recipe.names)


def _show_loaded(draft: Draft, good: Attempt, upload: Upload, choice: DataChoice) -> None:
    assert good.data
    resolutions = choice.resolutions_of(UPLOAD, upload.data)
    _heading(upload, choice)
    with st.container(key="data-audit", gap="xsmall"):
        show_audit(draft, good, upload.data)
    with st.container(key="upload_messages"):
        for notice in choice.notices:
            st.warning(notice, icon=":material/warning:")
        if len(upload.data.times) == 1:
            st.info(
                "This is a single snapshot, and movement needs a second. Add a file for another "
                "time above, or, if a column holds the time, choose it in the sidebar.",
                icon=":material/more_time:",
            )
        area.offer_coarsening(resolutions)
        drawn = on_ground(UPLOAD, resolutions.at(area.preview_size(resolutions))).data
    chosen = resolutions.at(choice.sizes.get(UPLOAD))
    with st.container(key="data_messages"):
        ask_about_totals(UPLOAD, chosen)
    preview.show_facts(chosen, good.reading)
    with st.container(horizontal=True, key="data-preview", gap="medium"):
        picture, details = st.container(gap="xsmall"), st.container(gap="xsmall")
    with details:
        snapshot = preview.pick_snapshot(chosen)
        if len(chosen.times) > 1:
            st.markdown("**Total over time**", help="A dip or a spike may be a gap in the files.")
            show_chart(preview.totals_figure(chosen, snapshot), "data-totals")
        preview.show_notes(chosen, drawn.space)
    with picture:
        show_map(good.data.space, upload.crop, resolutions, drawn, snapshot)


def _heading(upload: Upload, choice: DataChoice) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(escape_markdown(upload.name[:80]), anchor=False, width="stretch")
        single = len(upload.data.times) == 1
        if st.button(
            "Open in Explore",
            type="primary",
            icon=":material/play_arrow:",
            disabled=single,
            help="It needs a second time." if single else "Watch it move. All pages share it.",
        ):
            choice.select(UPLOAD)
            st.switch_page(APP_ROOT / "pages" / "explore.py")
