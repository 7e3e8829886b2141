"""The tables of errors on hidden snapshots."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import pandas as pd

import cgmviz as cg
from benchmarks.accuracy.data import bike_departures, helsinki, read
from benchmarks.accuracy.page import table
from cgmviz.evaluation.summary import percent, ranking
from cgmviz.methods.base import Method
from cgmviz.viz.labels import method_label

_NEVER_MUCH_WORSE = 1.02


class Case(NamedTuple):
    """A series, how it is hidden, and the most that Auto's error may be beside the blend's."""

    name: str
    load: Callable[[], cg.Snapshots]
    gap: int = 1
    hidden: tuple[int, ...] | None = None
    target: float = _NEVER_MUCH_WORSE


def _helsinki(metres: int, day: str = "workdays") -> Case:
    days = {"workdays": "workdays", "sat": "Saturdays", "sun": "Sundays"}[day]
    size = f"{metres // 1000} km" if metres >= 1000 else f"{metres} m"
    return Case(f"Helsinki {days}, {size}", partial(helsinki, metres, day))


_WORKDAYS = _helsinki(2000)._replace(target=0.93)
_SEOUL = Case("Seoul", partial(read, "seoul"), target=0.90)
_WOODCOCK = Case("Woodcock", partial(read, "woodcock"))
_MIGRATION = Case("Woodcock, migration weeks", _WOODCOCK.load, 4, (8, 10, 12, 14, 42, 44, 46), 0.85)
_WORLDPOP = Case("WorldPop", partial(read, "worldpop"))
_STORKS = Case("Storks", partial(read, "storks"))
_BIKES = Case("City-bike departures", bike_departures)


def targets() -> str:
    return auto_table([_WORKDAYS, _helsinki(500)._replace(target=0.93), _SEOUL, _MIGRATION])


def every_series() -> str:
    weekend = [_helsinki(2000, day) for day in ("sat", "sun")]
    return auto_table([*weekend, _WOODCOCK, _WORLDPOP, _STORKS, _BIKES])


def finest() -> str:
    hours = tuple(range(4, 21, 4))
    days = ("workdays", "sat", "sun")
    return auto_table([_helsinki(250, day)._replace(hidden=hours) for day in days])


def other_gaps() -> str:
    wider = [(_WORKDAYS, 2), (_WORKDAYS, 3), (_WORKDAYS, 6), (_helsinki(1000, "sat"), 2)]
    wider += [(_SEOUL, 3), (_MIGRATION, 2), (_WORLDPOP, 2), (_BIKES, 2)]
    return auto_table([case._replace(gap=gap, target=_NEVER_MUCH_WORSE) for case, gap in wider])


def parts() -> str:
    """Each chain and clock on its own."""
    cases = (_WORKDAYS, _SEOUL, _MIGRATION)
    methods = [cg.Previous(), cg.CTMC(), cg.Gravity()]
    methods += [cg.Gravity(0.05, clock=clock) for clock in ("uniform", "smooth", "local")]
    rows = [
        [method_label(method), *(f"{_ratio(case, method):.3f}" for case in cases)]
        for method in methods
    ]
    return table(["Error ÷ linear", *(f"{case.name}, gap {case.gap}" for case in cases)], rows)


def auto_table(cases: Sequence[Case]) -> str:
    """Auto and PCHIP against the blend, with a sentence that counts the wins and losses."""
    rows, met, leads, trails = [], 0, 0, 0
    for case in cases:
        auto, pchip = _ratio(case, cg.Auto()), _ratio(case, cg.Pchip())
        both = pd.concat([_scores(case, cg.Auto()), _scores(case, cg.Pchip())])
        against = ranking(both, cg.Pchip.name).loc[cg.Auto.name]
        blend, hit = _scores(case, cg.Linear())["misplaced"], auto <= case.target
        lower = f"{'Auto' if auto < pchip else 'PCHIP'}{'' if against['clear'] else ' (noise)'}"
        rows.append(
            [
                *(case.name, f"{case.load().space.size:,}", case.gap, len(blend)),
                *(percent(blend.mean()), f"{pchip:.3f}", f"{auto:.3f}", lower),
                f"≤ {case.target:.2f}: {'met' if hit else '**missed**'}",
            ]
        )
        met, leads, trails = met + hit, leads + (auto < pchip), trails + (auto > 1)
    head = ["Data", "Cells", "Gap", "Hidden", "Linear", "PCHIP ÷ linear", "Auto ÷ linear"]
    return (
        f"{table([*head, 'Lower', 'Target'], rows)}\n\nAuto meets {met} of {len(cases)} targets. "
        f"It loses to PCHIP in {len(cases) - leads} of the rows, and to the blend in {trails}."
    )


def _ratio(case: Case, method: Method) -> float:
    own, blend = (_scores(case, one)["misplaced"].mean() for one in (method, cg.Linear()))
    return float(own / blend)


@cache
def _scores(case: Case, method: Method) -> pd.DataFrame:
    return cg.evaluate(case.load(), {method.name: method}, case.gap, hidden=case.hidden)
