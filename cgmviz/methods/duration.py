"""How long a trip takes: a share of the interval between snapshots, or a time."""

from datetime import timedelta
from numbers import Real

import numpy as np
import pandas as pd

from cgmviz.errors import InputError

TripDuration = float | str | timedelta

# Frames divide by 1 - duration, so anything nearer to 1 is taken as 1, which is as accurate.
_NEARLY_WHOLE = 1 - 1e-7


def as_duration(duration: TripDuration) -> float | timedelta:
    """The checked share or time.

    >>> as_duration(0.1), as_duration("30min").total_seconds()
    (0.1, 1800.0)
    """
    if isinstance(duration, timedelta | np.timedelta64) or _has_unit(duration):
        time = pd.to_timedelta(duration, errors="coerce")
        if time > timedelta(0):
            return timedelta(seconds=time.total_seconds())
    elif isinstance(duration, Real) and not isinstance(duration, bool) and 0 < float(duration) <= 1:
        return float(duration)
    raise InputError(
        "`duration` must be a share of the interval between snapshots, above 0 and at most 1, or a "
        f"time such as 30min, 2h or 5days, but got {duration!r}."
    )


def share_of_interval(duration: TripDuration, seconds: float | None) -> float:
    """The share of an interval of `seconds` that a trip takes. No trip outlasts its interval."""
    share = as_duration(duration)
    if isinstance(share, timedelta):
        if seconds is None:
            raise InputError(
                f"`duration` is the time {duration}, but these snapshots have no dates or hours. "
                "Give it as a share of the interval between them, such as `duration=0.1`."
            )
        share = share.total_seconds() / seconds
    return 1.0 if share > _NEARLY_WHOLE else share


def _has_unit(duration: object) -> bool:
    """pandas would read a bare number as nanoseconds."""
    return isinstance(duration, str) and (duration.strip()[-1:].isalpha() or ":" in duration)
