"""An upload makes the reader open nothing else: no other file, and no address."""

import io
import json
import sqlite3
import tarfile
import tempfile
import zipfile
from contextlib import closing

import geopandas
import h5py
import numpy as np
import pytest

import cgmviz as cg
from cgmviz.io.read.options import Options, Reading
from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.io.read.steps import read_into
from tests.io.read import city
from tests.loopback import loopback

RASTER_VRT = """<VRTDataset rasterXSize="2" rasterYSize="2"><VRTRasterBand dataType="Float32">
<SimpleSource><SourceFilename>{}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"""
VECTOR_VRT = """<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{}</SrcDataSource>
</OGRVRTLayer></OGRVRTDataSource>"""


def upload(files, **options):
    uploads = [
        NamedBytes(name, c.encode() if isinstance(c, str) else c) for name, c in files.items()
    ]
    return read_into(Reading(Options.of(options)), uploads)


@pytest.fixture
def others(write):
    """Valid files that were not uploaded. A reader that opened one would succeed."""
    files = {"other.csv": city.long(), "other.tif": city.geotiff(city.COUNTS.reshape(2, 2, 2))}
    return dict(zip(("csv", "tif"), write(files), strict=True))


@pytest.fixture
def site(others):
    """A server with the same files, which nothing may ask for."""
    with loopback() as server:
        server.files = {f"/{path.name}": path.read_bytes() for path in others.values()}
        yield server
    assert server.requests == []


@pytest.mark.parametrize(
    "suffix", ["vrt", "tif", "asc", "gpkg", "shp", "geojson", "nc", "csv", "fgb", "gpx"]
)
def test_virtual_formats_are_refused_under_any_name(others, site, suffix):
    for form, path in ((RASTER_VRT, others["tif"]), (VECTOR_VRT, others["csv"])):
        for target in (path, f"/vsicurl/{site.url}/{path.name}"):
            with pytest.raises(cg.InputError, match="not in a form"):
                upload({f"a.{suffix}": form.format(target)})


def test_a_name_is_only_a_label(others, site):
    for name in (str(others["csv"]), f"{site.url}/other.csv"):
        city.assert_city(upload({name: city.long(counts=city.COUNTS + 1)}), counts=city.COUNTS + 1)


def test_an_address_is_not_fetched(site):
    with pytest.raises(cg.InputError, match="Download it first"):
        cg.read(f"{site.url}/other.csv")


def test_paths_in_a_zip_write_nothing_outside(tmp_path, monkeypatch):
    (tmp_path / "private").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "private"))
    members = city.per_time("../../2020.csv", str(tmp_path / "2021.csv"))
    city.assert_city(upload({"a.zip": city.zipped(members)}))
    assert list(tmp_path.rglob("*")) == [tmp_path / "private"]


def test_links_in_archives_are_not_followed(others):
    in_zip, in_tar = zipfile.ZipInfo("a.csv"), tarfile.TarInfo("a.csv")
    in_zip.external_attr = 0o120777 << 16
    in_tar.type, in_tar.linkname = tarfile.SYMTYPE, str(others["csv"])
    tar = io.BytesIO()
    with tarfile.open(fileobj=tar, mode="w") as archive:
        archive.addfile(in_tar)
    for files in ({"a.zip": city.zipped({in_zip: in_tar.linkname})}, {"a.tar": tar.getvalue()}):
        with pytest.raises(cg.InputError, match="None of the files holds data"):
            upload(files)


def test_a_linked_crs_is_not_fetched(site):
    crs = {"type": "link", "properties": {"href": f"{site.url}/other.csv", "type": "proj4"}}
    assert upload({"a.geojson": city.geojson(crs=crs, n=[1, 2, 3, 4])}).counts.sum() == 10


@pytest.mark.parametrize("form", ["+init={}:1", "+proj=longlat +ellps=GRS80 +nadgrids={}"])
def test_a_crs_may_not_name_a_file(others, site, form):
    for target in (others["tif"], f"{site.url}/other.tif"):
        crs = {"type": "name", "properties": {"name": form.format(target)}}
        with pytest.raises(cg.InputError, match="refers to another file"):
            upload({"a.geojson": city.geojson(crs=crs, n=[1, 2, 3, 4])})
        with pytest.raises(cg.InputError, match="refers to another file"):
            upload({"a.csv": city.long()}, crs=form.format(target))


@pytest.mark.parametrize("way", ["link", "external", "virtual"])
def test_netcdf_may_not_draw_on_other_files(tmp_path, way):
    other = str(tmp_path / "other.h5")
    with h5py.File(other, "w") as root:
        root["pop"] = np.ones((2, 2))
    with h5py.File(tmp_path / "a.nc", "w") as root:
        if way == "link":
            root["pop"] = h5py.ExternalLink(other, "pop")
        elif way == "external":
            root.create_dataset("pop", (2, 2), "u1", external=[(other, 0, 4)])
        else:
            layout = h5py.VirtualLayout((2, 2), "f8")
            layout[:] = h5py.VirtualSource(other, "pop", (2, 2))
            root.create_virtual_dataset("pop", layout)
    with pytest.raises(cg.InputError, match="must hold its own data"):
        upload({"a.nc": (tmp_path / "a.nc").read_bytes()})


def test_a_geopackage_may_not_have_virtual_tables(tmp_path, others):
    path = tmp_path / "a.gpkg"
    geopandas.GeoDataFrame({"n": [1, 2, 3, 4]}, geometry=city.SQUARES, crs=4326).to_file(path)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        statement = f"CREATE VIRTUAL TABLE other USING VirtualOGR('{others['csv']}')"
        entry = "INSERT INTO sqlite_master VALUES ('table', 'other', 'other', 0, ?)"
        database.execute(entry, [statement])
    with pytest.raises(cg.InputError, match="must hold its own data"):
        upload({"a.gpkg": path.read_bytes()})


def test_a_topologys_linked_crs_is_not_fetched(site):
    square = {"type": "Polygon", "arcs": [[0]], "properties": {"n": 3}}
    topology = {
        "type": "Topology",
        "crs": {"type": "link", "properties": {"href": f"{site.url}/other.csv"}},
        "arcs": [[[5, 5], [6, 5], [6, 6], [5, 5]]],
        "objects": {"a": square},
    }
    assert upload({"a.topojson": json.dumps(topology)}).counts.sum() == 3


def test_gpx_may_not_declare_entities(site):
    text = f'<!DOCTYPE gpx [<!ENTITY e SYSTEM "{site.url}/other.csv">]><gpx><name>&e;</name></gpx>'
    with pytest.raises(cg.InputError, match="must hold its own data"):
        upload({"a.gpx": text})
