"""Optimal transport for a dense cost, exact and entropic."""

from cgmviz.solver.transport.entropic import entropic_plan

__all__ = ["entropic_plan"]
