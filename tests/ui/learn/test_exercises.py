import re

import pytest
from streamlit.testing.v1 import AppTest

from cgmviz.ui.learn import drawing, generator, moving_mass
from cgmviz.ui.learn.lesson import STEPS

# What theory says. The app holds no such list: it asks the solver.
RIGHT = {
    "1": "Cell 7",
    "2": "It gets about 100 times",
    "2b": "About 12",
    "3": "Together in cell 3",
    "4": "No more",
    "5": "Some, but fewer",
    "6": "About half",
    "walls": "About one in ten",
    "7": "What it showed at t = 0.75",
}


@pytest.mark.parametrize("step", STEPS)
def test_the_solver_marks_one_answer_as_right(step):
    exercise = STEPS[step].exercise
    (right,) = exercise.right(exercise.run(**drawing.FIRST if step == "7" else {}))
    assert right.startswith(RIGHT[step])


def test_the_right_answer_follows_the_solver(monkeypatch):
    monkeypatch.setattr(moving_mass, "EPSILONS", (0,))
    exercise = moving_mass.EXERCISE
    assert exercise.right(exercise.run()) == ["Cell 3, the nearest with room"]


def script():
    from cgmviz.ui.learn.lesson import show_lesson

    show_lesson()


def test_a_wrong_answer_gets_its_reason_and_the_pictures_show_the_case():
    app = AppTest.from_function(script, default_timeout=60).run()
    far, right = "Cell 8, the farthest", "Cell 7, the fullest at the end"
    assert app.button[-1].disabled
    app.radio[0].set_value(far).run().button[-1].click().run()
    assert "Not quite" in app.warning[0].value
    assert moving_mass.EXERCISE.answers[far] in app.warning[0].value
    assert app.info[0].value.startswith("At ε = 100")
    assert not app.radio[0].set_value(right).run().warning
    assert app.button[-1].click().run().success[0].value.startswith("**Right.**")


def test_methods_that_agree_are_not_said_to_tell_many_stories():
    same = (0,) * 19 + (50,)
    assert "in the same cells" in drawing.scene(same, same, 0, False).notice
    assert "many stories" in drawing.scene(same, same[::-1], 0.5, False).notice


@pytest.mark.parametrize("duration", generator.DURATIONS)
@pytest.mark.parametrize("wall", [False, True])
def test_the_step_on_walls_and_trips_speaks_only_of_what_differs(wall, duration):
    notice = generator.scene(wall, duration, False).notice
    assert ("films agree" in notice) == (not wall and duration == 1)
    hops = re.findall(r"(\d+) hops\*\*, not (\d+)", notice)
    # Home is 18 cells from work, and the wall's end 7 from the row between them.
    assert [int(yours) > 18 + 12 > int(before) >= 18 for yours, before in hops] == [True] * wall
    shares = re.findall(r"([\d.]+)%\*\* are on the way at half time, not ([\d.]+)%", notice)
    assert [float(now) < float(before) for now, before in shares] == [True] * (duration < 1)
