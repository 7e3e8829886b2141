"""The distance and the plan between two snapshots, under each model."""

from cgmviz.ui.starting import wait_for_imports

wait_for_imports()

from cgmviz.ui.page import page
from cgmviz.ui.transport.view import show_transport

with page("Transport", "How far apart are two snapshots, and who went where? Four models answer."):
    show_transport()
