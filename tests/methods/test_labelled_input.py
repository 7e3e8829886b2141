"""Labels, masks and coordinate systems that come with the input are never dropped."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import cgmviz as cg

SPACE = cg.Space.grid(2, 3)
A, B = np.array([9.0, 1, 4, 2, 7, 3]), np.array([1.0, 8, 2, 6, 3, 6])
SHUFFLED = [4, 0, 5, 2, 1, 3]
WIDE = [shapely.box(24 + x / 100, 60, 24 + (x + 1) / 100, 60.01) for x in range(3)]
UNEVEN = [shapely.box(x * x, 0, (x + 1) ** 2, 1) for x in range(3)]


def labelled(values, ids=SPACE.ids):
    return pd.Series(values, list(ids)).iloc[SHUFFLED]


def halfway(a, b, space=SPACE):
    return cg.interpolate(a, b, space, cg.CTMC(q=0.3)).at(0.5)


def test_a_series_is_aligned_by_cell_id():
    np.testing.assert_allclose(halfway(labelled(A), B), halfway(A, B))
    np.testing.assert_allclose(halfway(A, labelled(B).to_xarray()), halfway(A, B))
    edges = [("a", "c", 0.5), ("c", "b", 0.5)]
    tree = cg.propagate(edges, {"a": labelled(A), "b": labelled(B)}, SPACE, cg.CTMC(q=0.3))
    np.testing.assert_allclose(tree.at("c"), halfway(A, B), rtol=1e-6)


def test_numbers_find_ids_that_are_written_with_leading_zeros():
    space = cg.Space.from_lattice(SPACE.lattice, ids=[f"{code:03d}" for code in range(98, 104)])
    np.testing.assert_allclose(halfway(labelled(A, range(98, 104)), B, space), halfway(A, B))


def test_a_table_is_aligned_by_cell_and_by_time_whichever_way_it_lies():
    table = pd.DataFrame([labelled(B), labelled(A)], index=[9, 7])
    for counts in (table, table.T, [labelled(A), labelled(B)]):
        np.testing.assert_array_equal(cg.Snapshots(counts, [7, 9], SPACE).counts, [A, B])


@pytest.mark.parametrize(
    ("ids", "cause"),
    [
        ([*SPACE.ids[:5], "elsewhere"], "name no cell, such as 'elsewhere'"),
        ([*SPACE.ids[:5], "r0c0"], "repeat"),
    ],
)
def test_labels_that_match_in_part_are_refused(ids, cause):
    with pytest.raises(cg.InputError, match=f"{cause}.*absent, such as 'r1c2'"):
        halfway(labelled(A, ids), B)


def test_row_numbers_and_foreign_labels_go_by_position():
    from_one = cg.Space.from_lattice(SPACE.lattice, ids=range(1, 7))
    np.testing.assert_allclose(halfway(pd.Series(A), B, from_one), halfway(A, B))
    np.testing.assert_allclose(halfway(pd.Series(A, list("uvwxyz")), B), halfway(A, B))


def test_a_sorted_table_keeps_its_counts_with_its_polygons():
    table = geopandas.GeoDataFrame({"a": [5, 1, 3]}, geometry=UNEVEN).sort_values("a")
    data = cg.Snapshots([table["a"].sort_index()], [0], cg.Space.from_polygons(table))
    assert data.counts.tolist() == [[1, 3, 5]]
    with pytest.raises(cg.InputError, match="out of order"):
        cg.Snapshots([table["a"]], [0], cg.Space.from_polygons(list(table.geometry)))


def test_geopandas_objects_keep_their_crs():
    table = geopandas.GeoDataFrame(index=list("xyz"), geometry=WIDE, crs=4326)
    for polygons in (table, table.geometry, table.geometry.array):
        space = cg.Space.from_polygons(polygons)
        assert space.crs == "EPSG:4326"
        assert space.cell_width == pytest.approx(788, abs=1)
    assert cg.Space.from_polygons(table).ids == ("x", "y", "z")


@pytest.mark.parametrize("polygons", [pd.DataFrame({"a": [1]}), ["here"], WIDE[0]])
def test_other_things_are_not_taken_for_polygons(polygons):
    with pytest.raises(cg.InputError, match="list of Shapely polygons"):
        cg.Space.from_polygons(polygons)


def test_values_under_masks_in_a_list_are_never_counted():
    rows = [np.ma.masked_equal([1, 9999, 2], 9999), np.ma.array([1, 2, 3])]
    with pytest.raises(cg.InputError, match="masked"):
        cg.Snapshots(rows, [0, 1], cg.Space.grid(1, 3))


def test_editing_what_a_space_hands_out_changes_no_later_solve():
    space = cg.Space.grid(2, 3)
    for matrix in (space.adjacency(), space.sides, space.network.rates(geometric=True)):
        matrix.data[:] = 50
    for array in (space.centres, space.areas, space.polygons, space.lattice.rows):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = array[1]
    np.testing.assert_array_equal(halfway(A, B, space), halfway(A, B))


@pytest.mark.parametrize("index", [99, -2, 0.5, "07:00"])
def test_an_interval_that_does_not_exist_is_refused(index):
    series = cg.reconstruct(cg.Snapshots([A, B], [7, 9], SPACE), cg.Linear())
    with pytest.raises(cg.InputError, match="0 to 0"):
        series.interval(index)
