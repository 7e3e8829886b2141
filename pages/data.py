"""Open your own files, check how they were read, and hand them to the other pages."""

from cgmviz.ui.starting import wait_for_imports

wait_for_imports()

from cgmviz.ui.data.view import show_data
from cgmviz.ui.page import page

with page("Data", "Open your own counts per place and time, and check how they were read."):
    show_data()
