"""Paint two crowds and a wall, and watch optimal transport and the CGM disagree."""

from cgmviz.ui.starting import wait_for_imports

wait_for_imports()

from cgmviz.ui.draw.view import show_draw
from cgmviz.ui.page import page

with page("Draw"):
    show_draw()
