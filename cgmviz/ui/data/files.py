"""The drop zone, and the list of files that came through it."""

import streamlit as st

from cgmviz.io.read.limits import MAX_FILE_BYTES
from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.paths import ASSETS
from cgmviz.text import counted, escape_markdown, listed
from cgmviz.ui.data.draft import Draft
from cgmviz.ui.data.session import add_files, remove_file, start_over
from cgmviz.ui.data_choice import UPLOAD, data_choice

_MEGABYTES = MAX_FILE_BYTES // 2**20
_MOST_LISTED = 60


def drop_zone(draft: Draft) -> None:
    """Streamlit empties an uploader whose page is left, so files move to the draft at once."""
    key = f"data-files-{draft.uploads}"

    def take() -> None:
        if files := st.session_state[key]:
            add_files(NamedBytes(file.name, file.getvalue()) for file in files)

    st.file_uploader(
        "Add files" if draft.recipe.files else "Drop your files here, all at once",
        accept_multiple_files=True,
        max_upload_size=_MEGABYTES,
        key=key,
        on_change=take,
        help="Tables, rasters, maps, routes or a zip, as you got them. They stay in the memory "
        "of the computer that runs cgmviz, and are never saved there.",
    )
    st.caption(":material/info: Reloading drops your files.")


def warn_of_large_files(draft: Draft) -> None:
    """The uploader refuses them in the browser, and its own message goes when it is emptied."""
    script = (ASSETS / "large_files.js").read_text()
    watcher = st.components.v2.component("cgmviz_large_files", js=script)
    with st.container(key="large_file_messages"):
        picked = watcher(key="data-large", data=_MEGABYTES * 10**6, on_names_change=lambda: None)
        draft.refused = tuple(picked.names or draft.refused)
        if missing := [name for name in draft.refused if name not in draft.recipe.names]:
            st.warning(
                f"Left out {escape_markdown(listed(missing))}: the limit is {_MEGABYTES} MB a "
                "file. Zip it, save it as Parquet, or keep only the area and times that you need.",
                icon=":material/warning:",
            )


def file_list(draft: Draft) -> None:
    files, ground = draft.recipe.files, data_choice().ground(UPLOAD).files
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        label = counted(len(files) + len(ground), "file")
        with st.popover(label, icon=":material/folder_open:", help="See and remove files."):
            for index, file in enumerate(files[:_MOST_LISTED]):
                with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
                    st.text(f"{file.name} · {_size(len(file.content))}", width="stretch")
                    st.button(
                        "Remove",
                        key=f"data-remove-{index}",
                        type="tertiary",
                        help=f"Leave out “{escape_markdown(file.name)}”.",
                        on_click=remove_file,
                        args=[file],
                    )
            if len(files) > _MOST_LISTED:
                st.caption(f"And {len(files) - _MOST_LISTED:,} more.")
            if ground:
                names = escape_markdown(listed([file.name for file in ground]))
                st.caption(f"And {names}, under “Routes and barriers”.")
        st.button(
            "Start over",
            type="tertiary",
            icon=":material/restart_alt:",
            help="Remove all files and choices, to open other data.",
            on_click=start_over,
        )


def _size(length: int) -> str:
    return f"{length / 1e6:,.1f} MB" if length >= 1e6 else f"{length / 1e3:,.1f} kB"
