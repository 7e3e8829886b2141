"""Who comes into a zone, from where, and by which way."""

from cgmviz.ui.starting import wait_for_imports

wait_for_imports()

from cgmviz.ui.flows.view import show_flows
from cgmviz.ui.page import page

with page("Flows", "Who goes where, and by which way, as far as counts can tell."):
    show_flows()
