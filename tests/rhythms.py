"""Simulated series with and without a rhythm."""

import numpy as np

import cgmviz as cg


def cycles(days=7, period=12, cells=12, seed=0):
    """Two peaks a day, one of them absent on the sixth and seventh, with Poisson noise."""
    random, times = np.random.default_rng(seed), np.arange(days * period)
    phase, working = times % period / period, times // period % 7 < 5
    peaks = [working * np.exp(-((phase - 0.4) ** 2) / 0.02), np.exp(-((phase - 0.75) ** 2) / 0.01)]
    effects = np.transpose(peaks) @ random.normal(0, 0.4, (2, cells))
    counts = random.poisson(random.uniform(5_000, 20_000, cells) * np.exp(effects))
    return cg.Snapshots(counts, times, cg.Space.grid(1, cells))


def random_walks(count=84, cells=40, seed=0):
    """Series for which the linear blend is the best possible estimate."""
    steps = np.random.default_rng(seed).normal(0, 10, (count, cells))
    return cg.Snapshots(1000 + steps.cumsum(axis=0), range(count), cg.Space.grid(1, cells))


def runs(data, count, length, seed=0):
    """A mask of runs in single cells."""
    random, mask = np.random.default_rng(seed), np.zeros(data.counts.shape, dtype=bool)
    for _ in range(count):
        start = random.integers(1, len(mask) - length)
        mask[start : start + length, random.integers(data.space.size)] = True
    return mask


def masked(data, mask, counts=None):
    counts = data.counts if counts is None else counts
    return cg.Snapshots(counts, data.times, data.space, missing=mask)


def without(data, *outages):
    return data.select(sorted(set(range(len(data.times))).difference(*outages)))
