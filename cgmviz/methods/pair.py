"""The problem that every method solves."""

from dataclasses import dataclass
from typing import Any

from cgmviz.arrays import Floats, as_number, as_whole, shares_of
from cgmviz.errors import InputError
from cgmviz.model import Space
from cgmviz.text import format_count

TOLERANCE = 1e-8
MAX_ITERATIONS = 500
TOTALS_DIFFER = "The totals differ"


def totals_differ(first: Any, last: Any) -> Any:
    """Whether two totals differ by more than rounding."""
    return abs(first - last) > 1e-9 * first


def notes_on_totals(first: float, last: float, space: Space) -> tuple[str, ...]:
    """What is made of a change in the total."""
    if not totals_differ(first, last):
        return ()
    reading = "so shares are interpolated and the total moves linearly between them"
    if space.network.outside:
        reading = f"so people {'enter from' if last > first else 'leave for'} the outside"
    return (f"{TOTALS_DIFFER} ({format_count(first)} and {format_count(last)}), {reading}.",)


def mean_shares(counts: Floats) -> Floats:
    """The mean of the snapshots' shares, leaving out empty ones."""
    return shares_of(shares_of(counts).sum(axis=0))


def as_limits(tolerance: float, max_iterations: int) -> tuple[float, int]:
    """A caller's two limits on a solve, checked."""
    return as_number(tolerance, "tolerance"), as_whole(max_iterations, "max_iterations", 1)


@dataclass(frozen=True, eq=False)
class Pair:
    """Checked counts `a` at t = 0 and `b` at t = 1, and how exactly to solve between them.

    `length` is the time between them, in typical steps of their series, and `seconds` is that time
    where the series has a unit.
    """

    a: Floats
    b: Floats
    space: Space
    tolerance: float = TOLERANCE
    max_iterations: int = MAX_ITERATIONS
    length: float = 1.0
    seconds: float | None = None

    @property
    def totals(self) -> tuple[float, float]:
        return float(self.a.sum()), float(self.b.sum())

    @property
    def shares(self) -> tuple[Floats, Floats]:
        """`a` and `b`, each scaled to total 1."""
        self.require_people()
        return self.a / self.a.sum(), self.b / self.b.sum()

    def require_people(self) -> None:
        """Refuse an empty snapshot, which has no shares."""
        if not (self.a.any() and self.b.any()):
            raise InputError(
                "A snapshot is empty, and on a closed map nobody can come or go. Give the map an "
                "outside and use a chain such as the CTMC, or leave that snapshot out."
            )

    @property
    def notes(self) -> tuple[str, ...]:
        """What is made of a change in the total."""
        return notes_on_totals(*self.totals, self.space)
