"""What a table of scores says: the ranking, the paper's table by time of day, and a verdict."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats
from cgmviz.model import Timeline

DAY_PARTS = {"1–3": 3, "4–7": 7, "8–11": 11, "12–15": 15, "16–19": 19, "20–22": 22}
METRICS: Mapping[str, str] = {"misplaced": "Misplaced share", "mape": "MAPE"}

# Errors that differ by less than this are equal, to the solvers' tolerance.
_TIE = 1e-7


class Difference(NamedTuple):
    """A mean paired difference, and the half width of its 95% interval."""

    mean: float
    margin: float

    @property
    def clear(self) -> bool:
        """Whether it stands out from the noise."""
        return abs(self.mean) > max(self.margin, _TIE)


def paired(differences: Floats) -> Difference:
    """Student's interval, widened because errors at successive times resemble each other.

    With lag-one correlation r > 0, n differences count as n (1 - r) / (1 + r), and at least 2.
    A single difference has no spread to judge by, so its margin is infinite.
    """
    from scipy.special import stdtrit

    count, mean = len(differences), float(np.mean(differences))
    if count < 2:
        return Difference(mean, math.inf)
    centred = differences - mean
    if (squares := float(centred @ centred)) == 0:
        return Difference(mean, 0.0)
    alike = max(0.0, float(centred[1:] @ centred[:-1]) / squares)
    independent = max(2.0, count * (1 - alike) / (1 + alike))
    error = math.sqrt(squares / (count - 1) / independent)
    return Difference(mean, float(stdtrit(independent - 1, 0.975)) * error)


def ranking(scores: pd.DataFrame, linear: str, metric: str = "misplaced") -> pd.DataFrame:
    """A row for each method, best first, compared time by time with the method named `linear`.

    `spread` is the standard deviation over times, `wins` the number of times with the lower
    error, and `clear` whether `difference` ± `margin` leaves out 0.
    """
    errors = scores.pivot(index="time", columns="method", values=metric)
    rows = {}
    # Linear goes first, so that it takes any tie.
    for name in dict.fromkeys([linear, *scores["method"]]):
        differences = (errors[name] - errors[linear]).to_numpy()
        difference = paired(differences)
        rows[name] = {
            "mean": errors[name].mean(),
            "spread": errors[name].std(),
            "difference": difference.mean,
            "margin": difference.margin,
            "clear": difference.clear,
            "wins": int((differences < -_TIE).sum()),
            "seconds": scores.loc[scores["method"] == name, "seconds"].mean(),
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
    return table.sort_values("difference", key=lambda d: (d / _TIE).round(), kind="stable")


def verdict(scores: pd.DataFrame, linear: str, metric: str = "misplaced") -> str:
    """One sentence on which method is best, and whether that is more than noise."""
    table, count = ranking(scores, linear, metric), scores["time"].nunique()
    measure = "misplaced share" if metric == "misplaced" else METRICS[metric]
    name, rival = str(table.index[0]), str(table.index[min(1, len(table) - 1)])
    errors = scores.pivot(index="time", columns="method", values=metric)
    own, blend = percent(errors[name].mean()), percent(errors[linear].mean())
    lead = paired((errors[name] - errors[rival]).to_numpy())
    unsure = "the difference is within the noise"
    if count == 1:
        unsure = "one hidden snapshot cannot tell that from noise"
    if name == linear:
        if rival == linear:
            return f"Linear, the only method scored, has a {measure} of {own}."
        if abs(lead.mean) <= _TIE:
            return (
                f"Nothing beats the plain linear blend: {rival} ties with its {measure} of {own}."
            )
        sentence = (
            f"The plain linear blend wins, with a {measure} of {own} against "
            f"{percent(errors[rival].mean())} for {rival}"
        )
        return f"{sentence}." if lead.clear else f"{sentence}, but {unsure}."
    if not table["clear"].iloc[0]:
        return (
            f"{name} has the lowest {measure}, {own} against {blend} for the plain linear blend, "
            f"but {unsure}."
        )
    gain = percent(1 - errors[name].mean() / errors[linear].mean(), 2)
    sentence = f"{name} is best: its {measure} of {own} is {gain} below the linear blend's {blend}"
    if lead.clear:
        return f"{sentence}."
    return f"{sentence}, though its lead over {rival} is within the noise."


def by_time_of_day(scores: pd.DataFrame, timeline: Timeline, metric: str) -> pd.DataFrame | None:
    """The mean and standard deviation in each of the paper's parts of the day, and in "All".

    "All" also holds the hours 23 and 0. None if the times are not hours of the day.
    """
    if timeline.dated:
        if np.median(np.diff(timeline.offsets)) > 12 * 3600:
            return None
        hours = pd.DatetimeIndex(scores["time"]).hour.to_numpy()
    elif timeline.unit == "hour":
        hours = np.floor(scores["time"].to_numpy()) % 24
    else:
        return None
    parts = pd.cut(hours, [0, *DAY_PARTS.values()], labels=list(DAY_PARTS))
    both = pd.concat([scores.assign(hours="All"), scores.assign(hours=parts.astype(object))])
    both["hours"] = pd.Categorical(both["hours"], ["All", *DAY_PARTS])
    table = both.groupby(["hours", "method"], observed=True)[metric].agg(["mean", "std"])
    return table.reset_index()


def percent(share: float, digits: int = 3) -> str:
    """A share as a percentage with this many significant digits.

    >>> percent(0.009872), percent(12.345), percent(0.0)
    ('0.987%', '1,234%', '0%')
    """
    value = 100 * share
    if abs(share) < _TIE:
        return "0%"
    if abs(value) >= 1e7:
        return f"{value:.1e}%"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}%"
