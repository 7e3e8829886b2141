"""The rows of the CGM methods, on one pair of snapshots."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import cgmviz as cg
from benchmarks.inputs import Problem, morning, synthetic_city
from benchmarks.row import Row
from benchmarks.timing import Timing, in_turns, measure
from cgmviz.arrays import Floats
from cgmviz.methods.base import Method
from cgmviz.methods.result import Interpolation

_Q = 0.01
_CTMC = cg.CTMC(q=_Q)
_VARIANTS = ("sinkhorn", "sinkhorn_stabilized", "sinkhorn_log")
_PAPER = cg.Poisson(calibrated=False)
_PATHS = 20_000


def against_pot_at_1_km() -> Iterator[Row]:
    yield _against_pot(1000, "CTMC, 1 km (929 cells)", _VARIANTS)


def against_pot_at_500_m() -> Iterator[Row]:
    # The other variants do the same iterations at a higher price, and each would use up the cap.
    yield _against_pot(500, "CTMC, 500 m (3,462 cells)", _VARIANTS[:1])


def finest() -> Iterator[Row]:
    finer, coarser = in_turns(*(partial(measure, _middle, morning(size)) for size in (250, 500)))
    yield relative("CTMC, 250 m (13,231 cells)", finer, coarser, "the time at 500 m")


def city() -> Iterator[Row]:
    small, large = (measure(_middle, side, prepare=synthetic_city) for side in (256, 512))
    yield Row("CTMC, a simulated city of 65,536 cells", str(small), small.memory)
    yield relative("The same city in 262,144 cells", large, small, "the time of the row above")


def million() -> Iterator[Row]:
    timing = measure(_middle, 1024, prepare=synthetic_city)
    yield Row("The same city in 1,048,576 cells", str(timing), memory=timing.memory)


def after_the_solve() -> Iterator[Row]:
    solve = partial(measure, _iterations, morning(500))
    for work, use in (("60 frames", _sixty_frames), (f"{_PATHS:,} paths", _paths)):
        after, solving = in_turns(partial(measure, use, morning(500), prepare=_solve), solve)
        yield relative(f"{work} after the solve, 500 m", after, solving, "the solve's time")


def other_methods() -> Iterator[Row]:
    cases = [
        ("Gravity", 250, cg.Gravity()),
        ("CTMC with the paper's Poisson noise", 250, cg.CTMC(_Q, noise=_PAPER)),
        ("CTMC with calibrated Poisson noise", 500, cg.CTMC(_Q, noise=cg.Poisson())),
        ("Displacement", 500, cg.Displacement()),
    ]
    for name, metres, method in cases:
        problem = morning(metres, people=1_000_000)
        own, plain = in_turns(*(partial(measure, _middle, problem, m) for m in (method, _CTMC)))
        yield relative(f"{name}, {metres} m", own, plain, "the plain CTMC's time")


def relative(work: str, timing: Timing, base: Timing, about: str) -> Row:
    """A row for the ratio of two of our own timings."""
    ratio = timing.seconds / base.seconds
    times = f"{ratio:.2g} ×" if ratio < 10 else f"{ratio:.0f} ×"
    return Row(work, f"{times} {about}: {timing} against {base}", memory=timing.memory)


def _against_pot(metres: int, work: str, variants: tuple[str, ...]) -> Row:
    from benchmarks import peer

    ours = measure(_middle, morning(metres))
    best = peer.fastest(peer.ctmc_middle, morning(metres), _Q, variants, ours.answer)
    return Row(work, best.beside(ours), memory=ours.memory)


def _solve(problem: Problem, method: Method = _CTMC) -> Interpolation:
    return cg.interpolate(*problem, method)


def _iterations(problem: Problem) -> int:
    return _solve(problem).iterations


def _middle(problem: Problem, method: Method = _CTMC) -> Floats:
    return _solve(problem, method).at(0.5)


def _sixty_frames(result: Interpolation) -> Floats:
    return result.frames(np.linspace(0, 1, 60))


def _paths(result: Interpolation) -> Floats:
    return result.paths(_PATHS).positions_at(0.5)
