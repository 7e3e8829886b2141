"""Estimates for blanks in single cells, and the bands round all estimates."""

import numpy as np

import cgmviz as cg
from benchmarks.accuracy.data import helsinki, read
from benchmarks.accuracy.holdout import SEOUL, WOODCOCK, WORKDAYS
from benchmarks.accuracy.page import table
from cgmviz.evaluation.coverage import evaluate_bands
from cgmviz.model.filling.baseline import blend
from cgmviz.viz.labels import method_label

_SEEDS = range(5)


def blanks() -> str:
    seoul = read("seoul")
    cases = [
        ("Seoul", seoul, 300, 6),
        ("Seoul, one day", seoul.select(slice(24)), 40, 3),
        ("Seoul, six hours", seoul.select(slice(6, 12)), 40, 1),
        ("Helsinki workdays, 2 km", helsinki(2000), 40, 3),
        ("Woodcock", read("woodcock"), 300, 3),
        ("WorldPop", read("worldpop"), 100, 2),
        ("Storks", read("storks"), 1000, 3),
    ]
    rows = []
    for name, data, count, length in cases:
        ratios = [against_the_blend(data, count, length, seed) for seed in _SEEDS]
        spread = f"{np.mean(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        rows.append([name, len(data.times), f"{count:,} runs of {length}", spread])
    return table(["Data", "Snapshots", "Blanked", "Error ÷ linear"], rows)


def against_the_blend(data: cg.Snapshots, count: int, length: int, seed: int) -> float:
    """The absolute error of `fill` on random runs in single cells, over that of a straight line."""
    random, mask = np.random.default_rng(seed), np.zeros(data.counts.shape, dtype=bool)
    starts = random.integers(1, len(data.times) - length, count)
    mask[starts[:, None] + np.arange(length), random.integers(data.space.size, size=(count, 1))] = 1
    known = np.where(mask, np.nan, data.counts)
    filled = cg.Snapshots(known, data.times, data.space, missing=mask).fill().counts
    line = blend(known, data.timeline.offsets)
    return float(np.abs(filled - data.counts).sum() / np.abs(line - data.counts).sum())


def bands() -> str:
    methods = {method_label(one): one for one in (cg.Linear(), cg.Pchip(), cg.CTMC(), cg.Auto())}
    rows = []
    for case in (WORKDAYS, SEOUL, WOODCOCK):
        scores = evaluate_bands(case.load(), methods)
        shares = scores["interval_score"] / scores["constant_score"]
        rows.append(
            [case.name, *(f"{scores['coverage'][k]:.1%}, {shares[k]:.2f}" for k in methods)]
        )
    return table(["Coverage, and score ÷ constant", *methods], rows)
