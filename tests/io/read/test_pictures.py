import struct
import zlib

import numpy as np
import pytest
from PIL import Image

import cgmviz as cg
from cgmviz.io.read import limits

# A black bar at the top left, and a grey dot at the bottom right.
INK = np.zeros((16, 24), np.uint8)
INK[:8, :16], INK[8:, 16:] = 255, 100


def grid(data, snapshot=0):
    return data.space.lattice.raster(data.counts[snapshot], 0.0)


def saved(folder, name, picture=None, **options):
    (picture or Image.fromarray(255 - INK)).save(folder / name, **options)
    return folder / name


def test_dark_is_people_and_the_top_is_north(tmp_path):
    turned = Image.fromarray(255 - INK[::-1, ::-1])
    data = cg.read(saved(tmp_path, "1.png"), saved(tmp_path, "2.png", turned), times=[0, 1])
    assert (grid(data) == INK).all()
    (_, north), (_, south) = data.counts @ data.space.centres
    assert north > south


@pytest.mark.parametrize(
    "picture",
    [
        *(Image.fromarray(255 - INK).convert(mode) for mode in ("RGB", "P", "LA")),
        Image.fromarray((255 - INK).astype(np.uint16) * 257),
        Image.fromarray(np.dstack([0 * INK] * 3 + [INK])),
        Image.fromarray(np.dstack([0 * INK + 255] * 3 + [INK])),
    ],
    ids=["colour", "palette", "opaque", "16 bits", "black on clear", "white on clear"],
)
def test_every_form_of_png_gives_the_same_crowd(tmp_path, picture):
    assert (grid(cg.read(saved(tmp_path, "a.png", picture))) == INK).all()


def test_a_photo_is_turned_as_its_tag_says_and_its_white_stays_empty(tmp_path):
    tags = Image.Exif()
    tags[0x0112] = 6
    shifted = np.roll(INK, 3, axis=1)
    lying = Image.fromarray(255 - np.rot90(shifted))
    counts = grid(cg.read(saved(tmp_path, "a.jpg", lying, exif=tags, quality=85)))
    assert np.abs(counts - shifted).max() < 20
    assert not counts[shifted == 0].any()


def test_pictures_of_other_sizes_are_fitted_into_the_first(tmp_path):
    wide = Image.fromarray(255 - np.kron(INK[:8], np.ones((2, 2), np.uint8)))
    data = cg.read(saved(tmp_path, "1.png"), saved(tmp_path, "2.png", wide), times=[0, 1])
    assert (grid(data, 1) == np.pad(INK[:8], ((4, 4), (0, 0)))).all()
    assert "Fitted '2.png' into 24 × 16 pixels." in data.notes


def test_a_picture_with_more_pixels_than_the_limit_on_cells_is_shrunk(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", INK.size // 4)
    assert (grid(cg.read(saved(tmp_path, "a.png"))) == INK[::2, ::2]).all()


def test_a_world_file_makes_it_a_map(tmp_path):
    (tmp_path / "a.pgw").write_text("100\n0\n0\n-100\n385050\n6671950\n")
    data = cg.read(saved(tmp_path, "a.png"), crs="EPSG:3067")
    assert data.space.centres[0].tolist() == [385050, 6671950]
    assert (grid(data) == INK).all()


def test_blank_cut_and_huge_pictures_are_refused_by_their_cause(tmp_path):
    with pytest.raises(cg.InputError, match="has none"):
        cg.read(saved(tmp_path, "blank.png", Image.new("L", (4, 4), 255)))
    whole = saved(tmp_path, "a.png").read_bytes()
    (tmp_path / "cut.png").write_bytes(whole[:50])
    with pytest.raises(cg.InputError, match="cut short"):
        cg.read(tmp_path / "cut.png")
    header = b"IHDR" + struct.pack(">II", 50_000, 50_000) + whole[24:29]
    huge = whole[:12] + header + struct.pack(">I", zlib.crc32(header)) + whole[33:]
    (tmp_path / "huge.png").write_bytes(huge)
    with pytest.raises(cg.InputError, match="limit on raster pixels"):
        cg.read(tmp_path / "huge.png")
