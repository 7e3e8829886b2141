"""Links, costs and ways, against Dijkstra on the full graph of clear lines."""

import pickle

import numpy as np
import pytest
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from shapely import LineString, Point, box

from cgmviz import InputError, Snapshots, Space
from cgmviz.model.saved import restore_space, save_space

WALL = LineString([(4, 0), (4, 5)])
RAIL = LineString([(0.5, 0.5), (7.5, 0.5)])


def at(space, x, y):
    return int(np.argmin(np.hypot(*(space.centres - [x, y]).T)))


def lines_between(space, first, second):
    return shapely.linestrings(np.stack([space.centres[first], space.centres[second]], axis=1))


def by_dijkstra(space, barriers, rides=()):
    first, second = np.indices((space.size,) * 2).reshape(2, -1)
    blocked = shapely.intersects(shapely.union_all(barriers), lines_between(space, first, second))
    costs = np.where(blocked.reshape(space.size, -1), np.inf, space.distances())
    for one, other, cost in rides:
        costs[one, other] = costs[other, one] = min(cost, costs[one, other])
    return dijkstra(costs)


def test_plain_ground_has_straight_lines_and_equal_hops():
    space = Space.grid(3, 4)
    assert space.network.plain
    np.testing.assert_array_equal(space.travel_distances(), space.distances())
    assert (space.network.rates() != space.adjacency()).nnz == 0
    assert space.network.lengths_between(np.array([0]), np.array([11])) == np.hypot(2, 3)


def test_a_wall_and_a_railway_match_dijkstra():
    space = Space.grid(6, 8).with_barriers(WALL).with_routes(RAIL, speedup=4)
    rides = [(at(space, x + 0.5, 0.5), at(space, x + 1.5, 0.5), 0.25) for x in range(7)]
    np.testing.assert_allclose(space.travel_distances(), by_dijkstra(space, [WALL], rides), 0.003)
    rates = space.network.rates()
    assert rates[at(space, 3.5, 0.5), at(space, 4.5, 0.5)] == 4
    assert rates[at(space, 3.5, 1.5), at(space, 4.5, 1.5)] == 0
    assert rates[at(space, 3.5, 5.5), at(space, 4.5, 5.5)] == 1


@pytest.mark.parametrize("seed", range(3))
def test_ways_among_random_walls_are_short_and_cross_none(seed):
    random = np.random.default_rng(seed)
    starts = random.uniform(1, 9, (4, 2))
    walls = shapely.linestrings(np.stack([starts, starts + random.normal(0, 2, (4, 2))], axis=1))
    space = Space.grid(10, 10).with_barriers(walls)
    network, costs, best = space.network, space.travel_distances(), by_dijkstra(space, walls)
    joined = network.pieces[:, None] == network.pieces
    assert (np.isfinite(costs) == joined).all()
    np.testing.assert_allclose(costs, costs.T)
    # Ways turn only beside corners, and a farther centre may happen to graze one more closely.
    assert (costs[joined] >= best[joined] - 1e-9).all()
    assert (costs[joined] <= 1.1 * best[joined]).all()
    assert costs[joined].sum() <= 1.002 * best[joined].sum()
    origins, destinations = np.nonzero(joined)
    ways = network.ways(origins, destinations)
    np.testing.assert_allclose(np.bincount(ways.way, ways.costs, len(origins)), costs[joined])
    traffic = network.traffic(plan := joined * random.uniform(size=joined.shape))
    assert (traffic - traffic.multiply(space.adjacency())).count_nonzero() == 0
    assert not shapely.intersects(
        shapely.union_all(walls), lines_between(space, *traffic.nonzero())
    ).any()
    np.testing.assert_allclose(
        (traffic.T - traffic).sum(axis=1), (plan.T - plan).sum(axis=1), atol=1e-9
    )


def test_a_diagonal_trip_is_shared_between_both_sides():
    traffic = Space.grid(2, 2).network.traffic(sparse.coo_array(([8.0], ([0], [3])), shape=(4, 4)))
    assert dict(traffic.todok()) == {(0, 1): 4, (0, 2): 4, (1, 3): 4, (2, 3): 4}


