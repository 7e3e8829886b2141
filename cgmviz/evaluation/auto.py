"""The method that chooses its own chain and clock."""

from dataclasses import dataclass

from cgmviz.evaluation.selection import Selection, default_for, select
from cgmviz.methods.base import Method
from cgmviz.methods.pair import Pair
from cgmviz.methods.registry import register
from cgmviz.methods.result import Interpolation
from cgmviz.methods.series import Reconstruction
from cgmviz.model import Snapshots


@register
@dataclass(frozen=True)
class Auto(Method):
    """The CGM that best recovers snapshots hidden from the series it is given.

    It chooses the chain, q, reach and clock. The first of a result's `notes` says what it chose
    and why. With two snapshots nothing can be hidden, and it uses its default: `Gravity` with q
    equal to the share of people who must move, and a third of the usual reach or one cell width.

    >>> import cgmviz as cg
    >>> walk = [[9, 0, 0, 0, 0], [0, 9, 0, 0, 0], [0, 0, 9, 0, 0], [0, 0, 0, 9, 0], [0, 0, 0, 0, 9]]
    >>> cg.Auto().choose(cg.Snapshots(walk, range(5), cg.Space.grid(1, 5))).method.name
    'CTMC'
    """

    key = "auto"
    name = "Auto"
    summary = "The best CGM for this data, chosen by hiding snapshots and trying to recover them."
    colour = "#cc79a7"

    def choose(self, data: Snapshots) -> Selection:
        """The `method` that `data` gets, the `reason`, and the `trials` behind it."""
        return select(data)

    def solve(self, pair: Pair) -> Interpolation:
        selection = default_for((pair.a, pair.b), pair.space)
        return _noted(selection.method.solve(pair), selection)

    def solve_series(self, data: Snapshots) -> Reconstruction:
        selection = self.choose(data)
        series = selection.method.solve_series(data)

        def solve(k: int) -> Interpolation:
            result = _noted(series.interval(k), selection)
            series.release()
            return result

        return Reconstruction(data, solve, [selection.reason])


def _noted(result: Interpolation, selection: Selection) -> Interpolation:
    result.notes = (selection.reason, *result.notes)
    return result
