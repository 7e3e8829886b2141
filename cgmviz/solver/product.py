"""The public import path of `solver.kernels.product`."""

from cgmviz.solver.kernels.product import ProductKernel

__all__ = ["ProductKernel"]
