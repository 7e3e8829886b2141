"""Frames of every kind of place and time."""

from zoneinfo import ZoneInfo

import h3
import numpy as np
import pandas as pd
import shapely

import cgmviz as cg
from cgmviz.io.export import write_frames
from cgmviz.model import Lattice

METHOD = cg.CTMC(q=0.25, noise=cg.Gaussian(0.05))
FORMATS = (".csv", ".gpkg", ".tif", ".nc")
AWKWARD_IDS = ["</script>", "**x**", "$x$", "=1+1", "'=1", "007", "NA", '東京, "a";\n=b', " x "]


def lattice(origin, step, crs, ids=None):
    """Nine cells out of order, with vacant slots and an empty last row."""
    rows, cols = np.divmod(np.array([7, 0, 1, 11, 2, 5, 6, 10, 4]), 4)
    return cg.Space.from_lattice(Lattice(rows, cols, (4, 4), origin, step), crs, ids)


def districts():
    seeds = shapely.multipoints(np.random.default_rng(0).random((8, 2)) * 5e3 + [38e4, 667e4])
    shapes = list(shapely.get_parts(shapely.voronoi_polygons(seeds)))
    islands = shapely.MultiPolygon([shapely.box(x, 666e4, x + 90, 6660070) for x in (4e5, 41e4)])
    return cg.Space.from_polygons([*shapes, islands], "EPSG:3067", AWKWARD_IDS)


def hexagons():
    ids = sorted(h3.grid_disk(h3.latlng_to_cell(37.56, 126.98, 8), 1))
    shapes = [shapely.Polygon(np.fliplr(h3.cell_to_boundary(cell))) for cell in ids]
    return cg.Space.from_polygons(shapes, "EPSG:4326", ids)


SPACES = {
    "plain": lambda: cg.Space.grid(2, 3, mask=[[1, 0, 1], [1, 1, 1]]),
    "line": lambda: cg.Space.grid(1, 4),
    "one cell": lambda: cg.Space.grid(1, 1),
    "projected": lambda: lattice((38e4, 668e4), (250.0, 250.0), "EPSG:3067", AWKWARD_IDS),
    "north first": lambda: lattice((43e5, 32e5), (1e3, 1e3), "EPSG:3035"),
    "no code": lambda: lattice((-1e5, 1e5), (8e4, 8e4), "+proj=moll +lon_0=-90 +datum=WGS84"),
    "degrees": lambda: lattice((139.7, 35.7), (1 / 80, 1 / 120), "EPSG:6668"),
    "past 180": lambda: lattice((178.0, -15.0), (1.0, 1.0), "OGC:CRS84"),
    "polygons": districts,
    "plain polygons": lambda: cg.Space.from_polygons(districts().polygons),
    "hexagons": hexagons,
}
TIMES = {
    "numbers": ([-1.5, 0, 1e-7, 2020], None),
    "hours": ([7, 7 + 1 / 60, 7 + 1 / 3, 25], "hour"),
    "years": ([2007, 2007.5, 2020], "year"),
    "one": ([0.5], None),
    "dates": (["1890-01-01", "2024-02-29", "2024-03-01"], None),
    "nanoseconds": (["2024-03-01", "2024-03-01T00:00:08.571428571", "2025-03-01"], None),
    "end of summer": (pd.date_range("2024-10-27 02:30", None, 5, "30min", "Europe/Helsinki"), None),
    "mean time": (pd.date_range("1900", None, 3, "40YS", ZoneInfo("Europe/Helsinki")), None),
    "offset": (["2024-03-01T08:00+05:45", "2024-03-01T09:00+05:45"], None),
    "utc": (["2024-03-01T08:00Z", "2024-03-01T09:00Z"], None),
}


def frames_of(space="projected", times="hours"):
    space, (times, unit) = SPACES[space](), TIMES[times]
    counts = np.random.default_rng(1).lognormal(0, 20, (len(times), space.size))
    counts[0, 1:2] = 0
    return cg.Snapshots(counts, times, space, time_unit=unit, unit="=birds", notes=["A choice."])


def with_gaps(frames, filling="keep"):
    """The frames with every fifth count marked as missing, and a band."""
    missing = np.arange(frames.counts.size).reshape(frames.counts.shape) % 5 == 0
    about = {"time_unit": frames.timeline.unit, "missing": missing, "filling": filling}
    marked = cg.Snapshots(frames.counts, frames.times, frames.space, **about)
    return marked, (frames.counts / 2, frames.counts * 3, 0.8)


def written(tmp_path, suffix, frames, **more):
    path = tmp_path / f"=1+1 **x** $x$ a!b 東京{suffix}"
    write_frames(path, frames, METHOD, credit="© <Someone> & co", **more)
    return path


def assert_same(found, frames):
    np.testing.assert_array_equal(found.counts, frames.counts)
    assert list(map(str, found.times)) == list(map(str, frames.times))
    assert (found.timeline.labels, found.unit) == (frames.timeline.labels, frames.unit)
    assert (found.space.ids, found.space.crs) == (frames.space.ids, frames.space.crs)
    np.testing.assert_allclose(found.space.centres, frames.space.centres, rtol=1e-13)
    areas = shapely.area(frames.space.polygons)
    apart = shapely.area(shapely.symmetric_difference(found.space.polygons, frames.space.polygons))
    assert (apart < 1e-9 * areas).all()
    np.testing.assert_array_equal(found.missing, frames.missing)
    np.testing.assert_array_equal(found.estimated, frames.estimated)
    assert set(frames.notes) <= set(found.notes)
    assert "q=0.25" in found.notes[0]
