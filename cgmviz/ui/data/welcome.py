"""The page before any file: the drop zone, and the forms that files may take."""

import streamlit as st

from cgmviz.paths import APP_ROOT
from cgmviz.text import escape_markdown, listed
from cgmviz.ui.data.draft import Draft
from cgmviz.ui.data.files import drop_zone
from cgmviz.ui.data.session import add_files
from cgmviz.ui.data.templates import Template, templates
from cgmviz.ui.data_choice import UPLOAD, data_choice
from cgmviz.ui.upload import files_are_gone


def show_welcome(draft: Draft) -> None:
    for notice in data_choice().notices:
        st.warning(notice, icon=":material/link_off:")
    if name := data_choice().awaited.get("file"):
        st.info(f"{files_are_gone(name)} Add the same again here.", icon=":material/refresh:")
    _offer_ground_to_sample()
    with st.container(key="data-welcome", gap="xsmall"):
        drop_zone(draft)
        st.caption(
            "**Tables** CSV, Excel, Parquet, JSON · **Rasters** GeoTIFF, ESRI ASCII, NetCDF, NumPy "
            "· **Maps** GeoJSON, TopoJSON, GeoPackage, Shapefile, FlatGeobuf · **Tracks** GPX, PLT "
            "· **Pictures** PNG, JPEG, with dark as people · **Routes** lines, GTFS, OpenStreetMap "
            "· zipped or not. There is no need to tidy them: whatever is unclear, you are asked."
        )
    st.subheader("Templates", anchor=False, help="Small files of a simulated crowd.")
    with st.container(horizontal=True, key="data-templates"):
        for template in templates():
            _card(template)


def _offer_ground_to_sample() -> None:
    """Routes that came without counts wait for some, or go to the sample that is chosen."""
    choice = data_choice()
    sources = [file.source for file in choice.ground(UPLOAD).files if file.source]
    if not sources:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        names = escape_markdown(listed([source.name for source in sources], 3))
        st.info(f"Took {names} as routes or barriers. Now add the counts.", icon=":material/route:")
        if choice.sample and st.button(
            f"Use with “{choice.sample.title}”", help="Lay them under that sample, and watch it."
        ):
            choice.grounds[choice.key] = choice.ground(choice.key).adding(sources)
            del choice.grounds[UPLOAD]
            st.switch_page(APP_ROOT / "pages" / "explore.py")
        st.button(
            "Undo",
            type="tertiary",
            help="Leave these files out.",
            on_click=choice.grounds.__delitem__,
            args=[UPLOAD],
        )


def _card(template: Template) -> None:
    file = template.download()
    with st.container(border=True, gap="xsmall", height="stretch"):
        st.markdown(f"**{template.title}**")
        st.code(template.excerpt, language=None)
        st.caption(template.about)
        with st.container(horizontal=True, height="stretch", vertical_alignment="bottom"):
            st.button(
                "Try it",
                key=f"data-try-{file.name}",
                help="Open this simulated example as if you had uploaded it.",
                on_click=add_files,
                args=[template.files],
            )
            st.download_button(
                "Download",
                file.content,
                file.name,
                type="tertiary",
                icon=":material/download:",
                help="Put your own numbers in place of the simulated ones.",
                on_click="ignore",
            )
