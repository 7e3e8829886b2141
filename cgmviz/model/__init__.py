"""Cells, times and the counts over them."""

from cgmviz.model.lattice import Lattice
from cgmviz.model.snapshots import Snapshots
from cgmviz.model.space import Space
from cgmviz.model.timeline import Timeline

__all__ = ["Lattice", "Snapshots", "Space", "Timeline"]
