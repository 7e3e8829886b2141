"""Which method is right for this data: a hold-out comparison."""

from cgmviz.ui.starting import wait_for_imports

wait_for_imports()

from cgmviz.ui.compare.view import show_comparison
from cgmviz.ui.page import page

with page("Compare", "Hide a snapshot, estimate it from the others, and see who comes closest."):
    show_comparison()
