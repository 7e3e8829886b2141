"""Until the chains ask the network."""

from cgmviz.model.network.rates import MOST_EXIT_RATIO

__all__ = ["MOST_EXIT_RATIO"]
