"""The question that ends a step: the student predicts, and the solver says what happens."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import streamlit as st

from cgmviz.ui.linked import Linked

# Answers that the solver's rounding cannot tell apart are all right.
_TIE = 1e-6


@dataclass(frozen=True)
class Outcome:
    """What the solver found.

    `errors` says how far each answer is from it, in any one unit, and `evidence` states it in a
    sentence. `settings` are those of the step's controls that show it.
    """

    errors: Sequence[float]
    evidence: str
    settings: Mapping[str, object]


@dataclass(frozen=True)
class Exercise:
    """`answers` maps each answer on offer to what a student who gives it should be told.

    None is marked as right: `run` decides that. It gets what the step's board returns.
    """

    question: str
    answers: Mapping[str, str]
    run: Callable[..., Outcome]

    def right(self, outcome: Outcome) -> list[str]:
        least = min(outcome.errors)
        errors = zip(self.answers, outcome.errors, strict=True)
        return [answer for answer, error in errors if error <= least + _TIE]


def show_exercise(exercise: Exercise, key: str, settings: Linked, **drawn: object) -> None:
    with st.container(border=True, key="learn-exercise"):
        answer = st.radio(f"**Predict.** {exercise.question}", exercise.answers, None, key=key)
        about = None if answer else "Choose an answer first. The solver then runs this case."
        run = st.button("Run it", icon=":material/play_arrow:", disabled=not answer, help=about)
        if run:
            outcome = exercise.run(**drawn)
            st.session_state[f"{key}.marked"] = answer, outcome
            for name, value in outcome.settings.items():
                settings.write(name, value)
            st.rerun()
        marked, outcome = st.session_state.get(f"{key}.marked", (None, None))
        if answer is None or answer != marked:
            return
        said = f"{outcome.evidence} {exercise.answers[answer]}"
        if answer in exercise.right(outcome):
            st.success(f"**Right.** {said}", icon=":material/check_circle:")
        else:
            st.warning(f"**Not quite.** {said}", icon=":material/lightbulb:")
