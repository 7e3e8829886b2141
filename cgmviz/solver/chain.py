"""The public import path of `solver.kernels.markov`."""

from cgmviz.solver.kernels.markov import chain_kernel

__all__ = ["chain_kernel"]
