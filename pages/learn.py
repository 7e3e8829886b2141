"""A guided lesson on optimal transport and collective graphical models."""

from cgmviz.ui.starting import wait_for_imports

wait_for_imports()

from cgmviz.ui.learn.lesson import show_lesson
from cgmviz.ui.page import page

with page("Learn"):
    show_lesson()
