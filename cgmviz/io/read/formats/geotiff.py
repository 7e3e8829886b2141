"""GeoTIFF and ESRI ASCII grids.

GDAL gets the name of one driver, and copies of the files, so that it looks at no others.
"""

import json
import re
import tempfile
import warnings
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.content import Raster, as_text
from cgmviz.io.read.crs import safe_crs
from cgmviz.io.read.formats.decoding import decode
from cgmviz.io.read.options import Reading
from cgmviz.io.read.sources.files import WORLD_FILES, File

_SIDECARS, _TIFF = (".aux.xml", ".msk"), (b"II*\0", b"MM\0*")
_TAGS = ("SRS", "GeoTransform", "Metadata", "PAMRasterBand")


def load(file: File, reading: Reading) -> list[Raster]:
    return [_read(file.path.read_bytes(), "GTiff", file, reading)]


def load_ascii(text: str, file: File, reading: Reading) -> list[Raster]:
    header = re.match(r"(?:\s*[A-Za-z_]{2,}[ \t]+\S+[ \t]*(?=[\r\n]))+", text)
    size = re.findall(r"(?i)n(?:cols|rows)\s+(\d+)", header[0] if header else "")
    if header is None or len(size) != 2:
        raise InputError(f"{file.name!r} must start with ncols and nrows. Export it again.")
    pixels = int(size[0]) * int(size[1])
    limits.check("raster pixels", pixels, limits.MAX_PIXELS, f"Clip or resample {file.name!r}.")
    # GDAL would read a word as 0, and would not notice values to spare.
    body = text[header.end() :]
    values = sum(len(line.split()) for line in body.splitlines())
    word = re.search(r"[^\d\s.,eE+-]", re.sub("(?i)nan", "", body))
    if values != pixels or word:
        fault = f"has {word[0]!r} among them" if word else f"has {values:,}"
        raise InputError(
            f"By its header {file.name!r} must have {pixels:,} numbers, but it {fault}. "
            "Download or export it again."
        )
    return [_read(text.lstrip().encode(), "AAIGrid", file, reading)]


def _read(content: bytes, driver: str, file: File, reading: Reading) -> Raster:
    import rasterio

    exact = rasterio.Env(AAIGRID_DATATYPE="Float64")
    with warnings.catch_warnings(), exact, tempfile.TemporaryDirectory() as folder:
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        for suffix, part in {"": content, **_sidecars(file)}.items():
            Path(folder, f"raster{suffix}").write_bytes(part)
        with rasterio.open(Path(folder, "raster"), driver=driver) as source:
            block = max(rows * cols for rows, cols in source.block_shapes)
            pixels = source.count * max(source.height * source.width, block // 16)
            limits.claim_pixels(file.name, pixels, reading)
            limits.check_size(1, source.count)
            labels = list(source.descriptions) if all(source.descriptions) else None
            raster = Raster(file.name, _values(source, file.name), labels=labels)
            raster.about = _about(source)
            raster.crs = _crs_text(source.crs) if source.crs else None
            transform = source.transform
    if ".aux.json" in file.companions:  # R's terra keeps the bands' times there.
        times = json.loads(file.companions[".aux.json"].read_bytes()).get("time")
        if isinstance(times, list) and len(times) == len(raster.values):
            raster.labels = list(map(as_text, times))
    raster = raster if transform.is_identity else _placed(raster, transform)
    return place_by_companions(raster, file, reading)


def _sidecars(file: File) -> dict[str, bytes]:
    """GDAL's own files beside a raster, less all in them that could name another file."""
    found = {key: file.companions[key].read_bytes() for key in file.companions.keys() & _SIDECARS}
    if found.get(".aux.xml"):
        root = ElementTree.fromstring(found[".aux.xml"])
        root[:] = [
            one for one in root if one.tag in _TAGS and not (one.tag == "Metadata" and one.attrib)
        ]
        for system in root.findall("SRS"):
            safe_crs(system.text)
        found[".aux.xml"] = ElementTree.tostring(root)
    return {key: part for key, part in found.items() if key != ".msk" or part[:4] in _TIFF}


def place_by_companions(raster: Raster, file: File, reading: Reading) -> Raster:
    """Give a raster the CRS and the place that it lacks, from a .prj and a world file."""
    from rasterio import Affine

    if raster.crs is None and ".prj" in file.companions:
        raster.crs = decode(file.companions[".prj"].read_bytes(), file.name, reading)
    world = next((file.companions[key] for key in WORLD_FILES if key in file.companions), None)
    if raster.origin is not None or world is None:
        return raster
    a, d, b, e, x, y = map(float, decode(world.read_bytes(), file.name, reading).split())
    return _placed(raster, Affine(a, b, x - (a + b) / 2, d, e, y - (d + e) / 2))


def _about(source: Any) -> tuple[str, ...]:
    tags = {key.lower(): text for key, text in (source.tags() | source.tags(1)).items()}
    texts = [source.units[0], tags.get("units"), tags.get("unit"), source.descriptions[0]]
    return tuple(filter(None, texts))


def _crs_text(crs: Any) -> str:
    """A code where there is one: GDAL and pyproj may word the same CRS differently."""
    code = crs.to_epsg(confidence_threshold=100)
    return f"EPSG:{code}" if code else str(crs.to_wkt(version="WKT2_2019"))


def _values(source: Any, name: str) -> Floats:
    from rasterio.enums import MaskFlags

    if "complex" in source.dtypes[0]:
        raise InputError(f"Counts must be real numbers, but {name!r} holds complex ones.")
    stored = source.read()
    values = stored.astype(np.float64, copy=False)
    for band, own, blank in zip(values, stored, source.nodatavals, strict=True):
        if blank is not None:
            with np.errstate(over="ignore"):
                band[own == (own.dtype.type(blank) if own.dtype.kind == "f" else blank)] = np.nan
    # An "alpha" mask is only GDAL's guess about a fourth band of bytes, which here is a time.
    if source.mask_flag_enums[0] == [MaskFlags.per_dataset]:
        values[:, source.read_masks(1) == 0] = np.nan
    values *= np.array(source.scales)[:, None, None]
    values += np.array(source.offsets)[:, None, None]
    return np.asarray(values)


def _placed(raster: Raster, transform: Any) -> Raster:
    width, skew, left, shear, height, top = transform[:6]
    if max(abs(skew), abs(shear)) > 1e-9 * abs(width) or not width * height:
        raise InputError(
            f"A raster's rows must run east to west, but {raster.name!r} is rotated. "
            "Straighten it with gdalwarp -r sum."
        )
    _, rows, cols = raster.values.shape
    raster.values = raster.values[:, :: -1 if height > 0 else 1, :: -1 if width < 0 else 1]
    raster.origin = (min(left, left + cols * width), max(top, top + rows * height))
    raster.step = (abs(width), abs(height))
    return raster