def test_people_board_only_at_stops_and_follow_the_bends():
    line = LineString([(0.5, 0.5), (0.5, 3.5), (4.5, 3.5), (4.5, 0.5)])
    space = Space.grid(4, 5).with_routes([line, Point(0.5, 0.5), Point(4.5, 0.5)])
    ends = np.array([at(space, 0.5, 0.5)]), np.array([at(space, 4.5, 0.5)])
    assert (space.adjacency() - Space.grid(4, 5).adjacency()).nnz == 2
    assert space.network.costs()[ends] == pytest.approx(1)
    assert space.network.lengths_between(*ends) == pytest.approx(10)
    _, times, points = space.network.ways(*ends).track()
    np.testing.assert_allclose(np.interp(0.3, times, points[:, 1]), 3.5, atol=1e-4)
    assert space.network.ways(*ends).steps()[2].tolist() == ends[1].tolist()


def test_a_route_crosses_cells_that_are_not_on_the_map():
    space = Space.grid(1, 6, [1, 1, 0, 0, 0, 1]).with_routes(LineString([(0, 0.5), (6, 0.5)]), 8)
    assert space.network.rates()[1, 2] == pytest.approx(8 / 4)
    assert space.travel_distances()[0, 2] == pytest.approx(5 / 8)


def test_a_closed_wall_names_the_cells_that_it_cuts_off():
    space = Space.grid(3, 3).with_barriers(box(1, 1, 2, 2).exterior)
    assert space.network.cut_off.tolist() == [cell == 4 for cell in range(9)]
    assert "r1c1" in space.notes[0]
    assert np.isinf(space.travel_distances()[4]).sum() == 8
    space.network.require_ways(np.ones(9), np.full(9, 2.0))
    with pytest.raises(InputError, match=r"1 cell \('r1c1'\), with 11.1% .* 20%"):
        space.network.require_ways(np.ones(9), 1 + np.eye(9)[4])
    space.with_outside().network.require_ways(np.ones(9), 1 + np.eye(9)[4], entering=1)
    with pytest.raises(InputError, match="r1c1"):
        space.with_outside("edge").network.require_ways(np.ones(9), 1 + np.eye(9)[4], entering=1)


def test_linking_islands_does_not_undo_a_wall():
    space = Space.grid(1, 5, [1, 1, 0, 1, 1]).with_barriers(LineString([(2.5, -1), (2.5, 2)]))
    assert space.network.pieces.tolist() == [0, 0, 1, 1]


def test_water_cuts_nobody_off_and_is_no_bridge():
    space = Space.grid(5, 7).with_water(box(2, -1, 5, 6))
    assert not space.network.cut_off.any()
    assert len(space.network.ferries[0]) == 1
    assert any("1 ferry" in note for note in space.notes)
    bridged = space.with_routes(LineString([(1.5, 0.5), (5.5, 0.5)]), 1)
    assert len(bridged.network.ferries[0]) == 0
    far = bridged.travel_distances()[at(space, 1.5, 4.5), at(space, 5.5, 4.5)]
    assert far == pytest.approx(12)


@pytest.mark.parametrize("polygons", [False, True])
def test_the_edge_is_the_outer_border_alone(polygons):
    space = Space.grid(7, 7, np.arange(49) != 24)
    if polygons:
        space = Space.from_polygons(
            shapely.transform(space.polygons, lambda xy: xy @ [[1, 0], [0.1, 1]])
        )
    assert space.with_outside("edge").network.gates.sum() == 24
    assert space.with_outside().network.gates.all()
    assert not space.network.gates.any()


