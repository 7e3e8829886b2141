"""What a method returns for a whole series."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from dataclasses import is_dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any, ClassVar, Protocol

import numpy as np

from cgmviz import parallel, progress
from cgmviz.arrays import Floats, allow_underflow
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.methods.bands import Bands
from cgmviz.methods.compound import in_turn, people_of
from cgmviz.methods.conformal import Estimates
from cgmviz.methods.duration import TripDuration
from cgmviz.methods.fitting import POOR_FIT
from cgmviz.methods.pair import MAX_ITERATIONS, TOLERANCE, Pair
from cgmviz.methods.paths import Draw, Paths
from cgmviz.methods.result import Interpolation
from cgmviz.methods.stretch import Piece, Stretch
from cgmviz.model import Snapshots
from cgmviz.solver.scaling.newton import Limits

# A method's `solve_series` takes no limits, so they reach `pair_at` this way.
_limits: ContextVar[Limits] = ContextVar("limits", default=(TOLERANCE, MAX_ITERATIONS))
# Each batch sent to an executor carries the whole series, so their number is bounded.
_MOST_BATCHES = 64


class SeriesMethod(Protocol):
    """What a series needs of the method that made it."""

    name: ClassVar[str]

    def solve_series(self, data: Snapshots) -> Reconstruction: ...


class Reconstruction:
    """The counts at any time in a series' range. Each interval is solved when first needed.

    Times are numbers or dates, like the data's own. Data by the hour, or within one day, also takes
    clock times such as "07:30".

    Attributes
    ----------
    data : Snapshots
        The series that is interpolated.
    method : Method
        What `reconstruct` was given.
    """

    def __init__(
        self, data: Snapshots, solve: Callable[[int], Interpolation], notes: Sequence[str] = ()
    ) -> None:
        self.data = data
        self._notes = tuple(notes)
        self._misfits: dict[int, tuple[float, tuple[str, ...]]] = {}
        self.method: SeriesMethod | None = None
        self.limits: Limits | None = None
        self._solve = solve
        self._solved: dict[int, Interpolation] = {}

    def __repr__(self) -> str:
        labels, name = self.data.timeline.labels, self.method.name if self.method else "method"
        return (
            f"Reconstruction({name}, {labels[0]} to {labels[-1]}, {self.data.space.size:,} cells, "
            f"{len(self._solved)} of {len(labels) - 1} intervals solved)"
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What the method decided from the whole series, and the worst misfit solved so far."""
        if not self._misfits:
            return self._notes
        worst = max(self._misfits, key=self._misfits.__getitem__)
        first, last = self.data.timeline.labels[worst : worst + 2]
        return (*self._notes, *(f"{first} to {last}: {note}" for note in self._misfits[worst][1]))

    def interval(self, index: int) -> Interpolation:
        """The interpolation from snapshot `index` to the next. -1 is the last interval."""
        count = len(self.data.times) - 1
        if not isinstance(index, int | np.integer) or not -count <= index < count:
            raise _NoSuchInterval(
                f"Intervals go by position, 0 to {count - 1}, but got {index!r}. "
                "For the counts at a time, use at(time)."
            )
        index = int(index) % count
        if index not in self._solved:
            self._keep(index, _solve_one(self._solve, self.limits or _limits.get(), index))
        return self._solved[index]

    def solve(self, intervals: Iterable[int] | None = None) -> None:
        """Solve these intervals now, or else all of them, on the cores that are free."""
        wanted = range(len(self.data.times) - 1) if intervals is None else intervals
        waiting = [index for index in wanted if index not in self._solved]
        size = len(waiting) // _MOST_BATCHES + 1
        batches = [waiting[start : start + size] for start in range(0, len(waiting), size)]
        task = partial(_solve_batch, self._solve, self.limits or _limits.get())
        for done, results in parallel.as_finished(task, batches):
            for index, result in zip(batches[done], results, strict=True):
                self._keep(index, result)

    def _keep(self, index: int, result: Interpolation) -> None:
        self._solved[index] = result
        if warnings := tuple(note for note in result.notes if note.startswith(POOR_FIT)):
            self._misfits = {**self._misfits, index: (result.misfit or 0.0, warnings)}

    def between(self, start: Any, end: Any) -> Stretch:
        """Who goes where from one time to a later one, across any snapshots between them.

        Examples
        --------
        >>> import cgmviz as cg
        >>> data = cg.Snapshots([[8, 0], [4, 4], [0, 8]], [7, 8, 9], cg.Space.grid(1, 2))
        >>> cg.reconstruct(data, cg.CTMC(q=1e-6)).between(7.5, 9).plan().round(3)
        array([[0., 6.],
               [0., 2.]])
        """
        line = self.data.timeline
        (first, begins), (last, ends) = line.locate(start), line.locate(end)
        if (last, ends) <= (first, begins):
            raise InputError(
                f"A stretch must end after it starts, but got {start!r} to {end!r}. "
                "Give the earlier time first."
            )
        last, ends = (last - 1, 1.0) if ends == 0 else (last, ends)
        part = self.part(first, last + 1)
        self.solve(range(first, last + 1))
        pieces = [Piece(stage, 0, 1) for stage in part._stages()[0]]
        pieces[0] = pieces[0]._replace(start=begins)
        pieces[-1] = pieces[-1]._replace(end=ends)
        times = line.time_at(first, begins), line.time_at(last, ends)
        return Stretch(self.data, self.method, times, pieces, partial(part.paths, moving=True))

    def part(self, first: int, last: int) -> Reconstruction:
        """The part from snapshot `first` to `last`, by position. It shares what is solved."""
        part = Reconstruction(
            self.data.select(slice(first, last + 1)), partial(_later, self, first), self._notes
        )
        part.method, part.limits = self.method, self.limits
        return part

    def with_duration(self, duration: TripDuration) -> Reconstruction:
        """The same series with another trip `duration`. It shares what is solved."""
        series = Reconstruction(self.data, partial(_retimed, self, duration), self._notes)
        if is_dataclass(self.method) and hasattr(self.method, "duration"):
            series.method, series.limits = replace(self.method, duration=duration), self.limits
        return series

    def release(self) -> None:
        """Free the memory of the solved intervals. They are solved again if needed."""
        self._solved.clear()

    def at(self, time: Any) -> Floats:
        """The counts at `time`, with shape (n,)."""
        return np.asarray(self.frames([time])[0])

    def frames(self, times: Iterable[Any]) -> Floats:
        """The counts at several times, with shape (len(times), n): faster than one by one."""
        if isinstance(times, str) or not np.iterable(times):
            raise InputError(f"frames takes several times, but got {times!r}. For one, use at().")
        located = np.array([self.data.timeline.locate(time) for time in times]).reshape(-1, 2)
        frames = np.empty((len(located), self.data.space.size))

        def fill(index: int) -> None:
            inside = located[:, 0] == index
            frames[inside] = self.interval(index).frames(located[inside, 1])

        with parallel.here():
            parallel.map_tasks(fill, np.unique(located[:, 0]).astype(int).tolist())
        return frames

    def band(self, time: Any, level: float = 0.9) -> tuple[Floats, Floats]:
        """A range for each count at `time`, calibrated on snapshots hidden from this series.

        Parameters
        ----------
        time : number or date
            A time in the series' range.
        level : float
            The share of true counts that the band should hold, over all cells and times.

        Returns
        -------
        low, high : ndarray of shape (n,)
            In counts. At a snapshot they span the observed and the estimated count.
            `low` is never negative.

        Raises
        ------
        InputError
            If there are fewer than five snapshots to calibrate on.

        Examples
        --------
        >>> import cgmviz as cg
        >>> series = cg.reconstruct(cg.sample("city"), cg.Linear())
        >>> low, high = series.band(7.5)
        >>> bool(((low <= series.at(7.5)) & (series.at(7.5) <= high)).all())
        True
        """
        return self.bands.at(time, level)

    @cached_property
    def bands(self) -> Bands:
        """The calibration behind `band`. Its `frames` gives the band at many times."""
        if self.method is None:
            raise InputError("A band must rerun the method. Make the series with `reconstruct`.")
        return Bands(self.data, self.frames, partial(_rerun, self.method, self.limits))

    def snapshots(self, times: Iterable[Any]) -> Snapshots:
        """The estimates at these increasing times, as data to convert, export or play."""
        data = self.data
        times = [data.timeline.converted(time) for time in times]
        source = f"These counts are estimates{f' by {self.method.name}' if self.method else ''}."
        notes = (source, *(note for note in data.notes if note not in data.space.notes))
        return Snapshots(
            self.frames(times),
            times,
            data.space,
            notes=notes + self.notes,
            time_unit=data.timeline.unit,
            unit=data.unit,
        )

    @property
    def misfit(self) -> float | None:
        """The mean of the intervals' `misfit`, or None with no noise model."""
        if self.interval(0).misfit is None:
            return None
        return float(np.mean([result.misfit or 0.0 for result in self._all_intervals()]))

    @property
    def has_paths(self) -> bool:
        """Whether the method has journeys for `paths` to draw."""
        return self.interval(0).has_paths

    @allow_underflow
    def paths(
        self,
        count: int = 1000,
        seed: int = 0,
        moving: bool = False,
        *,
        origins: Any = None,
        destinations: Any = None,
    ) -> Paths:
        """Draw journeys through the whole series. See `Interpolation.paths`.

        Each goes on from the cell where it ended the last interval. A noise model fits a snapshot
        once for each side, so the counts jump there; the people who make up the difference then
        move at that instant, by moves that the chain allows.
        """
        stages, knots = self._stages()
        draw, walk = Draw(count, seed, moving, origins, destinations), in_turn(stages, knots)
        return draw.of(walk, people_of(stages), stages[0], self.data.timeline)

    def _stages(self) -> tuple[list[Interpolation], Floats]:
        """The intervals, with what joins their two fits of a snapshot, and when each begins."""
        intervals = self._all_intervals()
        stages, knots = intervals[:1], [0, 1]
        for index, (before, after) in enumerate(pairwise(intervals), 1):
            if rejoin := after.rejoin or before.rejoin:
                stages, knots = [*stages, rejoin(before.at(1), after.at(0))], [*knots, index]
                stages[-1].notes = ()
            stages, knots = [*stages, after], [*knots, index + 1]
        return stages, np.array(knots, dtype=float)

    def _all_intervals(self) -> list[Interpolation]:
        self.solve()
        return [self.interval(index) for index in range(len(self.data.times) - 1)]


