"""Which cells are linked, on foot, by ferry and by route, and how readily people hop along each."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cgmviz.arrays import Bools, Floats, Ints, read_only
from cgmviz.errors import InputError
from cgmviz.lazy import cached_property
from cgmviz.model import earth
from cgmviz.model.cells import Cells
from cgmviz.model.neighbours import link_islands, symmetric_graph
from cgmviz.model.network.barriers import WaterLinks, across_water, uncut, walled
from cgmviz.model.network.graphs import pairs_of, values_at, weighted
from cgmviz.model.network.plane import Plane
from cgmviz.model.network.rates import FiniteVolumes, finite_volumes
from cgmviz.model.network.routes import RouteLinks, route_links
from cgmviz.model.network.sight import Sight
from cgmviz.model.network.terrain import Terrain

# A route's rate is that of a link at least this many cell widths long, since centres can coincide.
_SHORTEST_RIDE = 0.25


class Links:
    """The part of a `Network` that a chain walks on."""

    def __init__(self, cells: Cells, terrain: Terrain) -> None:
        self.cells, self.terrain = cells, terrain
        self._walks: dict[int, sparse.csr_array] = {}
        self._volumes: dict[int, FiniteVolumes] = {}

    @property
    def plain(self) -> bool:
        """Whether nothing blocks or beats a straight line."""
        return self.terrain.plain

    def links(self, neighbours: int = 4) -> sparse.csr_array:
        """The symmetric 0/1 matrix of the cells between which a person can hop."""
        return self._on_foot(neighbours).maximum(self._riding)

    def rates(self, neighbours: int = 4, geometric: bool = False) -> sparse.csr_array:
        """The rate of hops over each link, for q = 1, with nothing on the diagonal.

        On foot it is 1, or with `geometric` that of Brownian motion. Along a route it is the
        speedup over the link's length in cell widths.
        """
        first, second, lengths, costs, _ = self.routes
        speeds = lengths / costs / np.maximum(lengths, _SHORTEST_RIDE)
        riding = weighted(first, second, speeds, self.cells.size)
        if not geometric:
            return self._on_foot(neighbours).maximum(riding)
        walking, _, volumes = self._finite_volumes(neighbours)
        return walking.maximum(sparse.csr_array(sparse.diags_array(1 / volumes) @ riding))

    def bounded(self, neighbours: int = 4) -> int:
        """How many cells are such slivers that their geometric rates were bounded."""
        return self._finite_volumes(neighbours).bounded

    def courses(
        self, origins: Ints, destinations: Ints, ridden: Bools | None = None
    ) -> tuple[Ints, Floats]:
        """The line of each hop, as its points' hop and their x and y: centre, any bends, centre.

        A hop follows the bends of a route that links its ends, unless it is not `ridden`.
        """
        centres, bends, hops = self.cells.centres, self.routes.bends, np.arange(len(origins))
        ends = centres[origins] + earth.shifts(
            centres[origins], centres[destinations], self.cells.crs
        )
        hop, points = [hops], [centres[origins]]
        riding = values_at(self._riding, origins, destinations) > 0
        for k in np.flatnonzero(riding if ridden is None else riding & ridden) if bends else ():
            start, end = int(origins[k]), int(destinations[k])
            if (bend := bends.get((min(start, end), max(start, end)))) is not None:
                hop.append(np.full(len(bend), k))
                points.append(bend if start < end else bend[::-1])
        order = np.argsort(owner := np.concatenate([*hop, hops]), kind="stable")
        return owner[order], np.concatenate([*points, ends])[order]

    @cached_property
    def pieces(self) -> Ints:
        """A label for each cell, which is the same for those that some way joins."""
        if self.plain:
            return read_only(np.zeros(self.cells.size, dtype=np.intp))
        return read_only(connected_components(self.links(), directed=False)[1].astype(np.intp))

    @cached_property
    def routes(self) -> RouteLinks:
        """The links that the routes make."""
        return route_links(self.terrain.routes, self.cells, self._sight)

    @property
    def ferries(self) -> tuple[Ints, Ints]:
        """The two ends of each ferry, which is a link across water at walking pace."""
        return pairs_of(self._water.ferries)

    @cached_property
    def _riding(self) -> sparse.csr_array:
        return symmetric_graph(self.routes.first, self.routes.second, self.cells.size)

    def _on_foot(self, neighbours: int) -> sparse.csr_array:
        if neighbours not in (4, 8):
            raise InputError(f"`neighbours` must be 4 or 8, but got {neighbours!r}.")
        if neighbours not in self._walks:
            self._walks[neighbours] = self._find_walks(corners=neighbours == 8)
        return self._walks[neighbours]

    def _find_walks(self, corners: bool) -> sparse.csr_array:
        cells = self.cells
        if self._sight is None:
            return link_islands(cells.touching(True) if corners else cells.sides, cells.positions)
        if not corners:
            return self._dry + self._water.shore + self._water.ferries
        first, second = pairs_of(cells.touching(corners=True))
        clear = self.visible(first, second)
        return self._on_foot(4).maximum(symmetric_graph(first[clear], second[clear], cells.size))

    def visible(self, origins: Ints, destinations: Ints) -> Bools:
        """Whether a person can walk the straight line between each two centres."""
        if self._sight is None:
            return np.ones(len(origins), dtype=bool)
        # A gap so narrow that no link passes it is closed to every method.
        clear = self._fields[origins] == self._fields[destinations]
        clear[clear] = self._sight.clear(origins[clear], destinations[clear])
        return np.asarray(clear | (origins == destinations))

    def visible_from(self, origins: Ints) -> Bools:
        """(k, n): the same, from each origin to every cell."""
        if self._sight is None:
            return np.ones((len(origins), self.cells.size), dtype=bool)
        return np.asarray(self._sight.rows(origins) & (self._fields[origins, None] == self._fields))

    @cached_property
    def _fields(self) -> Ints:
        """A label for each stretch of ground that can be crossed on foot."""
        return np.asarray(connected_components(self._dry, directed=False)[1])

    def _finite_volumes(self, neighbours: int) -> FiniteVolumes:
        if neighbours not in self._volumes:
            self._volumes[neighbours] = finite_volumes(self.cells, self._on_foot(neighbours))
        return self._volumes[neighbours]

    @cached_property
    def _sight(self) -> Sight | None:
        blocking = np.append(self.terrain.barriers, self.terrain.water)
        return Sight(Plane(self.cells), blocking) if len(blocking) else None

    def _sight_of(self, shapes: np.ndarray) -> Sight:
        alone = not (len(self.terrain.barriers) and len(self.terrain.water))
        return self._sight if alone and self._sight else Sight(Plane(self.cells), shapes)

    @cached_property
    def _unwalled(self) -> sparse.csr_array:
        """The links that the barriers leave, whether or not they cross water."""
        links = link_islands(self.cells.sides, self.cells.positions)
        if not len(barriers := self.terrain.barriers):
            return links
        return walled(links, self.cells, self._sight_of(barriers))

    @cached_property
    def _dry(self) -> sparse.csr_array:
        if not len(self.terrain.water):
            return self._unwalled
        return uncut(self._unwalled, self._water_sight)

    @cached_property
    def _water_sight(self) -> Sight:
        return self._sight_of(self.terrain.water)

    @cached_property
    def _water(self) -> WaterLinks:
        if not len(self.terrain.water) or not (cut := self._unwalled - self._dry).nnz:
            return WaterLinks(*[sparse.csr_array((self.cells.size,) * 2)] * 2)
        return across_water(cut, self._dry + self._riding, self.cells, self._water_sight)
