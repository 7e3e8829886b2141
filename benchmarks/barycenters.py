"""The rows of the Wasserstein barycenter."""

from collections.abc import Iterator, Sequence

import numpy as np

import cgmviz as cg
from benchmarks.chains import relative
from benchmarks.inputs import Problem, helsinki, morning, synthetic_city
from benchmarks.row import Row
from benchmarks.timing import CAP_SECONDS, Failed, duration, measure
from cgmviz.arrays import Floats

_EPSILON = 0.1
_LARGEST_SIDE = 224
_VARIANTS = ("sinkhorn_stabilized", "sinkhorn", "sinkhorn_log")
# From the outside in, which is POT's quickest first, so that most are checked before its cap.
# The variants race on the first, so the two ends, which any of them gets right, come after it.
_TIMES = [step / 20 for step in sorted(range(21), key=lambda s: abs(min(s, 20 - s) - 0.9))]


def against_pot() -> Iterator[Row]:
    ours = measure(_frames, morning(1000), _EPSILON, _TIMES)
    # On a slow machine a fixed cap would stop POT before it had finished a frame.
    cap = max(CAP_SECONDS, 30 * ours.seconds)
    variant, seconds, differences = _pot_until_cap(morning(1000), ours.answer, cap)
    ratio, done = f"{seconds / ours.seconds:.0f} ×", len(differences)
    if done < len(_TIMES):
        ratio = f"over {ratio}"
    measured = (
        f"{ratio}: {ours}; POT `{variant}` {duration(seconds)} for {done} of the frames; "
        f"those differ by {max(differences):.0e}"
    )
    yield Row("WB ε = 0.1, 21 frames, 1 km", measured, ours.memory)


def finest() -> Iterator[Row]:
    own, chain = (measure(work, 250, prepare=morning) for work in (_middle, _chain))
    yield relative("WB ε = 0.1, one frame, 250 m", own, chain, "the plain CTMC's time")


def largest() -> Iterator[Row]:
    timing = measure(_middle, _LARGEST_SIDE, prepare=synthetic_city)
    work = f"WB ε = 0.1, one frame, the simulated city in {_LARGEST_SIDE**2:,} cells"
    yield Row(work, str(timing), timing.memory)


def whole_day() -> Iterator[Row]:
    work = "WB ε = 0.1, a whole day at 1 km, as Explore plays it (93 frames)"
    timing = measure(_played, 1000, prepare=helsinki)
    yield Row(work, str(timing), timing.memory)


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


def _middle(problem: Problem) -> Floats:
    return cg.interpolate(*problem, cg.Barycenter(_EPSILON)).at(0.5)


def _chain(problem: Problem) -> Floats:
    return cg.interpolate(*problem, cg.CTMC()).at(0.5)


def _played(data: cg.Snapshots) -> Floats:
    """Explore's frames in its order: each interval's start and middle, and then the quarters."""
    series = cg.reconstruct(data, cg.Barycenter(_EPSILON))
    intervals = range(len(data.times) - 1)
    wanted = [(k, t) for ts in ((0, 0.5), (0.25,), (0.75,)) for k in intervals for t in ts]
    return np.array([series.interval(k).at(t) for k, t in [*wanted, (intervals[-1], 1)]])