class _NoSuchInterval(InputError, IndexError):
    """Programs may catch it as either."""


def pair_at(data: Snapshots, index: int) -> Pair:
    """Snapshot `index` and the next, with the limits of the series being solved."""
    steps = np.diff(data.timeline.offsets)
    length = float(steps[index] / np.quantile(steps, 0.5, method="lower"))
    unit = data.timeline.unit_seconds
    seconds = unit and unit * float(steps[index])
    a, b = data.counts[index : index + 2]
    return Pair(a, b, data.space, *_limits.get(), length, seconds)


def _rerun(method: SeriesMethod, limits: Limits | None, data: Snapshots) -> Estimates:
    series = method.solve_series(data)
    series.limits = limits
    return series.frames


def _later(series: Reconstruction, first: int, index: int) -> Interpolation:
    return series.interval(first + index)


def _retimed(series: Reconstruction, duration: TripDuration, index: int) -> Interpolation:
    return series.interval(index).with_duration(duration)


def solve_pair(solve: Callable[[Pair], Interpolation], data: Snapshots, k: int) -> Interpolation:
    """`solve` on interval k. As a partial function it pickles, which a lambda does not."""
    try:
        return solve(pair_at(data, k))
    except InputError as error:
        if len(labels := data.timeline.labels) > 2:
            error.args = (f"{labels[k]} to {labels[k + 1]}: {error}",)
        raise


@allow_underflow
def _solve_one(solve: Callable[[int], Interpolation], limits: Limits, k: int) -> Interpolation:
    token = _limits.set(limits)
    try:
        return solve(k)
    finally:
        _limits.reset(token)


def _solve_batch(
    solve: Callable[[int], Interpolation], limits: Limits, batch: Sequence[int]
) -> list[Interpolation]:
    results = []
    for done, index in enumerate(batch):
        with progress.part(done, len(batch)):
            results.append(_solve_one(solve, limits, index))
    return results
