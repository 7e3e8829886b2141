"""The controls for routes, barriers and water, and the question about a changing total."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from cgmviz.io.read.limits import MAX_FILE_BYTES
from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.model import Snapshots
from cgmviz.paths import ASSETS
from cgmviz.text import escape_markdown, format_count
from cgmviz.ui.data_choice import data_choice
from cgmviz.ui.ground import MOST_SPEEDUP, READINGS, ROLES, Ground, GroundFile, Laid
from cgmviz.ui.shape_files import grouped
from cgmviz.ui.widgets import held
from cgmviz.ui.wording import spoken
from cgmviz.ui.work import result_of

# Totals that differ by less than this share are taken for one crowd without asking.
_STEADY = 0.02
_UPLOADS = "ground.uploads"
_MEANINGS = {
    "sample": "The crowd is the same, but more or fewer of it were counted. Each snapshot is "
    "taken as shares, so growth in one place is drawn as moves out of the others.",
    "anywhere": "People appear and vanish in their own cells, as by birth, death or a phone that "
    "is switched on. Growth moves almost nobody.",
    "edge": "People come in and go out over the map’s outer border, and travel from there.",
}


def on_ground(key: str, data: Snapshots) -> Laid:
    """`data` on the ground chosen for the data set `key`. It says what could not be used."""
    ground = data_choice().ground(key)
    if not (ground.files or ground.water or ground.gates):
        return Laid(data, ground)
    content = (data.fingerprint, data.notes, ground)
    laid = result_of("Laying out the ground", content, lambda: ground.under(data), shared=False)
    for problem in laid.problems:
        st.warning(escape_markdown(spoken(problem)), icon=":material/wrong_location:")
    return laid


def ask_about_totals(key: str, data: Snapshots) -> None:
    """Ask once why the total changes, and from then on state the answer.

    `data` is as it came, before any ground was laid under it.
    """
    totals, ground = data.counts.sum(axis=1), data_choice().ground(key)
    if data.space.network.outside or totals.max() <= (1 + _STEADY) * totals.min():
        return
    st.html(ASSETS / "ground.css")
    low, high = (format_count(total, 3) for total in (totals.min(), totals.max()))
    span = escape_markdown(f"The total ranges from {low} to {high} {data.unit}")
    name = "totals-answer" if ground.outside else "totals-question"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=name):
        if ground.outside:
            st.caption(
                f"{span}. Your answer: **{READINGS[ground.outside].lower()}**.", width="content"
            )
            help = "Say again why the total changes."
            st.button(
                "Change", type="tertiary", help=help, on_click=_setter(key, "outside"), args=[None]
            )
            return
        st.markdown(f":material/help: **{span}. Why?**", width="stretch")
        for reading, label in READINGS.items():
            st.button(
                label, help=_MEANINGS[reading], on_click=_setter(key, "outside"), args=[reading]
            )


def ground_controls(key: str, data: Snapshots, problems: Sequence[str] = (), **look: Any) -> None:
    """A button that opens all of the ground's settings. `look` has more keywords for it.

    The settings repeat the `problems`, since on a phone they cover the page that shows them.
    """
    ground = data_choice().ground(key)
    with (
        st.popover(
            "Routes and barriers",
            icon=":material/route:",
            help="Railways, walls and water, and the world outside the map.",
            **look,
        ),
        st.container(width=340, gap="small"),
    ):
        _uploader(key, ground)
        for problem in problems:
            st.caption(f":material/wrong_location: {escape_markdown(spoken(problem))}")
        for file in ground.files:
            _file_controls(key, file)
        if any(file.role == "routes" for file in ground.files):
            held(st.number_input, "datasets.speedup", ground.speedup, _setter(key, "speedup"))(
                "Speedup",
                1.0,
                MOST_SPEEDUP,
                step=1.0,
                format="%g",
                help="How many times as fast as walking the routes are. They change where people "
                "pass, and hardly change the counts.",
            )
        if data.space.crs or ground.water:
            held(st.toggle, "datasets.water", ground.water, _setter(key, "water"))(
                "Water is a barrier",
                help="Seas and large lakes, from the coasts that come with cgmviz. Cells in the "
                "water keep a link to the shore, and islands get a ferry.",
            )
        if data.space.network.outside is None:
            _outside_controls(key, ground)


def _setter(key: str, name: str) -> Callable[[Any], None]:
    def store(value: Any) -> None:
        choice = data_choice()
        choice.grounds[key] = replace(choice.ground(key), **{name: value})

    return store


def _uploader(key: str, ground: Ground) -> None:
    """Streamlit empties an uploader whose page is left, so the files move to the ground at once."""
    name = f"ground-files-{st.session_state.setdefault(_UPLOADS, 0)}"

    def take() -> None:
        files = [NamedBytes(file.name, file.getvalue()) for file in st.session_state[name]]
        data_choice().grounds[key] = ground.adding(grouped(files))
        st.session_state[_UPLOADS] += 1

    st.file_uploader(
        "Add routes or barriers",
        accept_multiple_files=True,
        max_upload_size=MAX_FILE_BYTES // 2**20,
        key=name,
        on_change=take,
        help="Lines or areas in any map file, a GTFS feed or an OpenStreetMap extract. Points "
        "beside a route are its stops.",
    )


def _file_controls(key: str, file: GroundFile) -> None:
    def store(changed: GroundFile | None) -> None:
        choice = data_choice()
        choice.grounds[key] = choice.ground(key).changing(file.name, changed)

    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.text(file.name[:80], width="stretch")
            help = f"Leave out “{escape_markdown(file.name[:80])}”."
            name = f"ground-remove-{file.name}"
            st.button("Remove", name, help, on_click=store, args=[None], type="tertiary")
        held(
            st.radio,
            f"datasets.role.{file.name}",
            file.role,
            lambda r: store(replace(file, role=r)),
        )(
            "Use as",
            list(ROLES),
            format_func=ROLES.__getitem__,
            horizontal=True,
            help="Only a route crosses a barrier. Water is a barrier that cuts nobody off: cells "
            "in it keep a link to the shore, and islands get a ferry.",
        )
        if file.source is None or not file.source.is_read:
            return
        kinds = file.source.kinds
        if len(kinds) > 1 or file.kinds:
            usual = [one for one in file.source.features.usual or () if one in kinds]
            unset = "Choose some" if file.source.features.usual else "All"
            held(
                st.multiselect,
                f"datasets.kinds.{file.name}",
                list(file.kinds or ()),
                lambda chosen: store(replace(file, kinds=tuple(chosen) or None)),
            )(
                "Kinds",
                list(dict.fromkeys([*kinds, *(file.kinds or ())])),
                placeholder=(file.role == "routes" and ", ".join(usual)) or unset,
                help="Keep only these kinds of line, such as rail alone.",
            )


def _outside_controls(key: str, ground: Ground) -> None:
    held(st.selectbox, "datasets.outside", ground.outside, _setter(key, "outside"))(
        "When the total changes",
        list(READINGS),
        format_func=READINGS.__getitem__,
        placeholder=READINGS["sample"],
        help="\n\n".join(f"**{READINGS[one]}.** {text}" for one, text in _MEANINGS.items()),
    )
    if ground.gates:
        store = _setter(key, "turnover")
        percent = round(100 * ground.turnover, 10)
        held(st.number_input, "datasets.turnover", percent, lambda new: store(new / 100))(
            "Turnover (%)",
            0.0,
            100.0,
            step=5.0,
            format="%g",
            help="The share of people who leave and are replaced between two snapshots, beyond "
            "the change in the total.",
        )
