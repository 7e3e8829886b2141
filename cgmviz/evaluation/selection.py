"""Chooses a chain and a clock for a series, by racing candidates on hidden snapshots."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TypeVar

import numpy as np
import pandas as pd

from cgmviz import progress
from cgmviz.arrays import Floats
from cgmviz.evaluation.metrics import misplaced_share
from cgmviz.evaluation.summary import TIE, percent
from cgmviz.evaluation.trials import BLEND, Candidate, Trials
from cgmviz.methods.chains.clock import Clocked
from cgmviz.methods.chains.ctmc import CTMC
from cgmviz.methods.chains.gravity import Gravity, default_reach
from cgmviz.model import Snapshots, Space
from cgmviz.model.filling.rhythm import Rhythm

_Method = TypeVar("_Method", bound=Clocked)

# Gravity's q and reach, as multiples of those of the default, which comes first.
_JUMPS = ((1, 1), (0.2, 1), (3, 1), (1, 0.5), (3, 3))
_LEAST_Q = 0.01
# Short jumps follow a drifting crowd best, so the default reach is this share of Gravity's own.
_SHORTER = 1 / 3
_HOP_RATES = (0.01, 0.5)
# On uneven cells, a quick walk also smooths over their shapes.
_GEOMETRIC_RATES = (0.01, 0.5, 3.0)
# Of a walk's trips, as shares of an interval. A jump takes no time in any case.
_DURATIONS = (1.0, 0.5, 0.25, 0.1)
# With fewer trials, all lie at an end of the series, where a clock has least to go by.
_FEWEST_FOR_CLOCKS = 3
# After this many trials, and each doubling of them, only the best that lead by the margin go on.
_HEATS, _FINALISTS = 3, 2
# Above this many cells a solve is worth saving: chains that trail on the first trial drop out,
# and a chain whose error is within this share of the blend's takes the blend's clock.
_FEW_CELLS, _LIKE_THE_BLEND = 500, 0.1


@dataclass(frozen=True, eq=False)
class Selection:
    """What `Auto` makes of a series.

    Attributes
    ----------
    method : CTMC or Gravity
        The chain, with its trips' duration and its clock.
    reason : str
        The choice and the evidence, in words.
    trials : DataFrame
        The misplaced share of each candidate (a row) on each hidden snapshot (a column). It is NaN
        where the race was decided without it.
    rhythm : Rhythm or None
        The estimates that the chain passes through in the series' gaps, if a rhythm gave any.
    """

    method: Candidate
    reason: str
    trials: pd.DataFrame
    rhythm: Rhythm | None = field(default=None, kw_only=True)


def default_for(counts: Sequence[Floats] | Floats, space: Space) -> Selection:
    """The choice for two snapshots, which leave none to hide."""
    method = _chains(_must_move(counts[0], counts[1], space), space, "interval")[0]
    return _untested(method, space, "since two snapshots leave none to hide and test on")


def default_of(data: Snapshots, why: str) -> Selection:
    """The chain that the others challenge. It takes no solve."""
    return _untested(_chains_for(data)[0], data.space, why)


def select(data: Snapshots) -> Selection:
    """Find the best chain under the uniform clock, then its best clock, then any rhythm."""
    if len(data.times) < 3:
        return default_for(data.counts, data.space)
    with progress.part(0, 4):
        trials, chains = Trials(data), _chains_for(data)
    if not trials.hidden:
        return default_of(data, "since no inner snapshot has observed counts to test on")
    with progress.part(1, 4):
        chain = _race(trials, chains, 1 if data.space.size > _FEW_CELLS else _HEATS)
    with progress.part(2, 4):
        chosen, tests = _clock(data, trials, chain)
    with progress.part(3, 4):
        rhythm = Rhythm.find(data.counts, data.timeline.offsets, data.estimated)
    reason = _reason(data, trials, tests, chosen, chains)
    if rhythm is not None:
        reason += _rhythm_in_words(data, rhythm)
    return Selection(chosen, reason, trials.table(), rhythm=rhythm)


def _race(trials: Trials, runners: Sequence[_Method], count: int) -> _Method:
    """The first of `runners`, unless another leads it by the margin from `count` trials on."""
    holder, *leaders = runners
    total = len(trials.hidden)
    counts = [count]
    while counts[-1] < total:
        counts.append(max(2 * counts[-1], _HEATS))
    for done, count in enumerate(counts):
        with progress.part(done, len(counts)):
            trials.run([holder, *leaders], count)
        margin = trials.margin if count >= min(_HEATS, total) else 0
        # Rounded, so that ties keep their order.
        means = {one: round(trials.mean(one, count), 7) for one in leaders}
        bar = (1 - margin) * trials.mean(holder, count) - TIE
        leaders = sorted((one for one in leaders if means[one] < bar), key=means.__getitem__)
        if not (leaders := leaders[: _FINALISTS if margin else None]):
            return holder
    return leaders[0]


def _clock(data: Snapshots, trials: Trials, chain: Candidate) -> tuple[Candidate, Trials]:
    """The chain on its best clock, and the trials that found it: its own, or the blend's."""
    if len(trials.hidden) < _FEWEST_FOR_CLOCKS:
        trials.run([chain])
        return chain, trials
    own, blend = (trials.mean(one, trials.met(chain)) for one in (chain, BLEND))
    runner: Clocked = chain
    tests = trials
    if data.space.size > _FEW_CELLS and abs(own - blend) <= _LIKE_THE_BLEND * blend:
        runner, tests = BLEND, Trials(data, blend_only=True)
    with progress.part(0, 3):
        tests.run([runner])
    with progress.part(1, 3):
        clocks = [replace(runner, clock=clock) for clock in ("uniform", "smooth", "local")]
        chosen = replace(chain, clock=_race(tests, clocks, len(tests.hidden)).clock)
    with progress.part(2, 3):
        trials.run([chosen], 1)
    return (chain if chosen in trials.unsolved else chosen), tests


