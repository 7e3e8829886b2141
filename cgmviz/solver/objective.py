"""The public import path of `solver.reference.objective`."""

from cgmviz.solver.reference.objective import (
    likeliest_table,
    log_partition,
    log_probability,
    negative_log_joint,
)

__all__ = ["likeliest_table", "log_partition", "log_probability", "negative_log_joint"]