def test_gates_are_the_cells_that_a_shape_reaches_into():
    space = Space.grid(3, 3)
    assert np.flatnonzero(space.with_outside(box(1, 1, 2, 2)).network.gates).tolist() == [4]
    assert space.with_outside(Point(0, 0.5)).network.gates.sum() == 1


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda s: s.with_routes(LineString([(50, 50), (60, 60)])), "miss the map"),
        (lambda s: s.with_routes(box(0, 0, 1, 1)), "no lines"),
        (lambda s: s.with_routes([1, 2]), "Shapely"),
        (lambda s: s.with_routes(RAIL, speedup=0), "speedup"),
        (lambda s: s.with_routes(RAIL, speedup=1e9), "limited to 1,000"),
        (lambda s: s.with_routes(RAIL, kinds="tram"), "tram"),
        (lambda s: s.with_barriers(Point(1, 1)), "no lines or polygons"),
        (lambda s: s.with_water(), "no CRS"),
        (lambda s: s.with_water(box(0, 0, 9, 9)), "no shore"),
        (lambda s: s.with_outside("border"), "'edge'"),
        (lambda s: s.with_outside(turnover=2), "at most 1"),
        (lambda s: s.with_outside(Point(50, 50)), "miss the map"),
    ],
)
def test_bad_ground_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        change(Space.grid(6, 8))


def test_the_terrain_goes_wherever_the_space_goes():
    plain = Snapshots(np.ones((2, 48)), [0, 1], Space.grid(6, 8))
    steps = [plain, plain.with_barriers(WALL)]
    steps += [steps[-1].with_routes(RAIL), steps[-1].with_routes(RAIL, 3)]
    data = steps[-1].with_outside(Point(0.5, 0.5), 0.1)
    assert len({one.fingerprint for one in (*steps, data)}) == 5
    assert plain.space.network.plain
    for space in (pickle.loads(pickle.dumps(data)).space, restore_space(save_space(data.space))):
        assert space.fingerprint == data.space.fingerprint
        np.testing.assert_array_equal(space.travel_distances(), data.space.travel_distances())
    for space in (data.coarsen(2).space, data.crop(0, 0, 6, 4).space):
        assert space.network.outside.turnover == 0.1
        assert space.adjacency()[at(space, 3.4, 3), at(space, 4.6, 3)] == 0
        assert space.network.rates()[at(space, 3.4, 0.6), at(space, 4.6, 0.6)] == pytest.approx(3)


def test_maps_with_the_same_centres_and_other_outlines_differ():
    def fingerprint(height):
        space = Space.from_polygons(
            [box(0, -height, 1, height), box(1, -1, 3, 1), box(3, -3, 6, 3)]
        )
        return Snapshots(np.ones((2, 3)), [0, 1], space).fingerprint

    assert fingerprint(1) == fingerprint(1) != fingerprint(0.5)


@pytest.mark.parametrize("walled", [False, True])
def test_the_traffic_of_many_trips_is_that_of_each_alone(walled):
    space = Space.grid(11, 14)
    space = space.with_barriers(WALL).with_routes(RAIL, 3) if walled else space
    plan = np.random.default_rng(0).uniform(size=(space.size,) * 2)
    whole = space.network.traffic(plan)
    halves = space.network.traffic(np.triu(plan)) + space.network.traffic(np.tril(plan))
    # Beside a wall's end, the two may pass different cells.
    assert abs(whole - halves).sum() <= (0.03 if walled else 1e-12) * whole.sum()
    assert (whole - whole.multiply(space.adjacency())).count_nonzero() == 0
    np.testing.assert_allclose((whole.T - whole).sum(axis=1), (plan.T - plan).sum(axis=1))


def test_a_map_too_large_for_a_table_gets_the_same_ways(monkeypatch):
    def network():
        return Space.grid(9, 8).with_barriers(WALL).with_routes(RAIL, speedup=4).network

    pairs, tabled = np.indices((72, 72)).reshape(2, -1), network().costs().ravel()
    lengths = network().lengths().ravel()
    for module in ("cgmviz.model.network", "cgmviz.model.network.quickest"):
        monkeypatch.setattr(f"{module}.LARGEST_TABLE", 20)
    ways = network().ways(*pairs)
    np.testing.assert_allclose(np.bincount(ways.way, ways.costs, len(tabled)), tabled)
    np.testing.assert_allclose(network().lengths_between(*pairs), lengths)
