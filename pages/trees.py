"""Snapshots on some nodes of a tree, and estimates on the others."""

from cgmviz.ui.starting import wait_for_imports

wait_for_imports()

from cgmviz.ui.page import page
from cgmviz.ui.trees.view import show_tree

with page("Trees"):
    show_tree()
