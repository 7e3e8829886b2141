"""The rows of the CGM methods."""

from collections.abc import Iterator

import numpy as np

import cgmviz as cg
from benchmarks.inputs import Problem, morning, synthetic_city
from benchmarks.row import Row
from benchmarks.timing import Timing, measure
from cgmviz.arrays import Floats
from cgmviz.methods.base import Method
from cgmviz.methods.result import Interpolation

_Q = 0.01
_TURNS = 3
_CTMC = cg.CTMC(q=_Q)
_VARIANTS = ("sinkhorn", "sinkhorn_stabilized", "sinkhorn_log")


def against_pot_at_1_km() -> Iterator[Row]:
    yield _against_pot(1000, "CTMC q = 0.01, 1 km (929 cells)", 25, _VARIANTS)


def against_pot_at_500_m() -> Iterator[Row]:
    # The other variants do the same iterations at a higher price, and each would use up the cap.
    yield _against_pot(500, "CTMC q = 0.01, 500 m (3,462 cells)", 150, _VARIANTS[:1])


def finest() -> Iterator[Row]:
    work = "CTMC q = 0.01, 250 m (13,231 cells)"
    fine, coarse = _in_turns((morning(250), _CTMC), (morning(500), _CTMC))
    yield _relative(work, fine, coarse, "the time at 500 m", 8)


def city() -> Iterator[Row]:
    small, large = _in_turns((synthetic_city(128), _CTMC), (synthetic_city(256), _CTMC))
    row = _relative("Simulated city, 65,536 cells", large, small, "the time at 16,384 cells", 6)
    fits = large.memory is not None and large.memory < 1e9
    yield row._replace(target=f"{row.target}; under 1 GB", met=row.met and fits)


def frames() -> Iterator[Row]:
    problem = morning(500)
    solve = measure(_iterations, problem, _CTMC)
    sixty = measure(_sixty_frames, problem, _CTMC, prepare=_solve)
    yield _relative("60 frames after the solve, 500 m", sixty, solve, "the solve's time", 1)


def gravity() -> Iterator[Row]:
    yield _beside_plain("Gravity, 250 m", cg.Gravity())


def noise() -> Iterator[Row]:
    yield _beside_plain("CTMC with Gaussian noise, 250 m", cg.CTMC(q=_Q, noise=cg.Gaussian()))
    yield _beside_plain("CTMC with Poisson noise, 250 m", cg.CTMC(q=_Q, noise=cg.Poisson()))


def _against_pot(metres: int, work: str, factor: int, variants: tuple[str, ...]) -> Row:
    from benchmarks import peer

    ours = measure(_middle, morning(metres), _CTMC)
    best = peer.fastest(peer.ctmc_middle, morning(metres), _Q, variants, ours.answer)
    met = best.timing.seconds >= factor * ours.seconds
    return Row(work, best.beside(ours), f"≥ {factor} × faster than POT", met, ours.memory)


def _beside_plain(work: str, method: Method) -> Row:
    timing, plain = _in_turns((morning(250), method), (morning(250), _CTMC))
    return _relative(work, timing, plain, "the plain CTMC's time", 2)


def _relative(work: str, timing: Timing, base: Timing, about: str, factor: int) -> Row:
    ratio = timing.seconds / base.seconds
    measured = f"{ratio:.2g} ×" if ratio < 10 else f"{ratio:.0f} ×"
    target = f"≤ {factor} × {about}"
    return Row(work, f"{measured}: {timing} against {base}", target, ratio <= factor, timing.memory)


def _in_turns(*cases: tuple[Problem, Method]) -> list[Timing]:
    """Each case's median timing. They take turns, since a shared machine's speed drifts."""
    turns = [[measure(_middle, *case) for case in cases] for _ in range(_TURNS)]
    by_case = zip(*turns, strict=True)
    return [sorted(timings, key=lambda timing: timing.seconds)[_TURNS // 2] for timings in by_case]


def _solve(problem: Problem, method: Method) -> Interpolation:
    return cg.interpolate(*problem, method)


def _iterations(problem: Problem, method: Method) -> int:
    return _solve(problem, method).iterations


def _middle(problem: Problem, method: Method) -> Floats:
    return _solve(problem, method).at(0.5)


def _sixty_frames(result: Interpolation) -> Floats:
    return result.frames(np.linspace(0, 1, 60))
