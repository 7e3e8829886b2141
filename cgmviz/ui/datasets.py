"""The sidebar's picker of data and resolution, which all pages share."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from cgmviz.errors import InputError
from cgmviz.model import Snapshots
from cgmviz.samples import SAMPLES, Sample
from cgmviz.samples.drawing import PREFIX
from cgmviz.text import escape_markdown
from cgmviz.ui.data_choice import PARAMETERS, UPLOAD, DataChoice, data_choice
from cgmviz.ui.ground import Ground
from cgmviz.ui.ground_controls import ask_about_totals, ground_controls, on_ground
from cgmviz.ui.navigation import link_to
from cgmviz.ui.resolution import Resolutions, Size
from cgmviz.ui.upload import Box, Upload, files_are_gone
from cgmviz.ui.widgets import held
from cgmviz.ui.work import result_of


@dataclass(frozen=True)
class Dataset:
    """The chosen data at the chosen resolution. It comes from a `sample` or from an `upload`.

    `size` is what `coarsen` was given, or None, and `ground` was laid after that. `params` lead
    to all of this in a link. `title` may be the user's text: escape it.
    """

    data: Snapshots
    key: str
    title: str
    credit: str
    size: Size
    sample: Sample | None
    upload: Upload | None
    ground: Ground = field(default_factory=Ground)
    params: Mapping[str, str] = field(default_factory=dict)


def choose_dataset(start_cells: int = 1_000, max_cells: int | None = None) -> Dataset | None:
    """Draw the picker. Returns None, having said what to do, if there is nothing to show.

    Until the user chooses a resolution it is the finest with at most `start_cells` cells.
    None finer than `max_cells` is offered.
    """
    choice = data_choice()
    _restore_link(choice)
    choice.read_url(page=(start_cells, max_cells))
    picker = st.sidebar.container()
    with picker:
        _pick_data(choice)
    sample = choice.sample
    upload = None if sample else choice.upload
    # One slot, there on every run, so that a message does not move the page's other elements.
    with st.container(key="data_messages"):
        source = _load_sample(choice.key, sample) if sample else _load_upload(choice)
        if source is None:
            _show_notices(choice)
            choice.write_url()
            return None
        resolutions = choice.resolutions_of(choice.key, source)
        with picker:
            size = _pick_size(choice, resolutions, start_cells, max_cells or math.inf)
        _show_notices(choice)
        choice.write_url(size)
        problems: Sequence[str] = ()
        try:
            data, ground, problems = on_ground(choice.key, resolutions.at(size))
        finally:
            # After the files are read, so that it can offer their kinds.
            with picker:
                ground_controls(choice.key, source, problems, width="stretch")
        ask_about_totals(choice.key, resolutions.at(size))
    title, credit = (sample.title, sample.credit) if sample else (upload.name if upload else "", "")
    return Dataset(
        data, choice.key, title, credit, size, sample, upload, ground, choice.params(size)
    )


def set_upload(
    data: Snapshots,
    name: str,
    *,
    files: Sequence[str] = (),
    options: Mapping[str, Any] | None = None,
    crop: Box | None = None,
    checksum: str = "",
) -> None:
    """Make `data` this browser session's own data set, and choose it on every page.

    Pass it cropped but not coarsened. See `Upload` for the rest.
    """
    choice = data_choice()
    choice.upload = Upload(data, name, tuple(files) or (name,), dict(options or {}), crop, checksum)
    choice.select(UPLOAD)


def coarser(dataset: Dataset) -> float | None:
    """The next size up from that of `dataset`, or None if there is none."""
    resolutions = data_choice().resolutions
    sizes = resolutions.cells if resolutions else ()
    return next((size for size in sizes if size and size > (dataset.size or 0)), None)


def set_size(size: Size) -> None:
    """Choose a resolution, as the picker does. It can be a button's callback."""
    data_choice().resize(size)


def _show_notices(choice: DataChoice) -> None:
    for notice in choice.notices:
        st.warning(notice, icon=":material/link_off:")


def _restore_link(choice: DataChoice) -> None:
    """Bring back the settings of a link that had to wait for its file."""
    if choice.awaited and choice.upload:
        awaited, choice.awaited = choice.awaited, {}
        for name in awaited.keys() - {*PARAMETERS, *st.query_params}:
            st.query_params[name] = awaited[name]


def _pick_data(choice: DataChoice) -> None:
    titles = {key: sample.title for key, sample in SAMPLES.items()}
    if sample := choice.sample:
        titles[choice.key] = sample.title
    titles[UPLOAD] = f"Your data: {choice.upload.name}" if choice.upload else "Your own files…"
    about = f"\n\n**{sample.title}.** {sample.description}\n\n{sample.credit}" if sample else ""
    held(st.selectbox, "datasets.key", choice.key, choice.select)(
        "Data",
        titles,
        format_func=titles.__getitem__,
        help="A sample, or your own files from the Data page. All pages share it." + about,
    )


def _load_sample(key: str, sample: Sample) -> Snapshots | None:
    try:
        return result_of(f"Fetching “{sample.title}”", key, sample.load)
    except InputError as error:
        st.error(escape_markdown(error), icon=":material/cloud_off:")
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Try again", icon=":material/refresh:", help="Fetch the sample once more.")
            link_to("Data", "Upload the files instead", ":material/upload_file:")
        return None


def _load_upload(choice: DataChoice) -> Snapshots | None:
    wanted = choice.upload.name if choice.upload else choice.awaited.get("file", "")
    name = escape_markdown(wanted[:300])
    if choice.upload and len(choice.upload.data.times) > 1:
        return choice.upload.data
    if choice.upload:
        message = f"“{name}” has one snapshot, and movement needs two. Add another time."
    elif name:
        message = f"{files_are_gone(wanted)} Add the same on the Data page, then come back here."
    else:
        message = "Add your files on the Data page, or choose a sample in the sidebar."
    st.info(message, icon=":material/upload_file:")
    link_to("Data", "Open the Data page", ":material/arrow_forward:")
    return None


def _pick_size(
    choice: DataChoice, resolutions: Resolutions, start_cells: float, max_cells: float
) -> Size:
    space, cells = resolutions.data.space, resolutions.cells
    limit = resolutions.finest(max_cells)
    offered = list(cells)[list(cells).index(limit) :]
    # Larger cells would blur a drawing's walls.
    usual = None if choice.key.startswith(PREFIX) else resolutions.finest(start_cells)
    size = choice.sizes.get(choice.key, usual)
    remark = None
    if size not in offered:
        size, remark = limit, f"This page takes at most {max_cells:,} cells."
    elif size is not None and choice.key not in choice.sizes:
        remark = f"Started coarse for speed. The data has {space.size:,} cells."
    if len(cells) == 1:
        return size
    # The browser would keep the label of another data set's option that has the same value.
    key = f"datasets.size.{resolutions.label(None)}"
    with st.container(gap="xxsmall"):
        held(st.selectbox, key, size or 0.0, lambda option: choice.resize(option or None))(
            "Resolution",
            # A select box takes None for "nothing chosen", so the data's own cells are 0.
            [option or 0.0 for option in offered],
            format_func=lambda option: resolutions.label(option or None),
            help="The width of a cell. Wider ones merge their neighbours and keep every total: "
            "they solve faster, and hide movement within a cell.",
        )
        if remark:
            st.caption(remark)
    return size
