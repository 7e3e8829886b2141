"""The same problems solved with POT, and the choice of its fastest right variant."""

import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import ot
from scipy import sparse

from benchmarks.inputs import Problem
from benchmarks.timing import CAP_SECONDS, Failed, Timing, measure
from cgmviz.arrays import Floats
from cgmviz.methods.chains.generators import hop_generator
from cgmviz.methods.pair import TOLERANCE

# Two answers agree if no frame differs by more than this in L1, for a total of 1.
AGREEMENT = 1e-5

_UNLIMITED = 10**9
# Products of smaller entries would be subnormal, which would slow POT.
_NEGLIGIBLE = 1e-150


class Peer(NamedTuple):
    """POT's best `variant`. `difference` from our answer is None if it hit the cap."""

    variant: str
    timing: Timing
    difference: float | None

    def beside(self, ours: Timing) -> str:
        ratio = f"{self.timing.seconds / ours.seconds:.0f} × as fast as POT"
        if self.difference is None:
            return f"over {ratio}: {ours}; `{self.variant}` {self.timing}"
        return (
            f"{ratio}: {ours} against {self.timing} for `{self.variant}`; "
            f"answers differ by {self.difference:.0e}"
        )


def fastest(
    work: Callable[..., Floats],
    problem: Problem,
    setting: object,
    variants: Sequence[str],
    expected: Floats,
    cap: float = CAP_SECONDS,
) -> Peer:
    """Race `variants`, giving each as long as the best so far, and drop those that are wrong."""
    best = None
    for variant in variants:
        try:
            timing = measure(
                work, problem, setting, variant, cap=best.timing.seconds if best else cap
            )
        except Failed as error:
            print(f"  POT {variant}: {error}")
            continue
        gap = None if timing.capped else difference(timing.answer, expected)
        if gap is not None and not gap <= AGREEMENT:
            print(f"  POT {variant}: differs by {gap:.1e} after {timing}")
        elif best is None or timing.seconds < best.timing.seconds:
            best = Peer(variant, timing, gap)
    if best is None:
        raise Failed("no variant of POT agrees with our answer")
    return best


def ctmc_middle(problem: Problem, q: float, variant: str) -> Floats:
    """The CTMC's frame at t = ½, by a dense exponential and `ot.sinkhorn`."""
    a, b, space = problem
    half = _exponential(hop_generator(space, q / 2, 4))
    rows, cols = np.flatnonzero(a), np.flatnonzero(b)
    with warnings.catch_warnings(action="ignore"):
        cost = -np.log(half[rows] @ half[:, cols])
        u, v = _scalings(a[rows], b[cols], cost, variant)
    return (u @ half[rows]) * (half[:, cols] @ v)


def barycenter(problem: Problem, setting: tuple[float, float], variant: str) -> Floats:
    """The barycenter at an ε and a t. POT stops on errors that are smaller than our residual."""
    (a, b, space), (epsilon, t) = problem, setting
    # With its default threshold, the stabilised variant rescales and loses the answer.
    options = {"tau": np.inf} if variant == "sinkhorn_stabilized" else {}
    with warnings.catch_warnings(action="ignore"):
        found = ot.barycenter(
            np.column_stack([a, b]),
            space.distances(),
            epsilon,
            np.array([1 - t, t]),
            method=variant,
            numItermax=_UNLIMITED,
            stopThr=TOLERANCE,
            **options,
        )
    return np.asarray(found)


def _exponential(generator: sparse.csr_array) -> Floats:
    """A series with no negative term. The tails of SciPy's `expm` spoil POT's answer at 500 m."""
    rate, size = -generator.diagonal().min(), generator.shape[0]
    jumps = generator + rate * sparse.eye_array(size)
    term = np.exp(-rate) * np.eye(size)
    total, count = term.copy(), 0
    while term.max() > _NEGLIGIBLE:
        count += 1
        term = (jumps / count) @ term
        total += term
    return total


def _scalings(a: Floats, b: Floats, cost: Floats, variant: str) -> tuple[Floats, Floats]:
    """POT stops on an L2 error, so it is resumed until the L1 error is ours, and no further."""
    threshold, start = TOLERANCE, None
    for _ in range(5):
        options = {"numItermax": _UNLIMITED, "stopThr": threshold, "warmstart": start}
        plan, log = ot.sinkhorn(a, b, cost, 1.0, method=variant, log=True, **options)
        residual = np.abs(plan.sum(axis=1) - a).sum() + np.abs(plan.sum(axis=0) - b).sum()
        if variant == "sinkhorn_stabilized":
            start = log["warmstart"]
        else:
            start = np.log(log["u"]), np.log(log["v"])
        if residual <= TOLERANCE:
            return np.exp(start[0]), np.exp(start[1])
        threshold = 0.9 * log["err"][-1] * TOLERANCE / residual
        if not threshold > 0:
            break
    raise Failed(f"broke down at a residual of {residual:.0e}")


def difference(frames: Floats, others: Floats) -> float:
    """The largest L1 distance between two frames at the same time, as a share of the total."""
    return float(np.max(np.abs(frames - others).sum(axis=-1) / others.sum(axis=-1)))