def _chains_for(data: Snapshots) -> list[Candidate]:
    gaps, steps = set(data.timeline.gaps), np.diff(data.timeline.offsets)
    pairs = (pair for k, pair in enumerate(pairwise(data.counts)) if k not in gaps)
    changes = [_must_move(a, b, data.space) for a, b in pairs]
    per = "interval" if np.allclose(steps, steps[0], rtol=1e-6, atol=0) else "step"
    return _chains(float(np.mean(changes)), data.space, per)


def _must_move(a: Floats, b: Floats, space: Space) -> float:
    """Where people can enter and leave in every cell, a change in the total moves nobody."""
    if not space.network.gates.all():
        return misplaced_share(a, b)
    least = min(a.sum(), b.sum())
    return float(1 - np.minimum(a, b).sum() / least) if least else 0.0


def _chains(moving: float, space: Space, per: str) -> list[Candidate]:
    """The candidates. The default jumps as often as people must move in a typical interval.

    Where little changes, that keeps it close to the linear blend, which is then hard to beat.
    """
    reach = max(1, _SHORTER * default_reach(space)) * space.cell_width
    jumps = [
        Gravity(
            float(f"{max(more * moving, _LEAST_Q):.2g}"), float(f"{further * reach:.3g}"), per=per
        )
        for more, further in _JUMPS
    ]
    hops = [CTMC(q, per=per) for q in _HOP_RATES]
    if space.uneven:
        hops = [replace(hops[0], rates="equal"), *(CTMC(q, per=per) for q in _GEOMETRIC_RATES)]
    timed = [replace(hop, duration=duration) for hop in hops for duration in _DURATIONS]
    return [*dict.fromkeys(jumps), *timed]


def _untested(method: Candidate, space: Space, why: str) -> Selection:
    reason = (
        f"Auto uses its default, {_in_words(method, space)}, {why}. This q is the share of people "
        f"who must move, or at least {_LEAST_Q}."
    )
    return Selection(method, reason, pd.DataFrame())


def _reason(
    data: Snapshots, trials: Trials, tests: Trials, chosen: Candidate, chains: list[Candidate]
) -> str:
    count, margin = len(tests.hidden), percent(trials.margin, 2)
    hiding = f"{count} snapshots one at a time" if count > 1 else "one snapshot"
    blend = percent(tests.mean(BLEND))
    if tests is trials:
        errors = f"it misplaced {percent(trials.mean(chosen))} against {blend} for a linear blend"
    else:
        clocked = percent(tests.mean(replace(BLEND, clock=chosen.clock)))
        errors = f"a linear blend, which does about as well as this chain, misplaced {blend}"
        errors += f", and {clocked} on that clock" * (chosen.clock != "uniform")
    chain = f"This chain did best of {len(chains)}"
    if replace(chosen, clock="uniform") == chains[0]:
        chain = f"None of {len(chains) - 1} other chains beat this default one by {margin}"
    clock = "this clock did best of 3"
    if count < _FEWEST_FOR_CLOCKS:
        clock = "clocks need more to test on"
    elif chosen.clock == "uniform":
        clock = f"no other clock gained {percent(tests.margin, 2)}"
    reason = (
        f"Auto chose {_in_words(chosen, data.space)} and the {chosen.clock} clock. Hiding "
        f"{hiding}, {errors}. {chain}, and {clock}."
    )
    if trials.unsolved:
        reason += f" Left out as unsolved: {len(trials.unsolved)} of the candidates."
    return reason


def _rhythm_in_words(data: Snapshots, rhythm: Rhythm) -> str:
    used, count = len(rhythm.gaps), len(data.timeline.gaps)
    where = f"{used} of {count} gaps" if used < count else "each gap" if count > 1 else "the gap"
    return (
        f" In {where} it follows the data's rhythm of {data.timeline.duration(rhythm.period)}, "
        f"which had {percent(rhythm.ratio, 2)} of the blend's error in {rhythm.trials} hidden "
        "outages."
    )


def _in_words(chain: Candidate, space: Space) -> str:
    words = f"{chain.name} with q = {chain.q:g}{' per typical step' * (chain.per == 'step')}"
    if isinstance(chain, CTMC):
        words += f", {chain.rates_on(space)} rates" * space.uneven
        return words + f", trips that take {chain.duration:.0%} of an interval" * (
            chain.duration != 1
        )
    if space.crs is None or chain.reach is None:
        return f"{words}, reach {chain.reach:g}"
    reach = f"{chain.reach / 1000:g} km" if chain.reach >= 1000 else f"{chain.reach:g} m"
    return f"{words}, reach {reach}"
