import pickle

import numpy as np
import pandas as pd
import pytest

import cgmviz as cg

LINE = cg.Space.grid(1, 4)
TRUTH = np.array([[10.0, 500, 3, 4], [20, 100, 3, 4], [30, 900, 3, 4], [40, 200, 3, 4]])
MASK = np.zeros((4, 4), dtype=bool)
MASK[1, 0] = True


def gappy(under=np.nan, **options):
    return cg.Snapshots(np.where(MASK, under, TRUTH), range(4), LINE, missing=MASK, **options)


def test_nothing_is_missing_by_default():
    data = cg.Snapshots(TRUTH, range(4), LINE)
    assert data.missing.shape == (4, 4) and not data.missing.any()
    assert data.fill() is data and data.notes == ()


@pytest.mark.parametrize("under", [np.nan, np.inf, -9999, 0, 1e9])
def test_what_lies_under_the_mask_is_ignored(under):
    data = gappy(under)
    assert np.array_equal(data.counts, TRUTH)
    assert np.array_equal(cg.reconstruct(data, cg.Linear()).at(1), TRUTH[1])
    assert data.fingerprint == gappy().fingerprint
    assert "1 of 16 counts is missing and estimated" in data.notes[0]


def test_zeros_stand_until_they_are_filled():
    data = gappy(filling="zero")
    assert data.counts[1, 0] == 0 and not data.estimated.any()
    assert "missing='estimate'" in data.notes[0]
    assert data.coarsen(2).counts[1].tolist() == [100, 7]
    filled = data.fill()
    assert np.array_equal(filled.counts, TRUTH) and np.array_equal(filled.estimated, MASK)
    assert not any("taken as 0" in note for note in filled.notes)


def test_earlier_estimates_are_kept_until_a_refill():
    data = gappy(77, filling="keep")
    assert data.counts[1, 0] == data.select([0, 1, 3]).counts[1, 0] == 77
    assert data.select([0, 1, 3], refill=True).counts[1, 0] == pytest.approx(20)


@pytest.mark.parametrize("filling", ["estimate", "zero", "keep"])
def test_the_mask_survives(filling):
    data = gappy(0, filling=filling)
    assert np.array_equal(data.select([1, 2]).missing, MASK[1:3])
    assert np.array_equal(data.crop(0, 0, 2, 1).missing, MASK[:, :2])
    assert np.array_equal(data.coarsen(2).missing, MASK[:, :2])
    copy = pickle.loads(pickle.dumps(data))
    assert np.array_equal(copy.missing, MASK) and np.array_equal(copy.counts, data.counts)
    assert copy.filling == data.coarsen(2).filling == filling


def test_the_mask_and_its_filling_are_in_the_fingerprint():
    plain = cg.Snapshots(np.where(MASK, 0, TRUTH), range(4), LINE)
    kinds = [plain, *(gappy(0, filling=one) for one in ("estimate", "zero", "keep"))]
    assert len({data.fingerprint for data in kinds}) == 4


def test_a_block_keeps_what_its_other_cells_observed():
    # Blending the whole block across the gap would give 720.
    blocks = gappy(filling="zero").coarsen(2)
    assert blocks.fill().counts[1].tolist() == [120, 7]
    assert blocks.fill().coarsen(4).select([0, 1, 2], refill=True).counts[1].tolist() == [127]
    assert blocks.crop(0, -9, 2, 9).fill().counts[1].tolist() == [120]


def test_a_cell_that_was_never_observed_follows_its_neighbours():
    counts = np.array([[2, np.nan, 4], [6, np.nan, 10]])
    data = cg.Snapshots(counts, [0, 1], cg.Space.grid(1, 3), missing=np.isnan(counts))
    assert data.counts[:, 1].tolist() == [3, 8]
    assert "nearest cells" in data.fill().notes[1]


def test_a_whole_snapshot_may_be_missing():
    counts = np.array([[2, 8], [np.nan, np.nan], [6, 4]])
    data = cg.Snapshots(counts, [0, 1, 2], cg.Space.grid(1, 2), missing=np.isnan(counts))
    assert data.counts[1].tolist() == [4, 6]


def test_a_labelled_mask_is_aligned_like_the_counts():
    table = pd.DataFrame(np.where(MASK, np.nan, TRUTH), columns=LINE.ids).iloc[:, ::-1]
    assert np.array_equal(cg.Snapshots(table, range(4), LINE, missing=table.isna()).missing, MASK)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"missing": MASK[:2]}, r"missing must have .* shape \(4, 4\)"),
        ({"missing": TRUTH}, "True or False"),
        ({"missing": np.ones((4, 4), dtype=bool)}, "Every count is missing"),
        ({"missing": MASK, "filling": "guess"}, "filling must be"),
    ],
)
def test_a_bad_mask_is_refused(options, message):
    with pytest.raises(cg.InputError, match=message):
        cg.Snapshots(TRUTH, range(4), LINE, **options).fill()


def test_nan_outside_the_mask_is_still_refused():
    with pytest.raises(cg.InputError, match="must be finite"):
        cg.Snapshots(np.where(MASK.T, np.nan, TRUTH), range(4), LINE, missing=MASK)


def test_the_repr_gives_the_span_and_the_gaps():
    assert repr(gappy()) == "Snapshots(4 times from 0 to 3, Space(4 cells, crs=None), 1 missing)"
