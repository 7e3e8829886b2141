"""Results made of others: groups of people on clocks of their own, and stages in turn."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cgmviz.arrays import Floats, shares_of
from cgmviz.methods.duration import TripDuration, share_of_interval
from cgmviz.methods.pair import Pair
from cgmviz.methods.result import Interpolation
from cgmviz.solver.kernels.outside import AFTER, BEFORE
from cgmviz.solver.walks.base import Walk, ratio
from cgmviz.solver.walks.compound import InTurn, Mixture
from cgmviz.solver.walks.single import Step
from cgmviz.solver.walks.timing import TimeChanged


class _Compound(Interpolation):
    def __init__(self, pair: Pair, parts: Sequence[Interpolation]) -> None:
        super().__init__(pair)
        self.converged = all(part.converged for part in parts)
        self.iterations = sum(part.iterations for part in parts)
        self.residual = max(part.residual for part in parts)
        self.has_flows = self.has_paths = all(part.has_paths for part in parts)
        self.jumps, self._slow_rows, self._parts = parts[0].jumps, parts[0]._slow_rows, parts

    @property
    def duration(self) -> float:
        return self._parts[0].duration

    def with_duration(self, duration: TripDuration) -> Interpolation:
        """Trips are shortened in each part, so a clock still warps their time."""
        result = copy(self)
        result._parts = [
            part.with_duration(self._duration_in(part, duration)) for part in self._parts
        ]
        return result

    def _duration_in(self, part: Interpolation, duration: TripDuration) -> TripDuration:
        return duration if part.pair.seconds else share_of_interval(duration, self.pair.seconds)


class Wave(NamedTuple):
    """A `share` of the people, who at time t are where `result` has them at `clock(t)`."""

    share: float
    result: Interpolation
    clock: Callable[[Floats], Floats]


class Waves(_Compound):
    """Frames, plans and paths are the same mixture of the waves, so they show the same people."""

    def __init__(self, pair: Pair, waves: Sequence[Wave]) -> None:
        super().__init__(pair, [wave.result for wave in waves])
        self._timing = [(wave.share, wave.clock) for wave in waves]
        notes = [note for wave in waves for note in wave.result.notes]
        self.notes = tuple(dict.fromkeys([*self.notes, *notes]))

    @property
    def _waves(self) -> list[Wave]:
        timed = zip(self._parts, self._timing, strict=True)
        return [Wave(share, part, clock) for part, (share, clock) in timed]

    def as_timing_of(self, whole: Interpolation) -> Interpolation:
        """These waves, with the data, totals, misfit and notes of the result that they split."""
        self.pair, self.totals = whole.pair, whole.totals
        self.misfit, self.notes = whole.misfit, whole.notes
        self.residual, self.rejoin = max(self.residual, whole.residual), whole.rejoin
        return self

    @property
    def walk(self) -> Walk:
        starts = np.array([share * result._start for share, result, _ in self._waves])
        walks = [TimeChanged(result._timed_walk, clock) for _, result, clock in self._waves]
        return Mixture(walks, ratio(starts, starts.sum(axis=0)))

    def _shares(self, ts: Floats) -> Floats:
        parts = [share * result._timed_shares(clock(ts)) for share, result, clock in self._waves]
        return np.asarray(sum(parts))


class Stages(_Compound):
    """`stages[k]` runs from t = `knots[k]` to `knots[k + 1]`, and ends as the next one starts."""

    def __init__(self, pair: Pair, stages: Sequence[Interpolation], knots: Floats) -> None:
        super().__init__(pair, stages)
        self._knots = np.asarray(knots, dtype=float)
        if pair.space.network.outside:
            self.totals = (float(people_of(stages).sum()) or 1.0,) * 2

    @property
    def walk(self) -> Walk:
        return in_turn(self._parts, self._knots)

    @property
    def _start(self) -> Floats:
        return shares_of(people_of(self._parts))

    def _shares(self, ts: Floats) -> Floats:
        place = np.interp(ts, self._knots, np.arange(len(self._knots)))
        stage_of = np.minimum(place.astype(int), len(self._parts) - 1)
        frames = np.empty((len(ts), self.pair.space.size))
        for index in np.unique(stage_of):
            inside = stage_of == index
            frames[inside] = self._parts[index].frames(place[inside] - index)
        return frames / self._totals(ts)[:, None]

    def _totals(self, ts: Floats) -> Floats:
        if self.space.network.outside:
            return super()._totals(ts)
        totals = [*(stage.totals[0] for stage in self._parts), self.totals[1]]
        return np.interp(ts, self._knots, totals)


def people_of(stages: Sequence[Interpolation]) -> Floats:
    """The people in each state at the start, with all who enter in any of these stages."""
    people = stages[0]._start * stages[0].totals[0]
    if stages[0].space.network.outside:
        people[BEFORE], people[AFTER] = _entering(stages).sum(), 0
    return people


def in_turn(stages: Sequence[Interpolation], knots: Floats) -> Walk:
    """One walk through all the stages. Outside the map, people wait for their own stage."""
    legs = [stage._timed_walk for stage in stages]
    if stages[0].space.network.outside:
        size, entering = stages[0].space.size, _entering(stages)
        waiting = Step(sparse.eye_array(size + 2, format="csr"))
        for index, now in enumerate(ratio(entering, np.cumsum(entering[::-1])[::-1])):
            active = np.append(np.ones(size), [now, 0])
            legs[index] = Mixture([legs[index], waiting], np.array([active, 1 - active]))
    return InTurn(legs, knots)


def _entering(stages: Sequence[Interpolation]) -> Floats:
    return np.array([stage._start[BEFORE] * stage.totals[0] for stage in stages])
