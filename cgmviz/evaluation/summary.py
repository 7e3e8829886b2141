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
TIE = 1e-7
# With fewer, even a clean sweep happens by chance more than one time in 20.
FEWEST_TO_TELL = 6


class Difference(NamedTuple):
    """A mean paired difference, and the ends of its 95% interval."""

    mean: float
    low: float
    high: float

    @property
    def clear(self) -> bool:
        """Whether it stands out from the noise."""
        return self.low > TIE or self.high < -TIE


def paired(differences: Floats) -> Difference:
    """The interval of the shifts that an exact sign-flip test does not reject.

    Errors at successive times resemble each other, so the signs of whole runs are flipped: 8 to
    12 runs, of three or more times if there are enough. A few rush hours dwarf the other times,
    which rules out Student's interval. The ends are among the means of all subsets of the runs.
    """
    count, mean = len(differences), float(np.mean(differences))
    if count < FEWEST_TO_TELL:
        return Difference(mean, -math.inf, math.inf)
    runs = np.array_split(differences, min(count, int(np.clip(count // 3, 8, 12))))
    subsets = (np.arange(1, 2 ** len(runs))[:, None] >> np.arange(len(runs))) & 1
    means = np.sort(subsets @ [run.sum() for run in runs] / (subsets @ [len(run) for run in runs]))
    rank = int(0.025 * 2 ** len(runs))
    return Difference(mean, float(means[rank - 1]), float(means[-rank]))


def ranking(scores: pd.DataFrame, linear: str, metric: str = "misplaced") -> pd.DataFrame:
    """A row for each method, best first, compared time by time with the method named `linear`.

    `spread` is the standard deviation over times, `wins` the number of times with the lower
    error, and `clear` whether the interval of `difference`, `low` to `high`, leaves out 0.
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
            "low": difference.low,
            "high": difference.high,
            "clear": difference.clear,
            "wins": int((differences < -TIE).sum()),
            "count": len(differences),
            "seconds": scores.loc[scores["method"] == name, "seconds"].mean(),
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
    return table.sort_values("difference", key=lambda d: (d / TIE).round(), kind="stable")


def standings(table: pd.DataFrame, linear: str, metric: str) -> pd.DataFrame:
    """A `ranking` in words. Differences are shares of the linear blend's error."""
    blend = table.loc[linear, "mean"]
    rows = {}
    for name, row in table.iterrows():
        error = percent(row["mean"])
        if row["count"] > 1:
            error += f" ± {percent(row['spread'], 2)}"
        against = ("–", "–", "–")
        if name != linear:
            against = (_relative(row, blend), _judged(row), f"{row['wins']} of {row['count']}")
        rows[name] = (error, *against, _duration(row["seconds"]))
    columns = [METRICS[metric], "Against linear", "Verdict", "Wins", "Time"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)


def _relative(row: pd.Series, blend: float) -> str:
    # Where the blend makes no error there is nothing to take a share of.
    unit, suffix = (blend, "%") if blend > TIE else (1.0, " points")
    mean, low, high = (_signed(100 * row[name] / unit) for name in ("difference", "low", "high"))
    return f"{mean}{suffix}" + (f" ({low} to {high})" if row["count"] >= FEWEST_TO_TELL else "")


def _signed(value: float) -> str:
    return f"{value:+z,.{int(abs(value) < 9.95)}f}".replace("-", "−")


def _judged(row: pd.Series) -> str:
    if row["count"] < FEWEST_TO_TELL:
        return "too few to tell"
    if not row["clear"]:
        return "within noise"
    return "better" if row["difference"] < 0 else "worse"


def _duration(seconds: float) -> str:
    return f"{seconds:,.1f} s" if seconds >= 1 else f"{math.ceil(1000 * seconds)} ms"


def verdict(scores: pd.DataFrame, linear: str, metric: str = "misplaced") -> str:
    """One sentence on which method is best, and whether that is more than noise."""
    table, count = ranking(scores, linear, metric), scores["time"].nunique()
    measure = "misplaced share" if metric == "misplaced" else METRICS[metric]
    name, rival = str(table.index[0]), str(table.index[min(1, len(table) - 1)])
    errors = scores.pivot(index="time", columns="method", values=metric)
    own, blend = percent(errors[name].mean()), percent(errors[linear].mean())
    lead = paired((errors[name] - errors[rival]).to_numpy())
    unsure = "the difference is within the noise"
    if count < FEWEST_TO_TELL:
        unsure = f"it takes {FEWEST_TO_TELL} hidden snapshots, not {count}, to tell that from noise"
    if name == linear:
        if rival == linear:
            return f"Linear, the only method scored, has a {measure} of {own}."
        if abs(lead.mean) <= TIE:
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


def has_hours(timeline: Timeline) -> bool:
    """Whether the snapshots are from different hours of the day."""
    if timeline.dated:
        return bool(np.median(np.diff(timeline.offsets)) <= 12 * 3600)
    return timeline.unit == "hour"


def by_time_of_day(scores: pd.DataFrame, timeline: Timeline, metric: str) -> pd.DataFrame:
    """The mean and standard deviation in each of the paper's parts of the day, and in "All".

    "All" also holds the hours 23 and 0. The times must be such that `has_hours`.
    """
    times = scores["time"]
    hours = pd.DatetimeIndex(times).hour if timeline.dated else np.floor(times.to_numpy()) % 24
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
    if abs(share) < TIE:
        return "0%"
    if abs(value) >= 1e7:
        return f"{value:.1e}%"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}%"
