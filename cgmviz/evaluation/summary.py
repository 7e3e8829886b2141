"""What a table of scores says: the ranking, the paper's table by time of day, and a verdict."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.evaluation.metrics import FAR_OFF
from cgmviz.model import Timeline

DAY_PARTS = {"1–3": 3, "4–7": 7, "8–11": 11, "12–15": 15, "16–19": 19, "20–22": 22}
METRICS: Mapping[str, str] = {"misplaced": "Misplaced share", "mape": "MAPE"}
TOTAL = "Total off by"

# Errors that differ by less than this are equal, to the solvers' tolerance.
TIE = 1e-7
# With fewer, even a clean sweep happens by chance more than one time in 20.
FEWEST_TO_TELL = 6
# A smaller error of the total is not worth a column.
_NOTICEABLE = 0.005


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
    tail = int(0.025 * 2 ** len(runs))
    return Difference(mean, float(means[tail - 1]), float(means[-tail]))


def rank(scores: pd.DataFrame, baseline: str, metric: str = "misplaced") -> pd.DataFrame:
    """Rank the methods that `evaluate` has scored, each against a baseline at the same times.

    Parameters
    ----------
    scores : DataFrame
        As `evaluate` returns it.
    baseline : str
        The name of the method to compare with. The Compare page uses the linear blend.
    metric : str
        The column to rank by.

    Returns
    -------
    DataFrame
        A row for each method, best first. `mean` and `spread` are the error's mean and standard
        deviation over the `count` times. `difference` is the mean difference from the baseline,
        with its 95% interval from `low` to `high`, and `clear` says whether that leaves out 0.
        `wins` counts the times with the lower error, and `verdict` puts all this in a word or two.
        `to_latex(escape=True)` takes it to a paper.

    Examples
    --------
    >>> import cgmviz as cg
    >>> scores = cg.evaluate(cg.sample("city"), {"blend": cg.Linear(), "last": cg.Previous()})
    >>> rank(scores, "blend")["verdict"].tolist()
    ['baseline', 'worse']
    """
    names = list(dict.fromkeys(scores.get("method", ())))
    if baseline not in names:
        raise InputError(
            f"baseline must be among the scored methods, {names}, but is {baseline!r}."
        )
    if metric not in (offered := list(scores.columns.drop(["method", "time"]))):
        raise InputError(f"metric must be a column of the scores, {offered}, but is {metric!r}.")
    errors = scores.pivot(index="time", columns="method", values=metric)
    rows = {}
    # The baseline goes first, so that it takes any tie.
    for name in dict.fromkeys([baseline, *names]):
        own = scores[scores["method"] == name]
        differences = (errors[name] - errors[baseline]).to_numpy()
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
            "seconds": own["seconds"].mean(),
            "total_error": own["total_error"].mean(),
        }
        rows[name]["verdict"] = "baseline" if name == baseline else _judged(rows[name])
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
    return table.sort_values("difference", key=lambda d: (d / TIE).round(), kind="stable")


def standings(table: pd.DataFrame, linear: str, metric: str) -> pd.DataFrame:
    """A table from `rank` in words. Differences are shares of the linear blend's error."""
    blend = table.loc[linear, "mean"]
    if metric in METRICS:
        # No method can save more than all of the blend's error.
        table = table.assign(low=table["low"].clip(lower=-blend))
    rows = {}
    for name, row in table.iterrows():
        error = _error(row["mean"], metric)
        if row["count"] > 1:
            error += f" ± {_error(row['spread'], metric, 2)}"
        against = ("–", "–", "–")
        if name != linear:
            against = (_relative(row, blend), row["verdict"], f"{row['wins']} of {row['count']}")
        rows[name] = (error, percent(row["total_error"], 2), *against, _duration(row["seconds"]))
    columns = [METRICS.get(metric, metric), TOTAL, "Against linear", "Verdict", "Wins", "Time"]
    words = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
    return words if table["total_error"].max() >= _NOTICEABLE else words.drop(columns=TOTAL)


def _error(value: float, metric: str, digits: int = 3) -> str:
    """A user's own metric need not be a share."""
    return percent(value, digits) if metric in METRICS else f"{value:.{digits}g}"


def _relative(row: pd.Series, blend: float) -> str:
    # Where the blend makes no error there is nothing to take a share of.
    unit, suffix = (blend, "%") if blend > TIE else (1.0, " points")
    mean, low, high = (_signed(100 * row[name] / unit) for name in ("difference", "low", "high"))
    return f"{mean}{suffix}" + (f" ({low} to {high})" if row["count"] >= FEWEST_TO_TELL else "")


def _signed(value: float) -> str:
    return f"{value:+z,.{int(abs(value) < 9.95)}f}".replace("-", "−")


def _judged(row: Mapping[str, float]) -> str:
    if row["total_error"] > FAR_OFF and row["difference"] <= TIE:
        return "total far off"
    if row["count"] < FEWEST_TO_TELL:
        return "too few to tell"
    if not row["clear"]:
        return "within noise"
    return "better" if row["difference"] < 0 else "worse"


def _duration(seconds: float) -> str:
    return f"{seconds:,.1f} s" if seconds >= 1 else f"{math.ceil(1000 * seconds)} ms"


def verdict(scores: pd.DataFrame, linear: str, metric: str = "misplaced") -> str:
    """Which method is best, whether that is more than noise, and if its total is far off."""
    table = rank(scores, linear, metric)
    totals, name = table["total_error"], table.index[0]
    if totals[name] <= FAR_OFF:
        sentence = _best(scores, table, linear, metric)
        worst = scores.loc[scores["method"] == name, "total_error"].max()
        if worst > FAR_OFF:
            sentence += f" At worst its total is off by {percent(worst, 2)}."
        return sentence
    missed = f"its total is off by {percent(totals[name], 2)} on average"
    lowest = f"{name} has the lowest {_measure(metric)}, {_error(table['mean'][name], metric)}"
    if totals.min() > FAR_OFF:
        return f"No method recovers the hidden totals. {lowest}, but {missed}."
    closest = f"That of {totals.idxmin()} is off by {percent(totals.min(), 2)}"
    return f"{lowest}, but {missed}. {closest}."


def _measure(metric: str) -> str:
    return "misplaced share" if metric == "misplaced" else METRICS.get(metric, metric)


def _best(scores: pd.DataFrame, table: pd.DataFrame, linear: str, metric: str) -> str:
    count, measure = scores["time"].nunique(), _measure(metric)
    name, rival = str(table.index[0]), str(table.index[min(1, len(table) - 1)])
    errors = scores.pivot(index="time", columns="method", values=metric)
    own, blend = (_error(errors[one].mean(), metric) for one in (name, linear))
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
            f"{_error(errors[rival].mean(), metric)} for {rival}"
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
