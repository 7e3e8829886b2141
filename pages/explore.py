"""The home page: linked, animated maps of several methods."""

from cgmviz.ui.starting import wait_for_imports

wait_for_imports()

from cgmviz.ui.explore.view import show_explore
from cgmviz.ui.page import page

with page("Explore"):
    show_explore()
