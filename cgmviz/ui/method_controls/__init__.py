"""The controls for a method's settings, which every page shares."""

from cgmviz.ui.method_controls.control import log_steps
from cgmviz.ui.method_controls.panel import method_controls
from cgmviz.ui.method_controls.trip_table import with_trips

__all__ = ["log_steps", "method_controls", "with_trips"]
