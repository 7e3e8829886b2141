"""Keeps the draft for a browser session, and hands its data to the other pages."""

from collections.abc import Iterable, Sequence

import numpy as np
import streamlit as st

from cgmviz.errors import InputError
from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.ui.data.changes import Change, is_document
from cgmviz.ui.data.draft import Attempt, Draft, Undo
from cgmviz.ui.data_choice import UPLOAD, data_choice
from cgmviz.ui.datasets import set_upload
from cgmviz.ui.shape_files import grouped
from cgmviz.ui.upload import Box, named_files
from cgmviz.ui.work import result_of

_STATE = "data.draft"


def session_draft() -> Draft:
    """This browser session's draft. No other can reach it."""
    draft: Draft = st.session_state.setdefault(_STATE, Draft())
    return draft


def start_over() -> None:
    """Drop the files, the choices and the data."""
    st.session_state[_STATE] = Draft(uploads=session_draft().uploads + 1)
    data_choice().drop_upload()


def add_files(files: Iterable[NamedBytes]) -> None:
    """Lines go to the ground, and all else to the reader."""
    draft, choice, sources = session_draft(), data_choice(), grouped(files)
    counts = [part for source in sources if not source.role for part in source.parts]
    names = [file.name for file in counts]
    _remember(names, [name for name in names if name in draft.recipe.names], ())
    choice.grounds[UPLOAD] = choice.ground(UPLOAD).adding(one for one in sources if one.role)
    draft.uploads, draft.newest = draft.uploads + 1, ()
    # A document with nothing else is left for the reader to refuse.
    usable = [file for file in counts if not is_document(file.name)]
    if counts := usable if usable or draft.recipe.files else counts:
        draft.add(counts)
        _follow_link_if_its_own(draft)


def remove_file(file: NamedBytes) -> None:
    if len((draft := session_draft()).recipe.files) == 1:
        start_over()
    else:
        _remember((), (), [file.name])
        draft.remove(file)


def undo() -> None:
    """Return to how things were before the latest change to the files."""
    draft, choice = session_draft(), data_choice()
    if (last := draft.undo) is None:
        return
    draft.recipe, draft.attempt, draft.good = last.recipe, last.attempt, last.good
    draft.undo, draft.newest = None, ()
    choice.upload, choice.sizes = last.change.upload, last.change.sizes
    choice.grounds[UPLOAD] = last.change.ground
    if choice.upload is None:
        choice.drop_upload(keep_link=True)


def follow_link() -> None:
    """Read the files as the link had its own read, with its area and resolution."""
    draft, choice = session_draft(), data_choice()
    options, draft.linked_crop = choice.take_awaited_settings()
    if options or draft.linked_crop:
        draft.choose({**options, **draft.recipe.options})


def read_if_due(draft: Draft) -> Attempt:
    """The outcome of the draft's recipe. Only a success replaces the data on other pages."""
    if draft.attempt and not draft.due:
        st.empty()  # In place of the bar.
        return draft.attempt
    recipe = draft.recipe
    try:
        attempt = result_of("Reading the files", recipe, lambda: Attempt.of(recipe), shared=False)
    except InputError as error:
        attempt = Attempt(recipe, error=error)
    if attempt.data is not None:
        _publish(attempt, draft)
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


def _remember(added: Sequence[str], replaced: Sequence[str], removed: Sequence[str]) -> None:
    draft, choice = session_draft(), data_choice()
    names = tuple(added), tuple(replaced), tuple(removed)
    change = Change(*names, choice.upload, dict(choice.sizes), choice.ground(UPLOAD))
    draft.undo = Undo(change, draft.recipe, draft.attempt, draft.good)


def _follow_link_if_its_own(draft: Draft) -> None:
    """A link's settings are for its own files. Any others would be read wrongly, without a sign."""
    choice, recipe = data_choice(), draft.recipe
    own = {"file": named_files(recipe.names), "checksum": recipe.checksum}
    if all(choice.awaited.get(name, text) == text for name, text in own.items()):
        follow_link()
    elif choice.upload is None:
        choice.sizes.pop(UPLOAD, None)


def _publish(attempt: Attempt, draft: Draft) -> None:
    """Hand over new data, with the area and resolution so far if they still mean the same."""
    choice, before = data_choice(), draft.good
    box = choice.upload.crop if choice.upload else None
    if before and before.data and attempt.data:
        old, new = before.data.space, attempt.data.space
        shared = set(before.recipe.names) & set(attempt.recipe.names)
        if not shared or (old.crs != new.crs and not np.allclose(old.bounds, new.bounds)):
            box = None
        if not shared or not 0.5 < old.cell_width / new.cell_width < 2:
            choice.sizes.pop(UPLOAD, None)
    box, draft.linked_crop = draft.linked_crop or box, None
    try:
        _hand_over(attempt, box)
    except InputError as error:
        _hand_over(attempt, None)
        choice.notify(f"The whole area is shown again. {error}")


def _hand_over(attempt: Attempt, box: Box | None) -> None:
    assert attempt.data
    data = attempt.data.crop(*box) if box else attempt.data
    if data.space.size == 1 < attempt.data.space.size:
        raise InputError("One cell leaves nowhere to move to. Choose a larger area.")
    if not data.counts.any():
        raise InputError("Nobody is ever counted there. Choose a larger area.")
    recipe, box = attempt.recipe, None if data is attempt.data else box
    set_upload(
        data,
        attempt.title,
        files=recipe.names,
        options=recipe.options,
        crop=box,
        checksum=recipe.checksum,
    )
