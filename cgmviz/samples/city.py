"""A simulated commuter region, whose true in-between states and flows are known.

People make timed trips from place to place. No method's own model plays a part: nobody takes a
random walk, and nothing is blended.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.spatial.distance import cdist

from cgmviz.arrays import Floats, Ints, as_number
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.model import Lattice, Snapshots, Space
from cgmviz.samples import tokyo

_PEOPLE = 18_000_000
_AGENTS = 72_000
_CELLS_ACROSS = 14
_SITES_ACROSS = 56  # Homes and destinations are drawn from a finer grid of sites.
_DAWN = 4.0  # Everyone is at home at this hour, so one simulated day runs from it to the next.

# Share of people, then the mean and spread of the hours of arrival and of the length of stay.
_DAYS = {
    "office": (0.34, 8.9, 0.9, 9.3, 1.3),
    "local work": (0.15, 8.7, 1.3, 8.3, 1.8),
    "school": (0.12, 8.2, 0.3, 7.8, 1.0),
    "outing": (0.22, 13.0, 2.6, 2.6, 1.0),
    "at home": (0.17, 12.0, 0.0, 1.0, 0.0),
}
_EVENING_OUT = 0.25


@dataclass(frozen=True, eq=False)
class City:
    """Agents who each go from home to a main stop, perhaps on to an evening stop, and home.

    `stops` is (4, agents, 2) in km. `departures` and `durations` are (3, agents) in hours.
    """

    stops: Floats
    departures: Floats
    durations: Floats

    @cached_property
    def snapshots(self) -> Snapshots:
        """The counts at each full hour, from 00:00 to 23:00."""
        rows, cols = np.divmod(np.arange(_CELLS_ACROSS**2), _CELLS_ACROSS)
        step = 1000 * tokyo.SIDE_KM / _CELLS_ACROSS
        shape = (_CELLS_ACROSS, _CELLS_ACROSS)
        lattice = Lattice(rows, cols, shape, (tokyo.LEFT, tokyo.TOP), (step, step))
        counts = [self.counts_at(hour) for hour in range(24)]
        space = Space.from_lattice(lattice, tokyo.CRS)
        return Snapshots(counts, range(24), space, time_unit="hour")

    def counts_at(self, hour: float) -> Floats:
        """The true (n,) counts at any hour from 0 to 24."""
        return _people(self._cells_at(hour), _CELLS_ACROSS**2)

    def flows(self, start_hour: float, end_hour: float) -> Floats:
        """The true (n, n) table of people in cell i at the first hour and in j at the second."""
        size = _CELLS_ACROSS**2
        pairs = self._cells_at(start_hour) * size + self._cells_at(end_hour)
        return _people(pairs, size**2).reshape(size, size)

    @cached_property
    def _legs(self) -> Floats:
        return np.diff(self.stops, axis=0)

    def _cells_at(self, hour: float) -> Ints:
        if as_number(hour, "The hour", zero=True) > 24:
            raise InputError(f"The hour must be from 0 to 24, but got {hour!r}.")
        clock = hour + 24 if hour < _DAWN else hour
        done = np.clip((clock - self.departures) / self.durations, 0, 1)
        places = self.stops[0] + np.einsum("la,lax->ax", done, self._legs)
        cols, rows = (places * (_CELLS_ACROSS / tokyo.SIDE_KM)).astype(np.intp).T
        return np.asarray(rows * _CELLS_ACROSS + cols)


@cache
def commuter_city() -> City:
    """The simulated city: the same on every call.

    >>> commuter_city().snapshots.counts.sum(axis=1)[:2].tolist()
    [18000000.0, 18000000.0]
    """
    random = np.random.default_rng(2020)
    shares, arrival, arrival_spread, stay, stay_spread = np.array(list(_DAYS.values())).T
    day = random.choice(len(_DAYS), _AGENTS, p=shares)
    goes_out = (day < 2) & (random.random(_AGENTS) < _EVENING_OUT)
    stops = _draw_stops(random, np.array(list(_DAYS))[day], goes_out)

    km = np.linalg.norm(np.diff(stops, axis=0), axis=2)
    durations = (0.15 + km / 24) * random.lognormal(0, 0.15, km.shape)
    arrives = np.clip(random.normal(arrival[day], arrival_spread[day]), 6.5, 20)
    leaves = np.minimum(arrives + np.maximum(random.normal(stay[day], stay_spread[day]), 0.5), 23)
    evening = goes_out * random.uniform(1, 4, _AGENTS)
    sets_out = np.maximum(arrives - durations[0], _DAWN)
    heads_home = np.minimum(leaves + goes_out * durations[1] + evening, 24.5)
    return City(stops, np.array([sets_out, leaves, heads_home]), durations)


def _draw_stops(random: np.random.Generator, day: np.ndarray, goes_out: np.ndarray) -> Floats:
    pitch = tokyo.SIDE_KM / _SITES_ACROSS
    sites = (np.indices((_SITES_ACROSS, _SITES_ACROSS)).reshape(2, -1).T + 0.5) * pitch
    inland = tokyo.km_from_bay(sites)
    sites, inland = sites[inland > 0], inland[inland > 0]
    table = np.array(list(tokyo.CENTRES.values()))
    radius, jobs, leisure, homes = table[:, 2:].T
    districts = np.exp(-0.5 * (cdist(sites, tokyo.to_km(table[:, :2])) / radius) ** 2)
    districts /= districts.sum(axis=0)
    # Suburbs fill the land between the centres, but the waterfront is docks and works.
    suburbs = np.clip(inland / 3, 0, 1) ** 2
    residents = 0.45 * districts @ homes / homes.sum() + 0.55 * suburbs / suburbs.sum()

    def near(origins: Ints, pull: Floats, reach_km: float) -> Ints:
        """A site for each origin, drawn by its pull and its nearness to the origin's block."""
        blocks, block_of = np.unique((sites // 2) @ (1, 1j), return_inverse=True)
        middles = np.column_stack([blocks.real, blocks.imag]) * 2 + 1
        odds = np.cumsum(pull * np.exp(-cdist(middles, sites) / reach_km), axis=1)
        # Row k of the cumulative odds spans k to k + 1, so one search serves all rows.
        ladder = (odds / odds[:, -1:] + np.arange(len(blocks))[:, None]).ravel()
        draws = block_of[origins] + random.random(len(origins))
        return np.searchsorted(ladder, draws, side="right") % len(sites)

    offices, sights = districts @ jobs / jobs.sum(), districts @ leisure / leisure.sum()
    home = random.choice(len(sites), _AGENTS, p=residents)
    main = home.copy()
    for name, pull, reach_km in (
        ("office", offices, 12.0),
        ("local work", residents + 0.3 * offices, 2.5),
        ("school", residents, 0.9),
        ("outing", residents + sights, 2.5),
    ):
        main[day == name] = near(home[day == name], pull, reach_km)
    evening = main.copy()
    evening[goes_out] = near(main[goes_out], sights, 4.0)
    within_site = random.uniform(-0.49 * pitch, 0.49 * pitch, (_AGENTS, 2))
    return np.asarray(sites[np.array([home, main, evening, home])] + within_site)


def _people(bins: Ints, size: int) -> Floats:
    return np.asarray(np.bincount(bins, minlength=size) * (_PEOPLE / _AGENTS))
