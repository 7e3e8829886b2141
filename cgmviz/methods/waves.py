"""A population made of groups that each cross an interval on a clock of their own."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cgmviz.arrays import Floats, Ints
from cgmviz.methods.pair import Pair
from cgmviz.methods.result import Interpolation
from cgmviz.solver.flows import largest_moves

_ROWS_AT_ONCE = 128


class Wave(NamedTuple):
    """A `share` of the people, who at time t are where `result` has them at `clock(t)`."""

    share: float
    result: Interpolation
    clock: Callable[[Floats], Floats]


class Waves(Interpolation):
    """Frames and plans are the same sum over the waves, so they describe the same people."""

    def __init__(self, pair: Pair, waves: Sequence[Wave]) -> None:
        super().__init__(pair)
        self._waves = waves
        results = [wave.result for wave in waves]
        self.converged = all(result.converged for result in results)
        self.iterations = sum(result.iterations for result in results)
        self.residual = sum(wave.share * wave.result.residual for wave in waves)
        self.has_flows = all(result.has_flows for result in results)
        notes = [note for result in results for note in result.notes]
        self.notes = tuple(dict.fromkeys([*self.notes, *notes]))

    def _shares(self, ts: Floats) -> Floats:
        parts = [share * result._shares(clock(ts)) for share, result, clock in self._waves]
        return np.asarray(sum(parts))

    def _plan_rows(self, cells: Ints) -> Floats:
        return np.asarray(sum(share * result._plan_rows(cells) for share, result, _ in self._waves))

    def _plan_column(self, cell: int) -> Floats:
        parts = [share * result._plan_column(cell) for share, result, _ in self._waves]
        return np.asarray(sum(parts))

    def _strongest(self, count: int) -> tuple[Ints, Ints, Floats]:
        if len(self._waves) == 1:
            return self._waves[0].result._strongest(count)
        # A flow that is on no wave's short list is at most the sum of the lists' last entries.
        listed = 2 * count
        while True:
            lists = [wave.result._strongest(listed) for wave in self._waves]
            unlisted = sum(
                wave.share * amounts[-1]
                for wave, (_, _, amounts) in zip(self._waves, lists, strict=True)
                if len(amounts) == listed
            )
            origins = np.unique(np.concatenate([origins for origins, _, _ in lists]))
            best = self._largest_from(origins, count)
            if unlisted == 0 or best[2][-1] >= unlisted:
                return best
            listed *= 4

    def _largest_from(self, cells: Ints, count: int) -> tuple[Ints, Ints, Floats]:
        batches = np.array_split(cells, len(cells) // _ROWS_AT_ONCE + 1)
        found = [largest_moves(self._plan_rows(batch), batch, count) for batch in batches]
        origins, destinations, amounts = (np.concatenate(part) for part in zip(*found, strict=True))
        keep = np.argsort(-amounts, kind="stable")[:count]
        return origins[keep], destinations[keep], amounts[keep]
