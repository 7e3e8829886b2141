"""An uploader whose files outlast it. Streamlit's forgets them once it is off the screen."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.text import escape_markdown
from cgmviz.ui.data_choice import data_choice


def kept_files(
    name: str, label: str, help: str, several: bool = False, shelf: Any = st
) -> Sequence[NamedBytes]:
    """Draw the uploader, or else name on the `shelf` what it was given for the chosen data."""
    key = f"flows.{name}.{data_choice().key}"
    files: Sequence[NamedBytes] = st.session_state.get(key, ())

    def take() -> None:
        given = st.session_state[f"{key}.new"]
        given = given if several else [given]
        st.session_state[key] = [NamedBytes(one.name, one.getvalue()) for one in given if one]

    if not files:
        st.file_uploader(label, None, several, key=f"{key}.new", on_change=take, help=help)
        return files
    with shelf.container(horizontal=True, wrap=False, vertical_alignment="center"):
        st.markdown(f"**{escape_markdown(files[0].name[:60])}**", width="content")
        st.button(
            "Remove",
            key=f"{key}.remove",
            type="tertiary",
            help="Make room for another file.",
            on_click=st.session_state.pop,
            args=[key],
        )
    return files
