from itertools import combinations

import numpy as np
import pytest
import shapely

import cgmviz as cg
from cgmviz.ui.trees.edge_list import nodes_of, parse_edges
from cgmviz.ui.trees.figure import Card, tree_figure
from cgmviz.ui.trees.layout import arrange
from cgmviz.viz.plotly.maps import CellMap


def test_names_keep_their_spaces_and_signs():
    text = 'Old Town, **x**, 2\n\n  **x**\t</script> 1e-1\n"a, b", Old Town,'
    assert parse_edges(text) == [
        ("Old Town", "**x**", 2),
        ("**x**", "</script>", 0.1),
        ("a, b", "Old Town", 1),
    ]


@pytest.mark.parametrize(
    ("line", "edge"),
    [
        *((line, ("a", "b", 1)) for line in ("a - b", "a -> b", "a->b", "a-b", "a → b", "a -- b")),
        *((line, ("a", "b", 0.5)) for line in ("a - b, 0.5", "a -> b: .5", "a – b 0.5", "a b 0.5")),
        ("Gate 1 - Gate 2", ("Gate 1", "Gate 2", 1)),
        ("7:00 -> 8:00", ("7:00", "8:00", 1)),
        ("North - East, Centre", ("North - East", "Centre", 1)),
        ("Saint-Denis Orly 2", ("Saint-Denis", "Orly", 2)),
        ("1,2", ("1", "2", 1)),
    ],
)
def test_an_edge_can_be_written_as_people_do(line, edge):
    assert parse_edges(line) == [edge]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "is empty"),
        ("a, b\n\nc", "Line 3 must hold two node names"),
        ("a, b, 1, 2", "Line 1 must hold"),
        ("a,, 1", "Line 1 must hold"),
        ("a, b, long", "length on line 1 .* “long”"),
        ("a, b, 0", "above 0"),
        ("a, b, nan", "above 0"),
        ("a, b, 1e-320", "at least 1e-12"),
        ("a -> b, -1", "above 0"),
        ("a ->", "Line 1 must hold"),
        ("a, b, inf", "above 0"),
        ("a, a", "cycle"),
        ("a, b\nb, a", "cycle"),
        ("a, b\nb, c\nc, a", "cycle"),
        ("a, b\nc, d", "connected"),
        ("\n".join(f"hub, {k}" for k in range(25)), "up to 25 nodes, but the list has 26"),
    ],
)
def test_a_bad_list_is_explained(text, message):
    with pytest.raises(cg.InputError, match=message):
        parse_edges(text)


def random_tree(size, seed):
    rng = np.random.default_rng(seed)
    return [(str(rng.integers(node)), str(node), 1.0) for node in range(1, size)]


def test_every_node_gets_one_place_and_edges_join_near_places():
    for seed in range(100):
        edges = random_tree(2 + seed % 24, seed)
        rows = arrange(edges)
        assert sorted(node for row in rows for node in row if node) == sorted(nodes_of(edges))
        place = {node: (r, c) for r, row in enumerate(rows) for c, node in enumerate(row)}
        for u, v, _ in edges:
            down, across = np.abs(np.subtract(place[u], place[v]))
            assert down == 1 or (down, across) == (0, 1)


@pytest.mark.parametrize(
    "edges",
    [
        [("hub", str(k), 1.0) for k in range(11)],
        [(str(k), str(k + 1), 1.0) for k in range(11)],
        random_tree(12, 1),
    ],
    ids=["star", "path", "random"],
)
def test_a_dozen_cards_and_their_edges_keep_clear_of_each_other(edges):
    cards = {node: Card([CellMap(np.ones(4))]) for node in nodes_of(edges)}
    figure = tree_figure(edges, cards, cg.Space.grid(2, 2), "People", dark=False)
    shapes = [
        shapely.box(s.x0, s.y0, s.x1, s.y1).buffer(-1e-9)
        if s.type == "rect"
        else shapely.LineString([(s.x0, s.y0), (s.x1, s.y1)])
        for s in figure.layout.shapes
    ]
    assert (len(shapes), len(list(figure.select_traces({"type": "image"})))) == (23, 12)
    assert all(p.disjoint(q) or p.touches(q) for p, q in combinations(shapes, 2))


@pytest.mark.parametrize("seed", range(2))
def test_on_a_phone_every_map_has_over_half_of_the_width(seed):
    edges = random_tree(8, seed)
    cards = {node: Card([CellMap(np.ones(4))]) for node in nodes_of(edges)}
    figure = tree_figure(edges, cards, cg.Space.grid(2, 2), "People", dark=False, narrow=True)
    assert len(figure.layout.shapes) == 8 + 7
    assert min(np.ptp(axis.domain) for axis in figure.select_xaxes()) > 0.5


def test_differences_keep_their_sign():
    cards = {node: Card([CellMap(np.arange(4.0))]).less(np.full(4, 2)) for node in "ab"}
    figure = tree_figure([("a", "b", 1)], cards, cg.Space.grid(2, 2), "People", dark=False)
    assert figure.layout.coloraxis.colorbar.ticktext == ("≤−2", "−1", "0", "+1", "≥+2")
