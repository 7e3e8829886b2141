"""The tables of errors on hidden snapshots."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import pandas as pd

import cgmviz as cg
from benchmarks.accuracy.data import bike_departures, helsinki, read
from benchmarks.accuracy.page import table
from cgmviz.evaluation.summary import percent, rank
from cgmviz.methods.base import Method
from cgmviz.viz.labels import method_label


class Case(NamedTuple):
    """A series, and how it is hidden."""

    name: str
    load: Callable[[], cg.Snapshots]
    gap: int = 1
    hidden: tuple[int, ...] | None = None
    outage: int | None = None


def _helsinki(metres: int, day: str = "workdays") -> Case:
    days = {"workdays": "workdays", "sat": "Saturdays", "sun": "Sundays"}[day]
    size = f"{metres // 1000} km" if metres >= 1000 else f"{metres} m"
    return Case(f"Helsinki {days}, {size}", partial(helsinki, metres, day))


WORKDAYS = _helsinki(2000)
SEOUL = Case("Seoul", partial(read, "seoul"))
WOODCOCK = Case("Woodcock", partial(read, "woodcock"))
_MIGRATION = Case("Woodcock, migration weeks", WOODCOCK.load, 4, (8, 10, 12, 14, 42, 44, 46))
_WORLDPOP = Case("WorldPop", partial(read, "worldpop"))
_STORKS = Case("Storks", partial(read, "storks"))
_BIKES = Case("City-bike departures", bike_departures)


def every_series() -> str:
    days, hours = ("workdays", "sat", "sun"), tuple(range(4, 21, 4))
    cases = [*(_helsinki(2000, day) for day in days), _helsinki(500)]
    cases += [_helsinki(250, day)._replace(hidden=hours) for day in days]
    return auto_table([*cases, SEOUL, WOODCOCK, _WORLDPOP, _STORKS, _BIKES])


def wider_gaps() -> str:
    wider = [(WORKDAYS, 2), (WORKDAYS, 3), (WORKDAYS, 6), (_helsinki(1000, "sat"), 2)]
    wider += [(SEOUL, 3), (_MIGRATION, 2), (_MIGRATION, 4), (_WORLDPOP, 2), (_BIKES, 2)]
    return auto_table([case._replace(gap=gap) for case, gap in wider])


def outages() -> str:
    cases = [SEOUL._replace(outage=length) for length in (1, 6, 12)]
    return auto_table([*cases, WORKDAYS._replace(outage=3), WOODCOCK._replace(outage=3)])


def parts() -> str:
    """Each chain and clock on its own."""
    cases = (WORKDAYS, SEOUL, _MIGRATION)
    methods = [cg.Previous(), cg.CTMC(), cg.Gravity()]
    methods += [cg.Gravity(0.05, clock=clock) for clock in ("uniform", "smooth", "local")]
    rows = [
        [method_label(method), *(f"{_ratio(case, method):.3f}" for case in cases)]
        for method in methods
    ]
    return table(["Error ÷ linear", *(f"{case.name}, gap {case.gap}" for case in cases)], rows)


def auto_table(cases: Sequence[Case]) -> str:
    """Auto and PCHIP against the blend, with a sentence that counts the wins and losses."""
    rows, leads, trails = [], 0, 0
    for case in cases:
        auto, pchip = _ratio(case, cg.Auto()), _ratio(case, cg.Pchip())
        both = pd.concat([_scores(case, cg.Auto()), _scores(case, cg.Pchip())])
        against = rank(both, cg.Pchip.name).loc[cg.Auto.name]
        blend = _scores(case, cg.Linear())["misplaced"]
        lower = f"{'Auto' if auto < pchip else 'PCHIP'}{'' if against['clear'] else ' (noise)'}"
        rows.append(
            [
                *(case.name, f"{case.load().space.size:,}", case.outage or case.gap, len(blend)),
                *(percent(blend.mean()), f"{pchip:.3f}", f"{auto:.3f}", lower),
            ]
        )
        leads, trails = leads + (auto < pchip), trails + (auto > 1)
    head = ["Data", "Cells", "Outage" if cases[0].outage else "Gap", "Hidden", "Linear"]
    return (
        f"{table([*head, 'PCHIP ÷ linear', 'Auto ÷ linear', 'Lower'], rows)}\n\n"
        f"Auto loses to PCHIP in {len(cases) - leads} of the rows, and to the blend in {trails}."
    )


def _ratio(case: Case, method: Method) -> float:
    own, blend = (_scores(case, one)["misplaced"].mean() for one in (method, cg.Linear()))
    return float(own / blend)


@cache
def _scores(case: Case, method: Method) -> pd.DataFrame:
    methods = {method.name: method}
    return cg.evaluate(case.load(), methods, case.gap, hidden=case.hidden, outage=case.outage)
