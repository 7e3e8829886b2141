"""Chooses a chain and a clock for a series, by hiding its snapshots one at a time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.errors import ConvergenceError
from cgmviz.evaluation.holdout import spread_out
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.evaluation.summary import TIE, percent
from cgmviz.methods.base import Method
from cgmviz.methods.ctmc import CTMC
from cgmviz.methods.gravity import Gravity, default_reach
from cgmviz.methods.linear import Linear
from cgmviz.methods.registry import format_method
from cgmviz.model import Snapshots, Space

Candidate = CTMC | Gravity

# Gravity's q and reach, as multiples of those of the default, which comes first.
_JUMPS = ((1, 1), (0.2, 1), (3, 1), (1, 0.5), (3, 3))
_LEAST_Q = 0.01
# Short jumps follow a drifting crowd best, so the default reach is this share of Gravity's own.
_SHORTER = 1 / 3
_HOP_RATES = (0.01, 0.5)
# A candidate replaces the default if it cuts the error by this share, divided by the number of
# trials: one lucky trial proves little.
_WORTH_A_CHANGE = 0.2
# With fewer trials, all lie at an end of the series, where a clock has least to go by.
_FEWEST_FOR_CLOCKS = 3
# Every chain meets the first few trials. Only the best that lead the default meet the rest.
_HEATS, _FINALISTS = 3, 2
# The number of trials falls from the most to the fewest as the cells multiply.
_MOST_TRIALS, _FEWEST_TRIALS, _CELL_TRIALS = 12, 4, 24_000


@dataclass(frozen=True, eq=False)
class Selection:
    """The chosen `method`, and the `reason` in words.

    `trials` holds the misplaced share of each candidate (a row) on each hidden snapshot (a
    column). It is NaN where a candidate had dropped out.
    """

    method: Candidate
    reason: str
    trials: pd.DataFrame


def default_for(counts: Iterable[Floats], space: Space) -> Selection:
    """The choice for two snapshots, which leave none to hide."""
    method = _chains(counts, space)[0]
    reason = (
        f"Auto uses its default, {_in_words(method, space)}, since two snapshots leave none to "
        f"hide and test on. This q is the share of people who must move, or at least {_LEAST_Q}."
    )
    return Selection(method, reason, pd.DataFrame())


def select(data: Snapshots) -> Selection:
    """Find the best chain under the uniform clock, then the best clock for that chain."""
    if len(data.times) < 3:
        return default_for(data.counts, data.space)
    trials, chains = _Trials(data), _chains(data.counts, data.space)
    default = chains[0]
    with progress.part(0, 3):
        heats = trials.ranked(chains, _HEATS)[:_FINALISTS]
        leaders = [one for one in heats if trials.beats(one, default, _HEATS)]
    with progress.part(1, 3):
        chain = trials.winner(default, leaders)
    with progress.part(2, 3):
        clocks = ("smooth", "local") if len(trials.hidden) >= _FEWEST_FOR_CLOCKS else ()
        chosen = trials.winner(chain, [replace(chain, clock=clock) for clock in clocks])
    reason = _reason(data.space, trials, chosen, len(chains), chain == default)
    return Selection(chosen, reason, trials.table())


class _Trials:
    """The errors on some inner snapshots, each estimated from all the other snapshots."""

    def __init__(self, data: Snapshots) -> None:
        count = int(np.clip(_CELL_TRIALS // data.space.size, _FEWEST_TRIALS, _MOST_TRIALS))
        hidden = spread_out(range(1, len(data.times) - 1), count)
        # Chains differ most where most changes, so those snapshots go first.
        self.hidden = sorted(hidden, key=lambda h: -misplaced_share(*data.counts[[h - 1, h + 1]]))
        self.margin = _WORTH_A_CHANGE / len(hidden)
        self.unsolved: set[Method] = set()
        self._data = data
        self._errors: dict[Method, list[float]] = {}

    def winner(self, holder: Candidate, challengers: Sequence[Candidate]) -> Candidate:
        """The best of the challengers if it beats the holder by the margin, or else the holder."""
        best = self.ranked([holder, *challengers])[0]
        return best if self.beats(best, holder) else holder

    def beats(self, challenger: Candidate, holder: Candidate, count: int | None = None) -> bool:
        """Whether the challenger leads by the margin on the first `count` trials."""
        return self.mean(challenger, count) < (1 - self.margin) * self.mean(holder, count) - TIE

    def ranked(self, candidates: Sequence[Candidate], count: int | None = None) -> list[Candidate]:
        """`candidates`, best first on the first `count` trials. Ties keep their order."""
        means = {}
        for done, candidate in enumerate(candidates):
            with progress.part(done, len(candidates)):
                means[candidate] = round(self.mean(candidate, count), 7)
        return sorted(means, key=means.__getitem__)

    def mean(self, method: Method, count: int | None = None) -> float:
        """The mean error on the first `count` trials: infinite if one cannot be solved."""
        errors = self._errors.setdefault(method, [])
        waiting = self.hidden[len(errors) : count]
        for done, position in enumerate(waiting):
            with progress.part(done, len(waiting)):
                errors.append(self._error(method, position))
        return float(np.mean(errors[:count]))

    def table(self) -> pd.DataFrame:
        times = self._data.times[self.hidden]
        columns = {
            format_method(method): pd.Series(errors, times[: len(errors)])
            for method, errors in self._errors.items()
        }
        return pd.DataFrame(columns).sort_index().T

    def _error(self, method: Method, position: int) -> float:
        if method in self.unsolved:
            return np.inf
        data = self._data
        others = data.select([k for k in range(len(data.times)) if k != position])
        # A trial spans two intervals, in which people move twice as often as in one.
        tried = replace(method, q=2 * method.q) if isinstance(method, Candidate) else method
        try:
            estimate = tried.solve_series(others).at(data.times[position])
        except ConvergenceError:
            self.unsolved.add(method)
            return np.inf
        return misplaced_share(estimate, data.counts[position])


def _chains(counts: Iterable[Floats], space: Space) -> list[Candidate]:
    """The candidates. The default jumps as often as people must move between snapshots.

    Where little changes, that keeps it close to the linear blend, which is then hard to beat.
    """
    moving = np.mean([misplaced_share(a, b) for a, b in pairwise(counts)])
    reach = max(1, _SHORTER * default_reach(space)) * space.cell_width
    jumps = [
        Gravity(float(f"{max(more * moving, _LEAST_Q):.2g}"), float(f"{further * reach:.3g}"))
        for more, further in _JUMPS
    ]
    return [*dict.fromkeys(jumps), *(CTMC(q) for q in _HOP_RATES)]


def _reason(space: Space, trials: _Trials, chosen: Candidate, chains: int, kept: bool) -> str:
    count, margin = len(trials.hidden), percent(trials.margin, 2)
    hiding = f"{count} snapshots one at a time" if count > 1 else "the middle snapshot"
    chain = f"This chain did best of {chains}"
    if kept:
        chain = f"None of {chains - 1} other chains beat this default one by {margin}"
    clock = "this clock did best of 3"
    if count < _FEWEST_FOR_CLOCKS:
        clock = "clocks need more to test on"
    elif chosen.clock == "uniform":
        clock = f"no other clock gained {margin}"
    reason = (
        f"Auto chose {_in_words(chosen, space)} and the {chosen.clock} clock. Hiding "
        f"{hiding}, it misplaced {percent(trials.mean(chosen))} against "
        f"{percent(trials.mean(Linear()))} for a linear blend. {chain}, and {clock}."
    )
    if trials.unsolved:
        reason += f" Left out for not converging: {len(trials.unsolved)} of the candidates."
    return reason


def _in_words(chain: Candidate, space: Space) -> str:
    words = f"{chain.name} with q = {chain.q:g}"
    if not isinstance(chain, Gravity) or chain.reach is None:
        return words
    if space.crs is None:
        return f"{words}, reach {chain.reach:g}"
    reach = f"{chain.reach / 1000:g} km" if chain.reach >= 1000 else f"{chain.reach:g} m"
    return f"{words}, reach {reach}"
