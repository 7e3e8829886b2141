"""What stands between the files and the data: a question to answer, or an error."""

import streamlit as st

from cgmviz.io.read.questions import Ambiguous
from cgmviz.text import escape_markdown
from cgmviz.ui.data.draft import Attempt, Draft
from cgmviz.ui.data.session import follow_link, undo
from cgmviz.ui.data.wording import for_the_page
from cgmviz.ui.data_choice import UPLOAD, DataChoice, data_choice

_MOST_BUTTONS = 8
_MOST_COLUMNS = 100


def show_obstacle(draft: Draft, attempt: Attempt) -> None:
    """Ask or explain, and offer the ways out."""
    if isinstance(attempt.error, Ambiguous):
        _ask(draft, attempt.error)
    elif attempt.error:
        st.error(for_the_page(attempt.error), icon=":material/error:")
    with st.container(horizontal=True, vertical_alignment="center"):
        if draft.good:
            st.button(
                "Undo",
                icon=":material/undo:",
                help="Return to the files and choices that last worked.",
                on_click=undo if draft.undo and draft.undo.good is draft.good else draft.go_back,
            )
        if draft.newest:
            offer_newest(draft)
        if draft.recipe.options and not isinstance(attempt.error, Ambiguous):
            st.button(
                "Detect everything again",
                key="data-forget",
                type="tertiary",
                help="Keep the files, and detect everything again.",
                on_click=draft.forget_choices,
            )
    if draft.good:
        title = escape_markdown(draft.good.title[:80])
        st.caption(f"Nothing is lost: “{title}” is still loaded, as shown below.")


def show_first_rows(attempt: Attempt) -> None:
    if attempt.reading.head is not None:
        st.caption("The first rows, as they were read")
        st.dataframe(attempt.reading.head.iloc[:, :_MOST_COLUMNS].astype(str), hide_index=True)


def show_change(draft: Draft, attempt: Attempt) -> None:
    """Say what the latest change to the files did, and offer to take it back."""
    if (last := draft.undo) is None or attempt.data is None:
        return
    before, ground = last.good.data if last.good else None, data_choice().ground(UPLOAD)
    text, doubt = last.change.described(before, attempt.data, ground)
    if not (text and (doubt or last.recipe.files or ground != last.change.ground)):
        return
    key = "data-doubt-change" if doubt else "data-change"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=key):
        st.markdown(escape_markdown(text), width="stretch")
        st.button("Undo", icon=":material/undo:", help="Take this change back.", on_click=undo)
        if draft.newest and last.good:
            offer_newest(draft)


def offer_link(choice: DataChoice) -> None:
    """The settings from before a reload wait for a word, since these are other files."""
    if not choice.awaited.keys() & {"read", "crop"}:
        return
    name = escape_markdown(choice.awaited.get("file", "")[:120])
    with st.container(horizontal=True, vertical_alignment="center", key="data-change-link"):
        st.markdown(
            f"These are not the files that this page had open (“{name}”), so the settings and "
            "the crop of those were not applied.",
            width="stretch",
        )
        st.button("Apply them", help="Read these files in the same way.", on_click=follow_link)
        st.button(
            "Forget them",
            type="tertiary",
            help="Go on without them.",
            on_click=setattr,
            args=[choice, "awaited", {}],
        )


def offer_newest(draft: Draft) -> None:
    st.button(
        "Use only the new files",
        icon=":material/swap_horiz:",
        help="The last upload was added to the earlier files. Read it alone instead.",
        on_click=draft.keep_newest,
    )


def _ask(draft: Draft, doubt: Ambiguous) -> None:
    with st.container(border=True, key="data-question"):
        st.subheader(f":material/help: {for_the_page(doubt.question)}", anchor=False)
        st.markdown(for_the_page(doubt.cause))
        if len(doubt.answers) > _MOST_BUTTONS:
            _answer_from_a_list(draft, doubt)
        else:
            with st.container(horizontal=True, gap="small" if doubt.outcomes else "xsmall"):
                for index, (label, keywords) in enumerate(doubt.answers.items()):
                    with st.container(gap="xxsmall", width="content"):
                        st.button(
                            escape_markdown(label),
                            # A second click on one question must not answer the next.
                            key=f"data-answer-{hash(doubt.cause)}-{index}",
                            on_click=draft.choose,
                            args=[keywords],
                        )
                        if outcome := doubt.outcomes.get(label):
                            st.caption(escape_markdown(outcome), width="content")
        st.caption("You can change your answer later, in the sidebar.")


def _answer_from_a_list(draft: Draft, doubt: Ambiguous) -> None:
    key = f"data-answer-{hash(doubt.cause)}"
    st.selectbox(
        "Your answer",
        list(doubt.answers),
        index=None,
        format_func=lambda label: ": ".join(filter(None, [label, doubt.outcomes.get(label)])),
        placeholder=f"Choose one of {len(doubt.answers):,}, or type to search",
        key=key,
        on_change=lambda: draft.choose(doubt.answers.get(st.session_state[key], {})),
        label_visibility="collapsed",
        width=520,
    )
