"""The sizes past which a barycenter is refused, before any work is done."""

from cgmviz.errors import InputError
from cgmviz.solver.barycenter.problem import BarycenterProblem
from cgmviz.solver.barycenter.table import TableGround

DEBIASED_CELLS = 1_000
EXACT_CELLS = 2_000
BLURRED_CELLS = 4_000
SHARP_CELLS = 52_000
# Up to this ε, each cell sends people to few enough others for a fine grid.
SHARP_EPSILON = {"euclidean": 0.25, "squared": 5.0}
# With three or more histograms, the limit on the cells times the histograms after the first.
UNKNOWNS = 6_000


def check_size(problem: BarycenterProblem) -> None:
    kind, limit, otherwise = _limit(problem)
    others = len(problem.weights) - 1
    if others > 1:
        kind, limit = f"{kind} of {others + 1} histograms", min(limit, UNKNOWNS // others)
        otherwise = ""
    size = problem.ground.size
    if size > limit:
        remedy = f", or {otherwise}" if otherwise and size <= SHARP_CELLS else ""
        raise InputError(
            f"{kind} is limited to {limit:,} cells, but there are {size:,}. "
            f"Coarsen the data{remedy}."
        )


def _limit(problem: BarycenterProblem) -> tuple[str, int, str]:
    """The kind of problem, its limit, and what would lift that."""
    sharp = SHARP_EPSILON["squared" if problem.ground.squared else "euclidean"]
    if problem.epsilon == 0:
        return "An exact barycenter (ε = 0)", EXACT_CELLS, "use a small `epsilon` above 0"
    if problem.debiased:
        return "A debiased barycenter", DEBIASED_CELLS, "use `debiased=False`"
    if isinstance(problem.ground, TableGround):
        return "A barycenter that follows routes and barriers", BLURRED_CELLS, ""
    if problem.epsilon > sharp:
        return f"A barycenter with ε above {sharp:g}", BLURRED_CELLS, "lower `epsilon`"
    return "A barycenter", SHARP_CELLS, ""
