"""The flows that a panel draws as arrows, for each of its intervals."""

from typing import Any

import numpy as np
import pandas as pd

from cgmviz import progress
from cgmviz.arrays import Floats, Ints
from cgmviz.methods.result import Interpolation
from cgmviz.viz.labels import amount_label, trips_label
from cgmviz.viz.scene.blocks import anchors, between_blocks, blocks_of
from cgmviz.viz.scene.colours import negligible
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.task import Task

_LARGEST, _LARGEST_PICKED = 50, 16
# A flow below this share of the largest beside it would be drawn far wider than it is.
_VISIBLE = 0.01
# Beside millions who arrive, a fraction of a person who leaves reads 0.
_SLIGHT = 1e-6


class Arrows(Task):
    """The largest flows between blocks of a solved panel, or those out of and into `cells`.

    `intervals` holds, ready for JSON, each interval's `largest` flows as arrows from cell to cell,
    `words` on what they are, and `trips` on all travel. With `cells`, `moves` has how many stay,
    leave and arrive, and `least` the fewest that the counts allow to leave and to arrive.
    """

    def __init__(self, panel: Panel, cells: Ints | None = None) -> None:
        super().__init__()
        self.panel = panel
        self.cells = cells
        self.intervals: list[dict[str, Any]] = []

    def solve(self) -> None:
        results = self.panel.results
        for index in range(len(self.intervals), len(results)):
            with progress.part(index, len(results)):
                result, cells = results[index], self.cells
                found = self._overall(result) if cells is None else self._picked(result, cells)
                self.intervals.append(found)
        self.done = True

    def _overall(self, result: Interpolation) -> dict[str, Any]:
        space = result.pair.space
        with progress.part(0, 2):
            table, at = self._between(result, blocks_of(space).block_of)
        origins, destinations = np.nonzero(~np.eye(len(at), dtype=bool))
        flows = at[origins], at[destinations], table[origins, destinations], origins < 0
        with progress.part(1, 2):
            trips = trips_label(result.trips(), space)
        if space.network.outside:
            enter, leave = self._amounts(np.array([result.entering.sum(), result.leaving.sum()]))
            within = f"{trips}; " * bool(result.pair.a.any() and result.pair.b.any())
            trips = f"{within}entering: {enter}; leaving: {leave}"
        return self._listed(flows, _LARGEST, between_blocks(space)) | {"trips": trips}

    def _picked(self, result: Interpolation, cells: Ints) -> dict[str, Any]:
        space = result.pair.space
        if len(cells) == 1:
            at, own = np.arange(space.size), int(cells[0])
            outward = np.append(result.outflow(own), result.leaving[own])
            inward = np.append(result.inflow(own), result.entering[own])
        else:
            groups = np.where(np.isin(np.arange(space.size), cells), -1, blocks_of(space).block_of)
            table, at = self._between(result, np.unique(groups, return_inverse=True)[1])
            outward, inward, own = table[0].copy(), table[:, 0].copy(), 0
        stay = outward[own]
        outward[own] = inward[own] = 0
        here, counts = np.full_like(at, at[own]), np.append(outward[: len(at)], inward[: len(at)])
        flows = np.append(here, at), np.append(at, here), counts, np.repeat([False, True], len(at))

        before, after = result.pair.a, result.pair.b
        # In a closed space, flows are counted in the first total.
        scale = 1 if space.network.outside else before.sum() / after.sum()
        gain = scale * after[cells].sum() - before[cells].sum()
        numbers = np.array([stay, outward.sum(), inward.sum(), -gain, gain])
        numbers[
            numbers <= max(negligible(self.panel.span.data.counts), _SLIGHT * numbers.max())
        ] = 0
        leave, arrive = self._amounts(numbers[1:3])
        return self._listed(flows, _LARGEST_PICKED, "") | {
            "trips": f"arriving: {arrive}; leaving: {leave}",
            "moves": numbers[:3].tolist(),
            "least": numbers[3:].tolist(),
        }

    def _amounts(self, counts: Floats) -> list[str]:
        data = self.panel.span.data
        return [amount_label(one * (one > negligible(data.counts)), data.unit) for one in counts]

    def _between(self, result: Interpolation, group_of: Ints) -> tuple[Floats, Ints]:
        """The flows between groups of cells, with any outside last, and a cell for each group."""
        span, space = self.panel.span, result.pair.space
        names = [str(group) for group in range(group_of.max() + 1)]
        table = result.zone_flows(pd.Series(group_of.astype(str), index=space.ids))
        order = [*names, *table.index.difference(names)]
        at = anchors(space, group_of, span.data.counts[span.snapshots].sum(axis=0))
        return table.loc[order, order].to_numpy(), at

    def _listed(self, flows: tuple[np.ndarray, ...], most: int, between: str) -> dict[str, Any]:
        data, counts = self.panel.span.data, flows[2]
        top = counts.max(initial=0)
        shown = np.argsort(-counts, kind="stable")[:most]
        shown = shown[counts[shown] > max(negligible(data.counts), _VISIBLE * top)]
        names = ("origins", "destinations", "counts", "inward")
        words = f"Inferred flows{between}, up to {amount_label(top, data.unit)}"
        return {
            "largest": {name: one[shown].tolist() for name, one in zip(names, flows, strict=True)},
            "words": words if len(shown) else f"No flows{between} are inferred",
        }
