"""Each method's answer to the question, worked out in the background."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from scipy import sparse

from cgmviz import progress
from cgmviz.errors import InputError
from cgmviz.io.export import ZoneReport
from cgmviz.methods.base import Method
from cgmviz.methods.flows import Trips
from cgmviz.methods.interpolation import reconstruct
from cgmviz.methods.series import Reconstruction
from cgmviz.model import Snapshots
from cgmviz.ui.flows.question import Question
from cgmviz.ui.work import TICK_SECONDS, Call, result_of, work
from cgmviz.viz.zone_map import traffic_towards


class _Solved(NamedTuple):
    """What does not depend on the zones, and is kept while the user tries others."""

    series: Reconstruction
    trips: Trips


@dataclass(frozen=True, eq=False)
class Answer:
    question: Question
    method: Method
    series: Reconstruction
    trips: Trips

    def report(self, step: Any = None) -> ZoneReport:
        """Its tables are worked out when they are first used."""
        asked = self.question
        return ZoneReport(self.series, asked.zones, asked.start, asked.end, step)

    def tables(self, step: Any = None) -> ZoneReport:
        """The same, with the tables at hand."""

        def add_up() -> ZoneReport:
            _ = (report := self.report(step)).summary_by_step
            return report

        return result_of("Adding up by zone", (*self.key, step), add_up)

    def traffic(self) -> tuple[sparse.csr_array, bool]:
        """As `traffic_towards` gives it for the zone in question."""
        asked, stretch = self.question, self.tables().stretch
        find = partial(traffic_towards, stretch, asked.zones.zone_of, asked.focus)
        return result_of("Tracing the ways", (*self.key, asked.focus), find)

    @property
    def key(self) -> tuple[Hashable, ...]:
        """Names the content of its tables."""
        zones = self.question.zones
        shapes = zones.drawn is not None and b"".join(one.wkb for one in zones.drawn)
        content = (zones.names, zones.zone_of.tobytes(), zones.notes, shapes)
        return *_key(self.question, self.method), *content


def answers_to(
    question: Question, methods: Sequence[Method]
) -> tuple[list[Answer], dict[Method, str]]:
    """Those that are ready, and why other methods have none. The page runs again as more end."""
    keys, own = {method: _key(question, method) for method in methods}, work("flows")
    solve = partial(_solve, question.data, question.start, question.end)
    own.claim({key: partial(Call, partial(solve, one)) for one, key in keys.items()}, TICK_SECONDS)
    ended = own.follow("Solving")
    calls = {method: ended[key] for method, key in keys.items() if key in ended}
    answers = [Answer(question, one, *call.value) for one, call in calls.items() if call.done]
    return answers, {one: call.failure for one, call in calls.items() if call.failure}


def _key(question: Question, method: Method) -> tuple[Hashable, ...]:
    return (
        "flows",
        question.data.fingerprint,
        question.data.unit,
        method,
        question.start,
        question.end,
    )


def _solve(data: Snapshots, start: Any, end: Any, method: Method) -> _Solved:
    with progress.part(0, 2):
        series = reconstruct(data, method)
        stretch = series.between(start, end)
    if not stretch.has_flows:
        raise InputError("It gives counts alone here, and does not say who goes where.")
    with progress.part(1, 2):
        return _Solved(series, stretch.trips())
