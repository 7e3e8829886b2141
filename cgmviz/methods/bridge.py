"""The public import path of `methods.chains.base.Chain`."""

from cgmviz.methods.chains.base import Chain

__all__ = ["Chain"]
