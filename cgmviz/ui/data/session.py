"""Keeps the draft for a browser session, and hands its data to the other pages."""

import streamlit as st

from cgmviz.errors import InputError
from cgmviz.ui.data.draft import Attempt, Draft
from cgmviz.ui.data_choice import UPLOAD, data_choice
from cgmviz.ui.datasets import set_upload
from cgmviz.ui.page import explained
from cgmviz.ui.upload import Box
from cgmviz.ui.waiting import awaited

_STATE = "data.draft"


def session_draft() -> Draft:
    """This browser session's draft. No other can reach it."""
    draft: Draft = st.session_state.setdefault(_STATE, Draft())
    return draft


def start_over() -> None:
    """Drop the files, the choices and the data."""
    st.session_state[_STATE] = Draft(uploads=session_draft().uploads + 1)
    data_choice().drop_upload()


def read_if_due(draft: Draft) -> Attempt:
    """The outcome of the draft's recipe. Only a success replaces the data on other pages."""
    if draft.attempt and not draft.due:
        st.empty()  # In place of the bar.
        return draft.attempt
    attempt = Attempt(draft.recipe)
    with explained():
        awaited("Reading the files", attempt.run, at_once=True)
    if attempt.data is not None:
        _publish(attempt, draft.good)
        draft.good = attempt
    draft.attempt = attempt
    return attempt


def set_crop(box: Box | None) -> None:
    """Keep the cells in `box`, or with None all. A box that is of no use changes nothing."""
    good, choice = session_draft().good, data_choice()
    if good is not None:
        try:
            _hand_over(good, box)
        except InputError as error:
            choice.notify(f"The area was left as it was. {error}")


def _publish(attempt: Attempt, before: Attempt | None) -> None:
    """Hand over new data, with the area and resolution so far if they still mean the same."""
    choice = data_choice()
    box = choice.upload.crop if choice.upload else choice.awaited_crop()
    if before and not _same_ground(attempt, before):
        box = None
        choice.sizes.pop(UPLOAD, None)
    try:
        _hand_over(attempt, box)
    except InputError as error:
        _hand_over(attempt, None)
        choice.notify(f"The whole area is shown again. {error}")


def _same_ground(one: Attempt, other: Attempt) -> bool:
    assert one.data and other.data
    shared = set(one.recipe.names) & set(other.recipe.names)
    return bool(shared) and one.data.space.crs == other.data.space.crs


def _hand_over(attempt: Attempt, box: Box | None) -> None:
    assert attempt.data
    data = attempt.data.crop(*box) if box else attempt.data
    if data.space.size == 1 < attempt.data.space.size:
        raise InputError("One cell leaves nowhere to move to. Choose a larger area.")
    recipe, box = attempt.recipe, None if data is attempt.data else box
    set_upload(data, attempt.title, files=recipe.names, options=attempt.keywords, crop=box)
