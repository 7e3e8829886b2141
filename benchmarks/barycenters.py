"""The rows of the Wasserstein barycenter."""

from collections.abc import Iterator, Sequence

import numpy as np

import cgmviz as cg
from benchmarks.inputs import Problem, morning
from benchmarks.row import Row
from benchmarks.timing import CAP_SECONDS, Failed, duration, measure
from cgmviz.arrays import Floats

_EPSILON = 0.1
_VARIANTS = ("sinkhorn_stabilized", "sinkhorn", "sinkhorn_log")
# From the outside in, which is POT's quickest first, so that most are checked before its cap.
# The variants race on the first, so the two ends, which any of them gets right, come after it.
_TIMES = [step / 20 for step in sorted(range(21), key=lambda s: abs(min(s, 20 - s) - 0.9))]


def against_pot() -> Iterator[Row]:
    ours = measure(_frames, morning(1000), _EPSILON, _TIMES)
    # On a slow machine a fixed cap would stop POT before the target is decided.
    cap = max(CAP_SECONDS, 30 * ours.seconds)
    variant, seconds, differences = _pot_until_cap(morning(1000), ours.answer, cap)
    ratio, done = f"{seconds / ours.seconds:.0f} ×", len(differences)
    if done < len(_TIMES):
        ratio = f"over {ratio}"
    measured = (
        f"{ratio}: {ours}; POT `{variant}` {duration(seconds)} for {done} of the frames; "
        f"those differ by {max(differences):.0e}"
    )
    work, met = "WB ε = 0.1, 21 frames, 1 km", seconds >= 20 * ours.seconds
    yield Row(work, measured, "≥ 20 × faster than POT", met, ours.memory)


def finest() -> Iterator[Row]:
    for epsilon in (0.1, 0.01):
        timing = measure(_residual, morning(250), epsilon)
        work = f"WB ε = {epsilon}, one frame, 250 m"
        measured = f"{timing}, to a residual of {timing.answer:.0e}"
        fits = timing.memory is not None and timing.memory < 2e9
        yield Row(work, measured, "converges; under 2 GB", fits, timing.memory)


def _pot_until_cap(
    problem: Problem, expected: Floats, cap: float
) -> tuple[str, float, list[float]]:
    """POT's fastest right variant, its time, and how far off each frame that it finished is."""
    from benchmarks import peer

    variants: Sequence[str] = _VARIANTS
    seconds, differences = 0.0, []
    for t, frame in zip(_TIMES, expected, strict=True):
        left = cap - seconds
        best = peer.fastest(peer.barycenter, problem, (_EPSILON, t), variants, frame, left)
        variants, seconds = [best.variant], seconds + best.timing.seconds
        if best.difference is None:
            break
        differences.append(best.difference)
    if not differences:
        raise Failed("POT finished no frame to check ours against")
    return variants[0], seconds, differences


def _frames(problem: Problem, epsilon: float, times: Sequence[float]) -> Floats:
    return cg.interpolate(*problem, cg.Barycenter(epsilon)).frames(np.array(times))


def _residual(problem: Problem, epsilon: float) -> float:
    return cg.interpolate(*problem, cg.Barycenter(epsilon)).residual
