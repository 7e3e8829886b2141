"""One module for each file format. A file's first bytes, not its name, say which it is."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from json import JSONDecodeError

from cgmviz.errors import InputError
from cgmviz.io.read.content import Content
from cgmviz.io.read.formats.decoding import decode
from cgmviz.io.read.options import Reading
from cgmviz.io.read.sources.files import File

_SIGNATURES = {
    (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"): "geotiff",
    (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"): "netcdf",
    (b"\x93NUMPY",): "numpy_arrays",
    (b"fgb\x03fgb",): "layers",
    (b"\x89PNG", b"\xff\xd8\xff"): "picture",
    (b"PAR1",): "parquet",
    (b"SQLite format 3\0",): "geopackage",
    (b"\0\0\x27\x0a",): "layers",
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "workbook",
}
_FOREIGN = (b"%PDF", b"GIF8", b"7z\xbc", b"Rar!", b"\x80\x04", b"\x80\x05")
_BINARY = (".tif", ".tiff", ".nc", ".npy", ".npz", ".gpkg", ".shp", ".parquet", ".fgb")
_FORMS = "CSV, xlsx, Parquet, GeoJSON, GeoPackage, Shapefile, GPX, GeoTIFF, NetCDF, NumPy or PNG"


def format_of(file: File) -> str:
    """The name of the module that reads a file, or "text"."""
    head = file.head()
    if head.startswith(b"PK") and file.suffix == ".npz":
        return "numpy_arrays"
    return next((name for marks, name in _SIGNATURES.items() if head.startswith(marks)), "text")


def load(file: File, reading: Reading) -> Sequence[Content]:
    """The tables and rasters in a file."""
    name = format_of(file)
    with explained(file):
        if name == "text":
            return _load_text(file, reading)
        return list(import_module(f"{__name__}.{name}").load(file, reading))


def check_self_contained(file: File) -> None:
    """Refuse a file that would make a library open another."""
    name = format_of(file)
    if name in ("geopackage", "netcdf"):
        with explained(file):
            import_module(f"{__name__}.{name}").check_self_contained(file)


@contextmanager
def explained(file: File) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, ImportError):
        raise
    except UnicodeError as error:
        raise InputError(
            f"{file.name!r} is damaged, or its text is not in the encoding that was expected. "
            "Pass `encoding`, such as 'cp932' or 'cp1252', or save it as UTF-8."
        ) from error
    except Exception as error:
        # Each library has errors of its own for a damaged file, and they share no base class.
        # Their words are for programmers, who find them in the error's cause.
        where = f" at line {error.lineno:,}" if isinstance(error, JSONDecodeError) else ""
        raise InputError(
            f"{file.name!r} could not be read{where}, and may be damaged or cut short. "
            "Download or export it again."
        ) from error


def _load_text(file: File, reading: Reading) -> Sequence[Content]:
    from cgmviz.io.read.formats import delimited, geojson, geotiff, tracks

    foreign = file.suffix in _BINARY or file.head().startswith(_FOREIGN)
    text = "\0" if foreign else decode(file.path.read_bytes(), file.name, reading)
    start = text[:4096].lstrip()
    if not start and not text.strip():
        raise InputError(f"{file.name!r} is empty. Export it again.")
    if tracks.is_gpx(start):
        return tracks.load_gpx(text, file)
    if tracks.is_plt(start):
        return tracks.load_plt(text, file)
    if "\0" in start or re.match(r"<[?!]|<\w[^>]*>\s*<", start):
        kind = "holds bytes that are not text" if "\0" in start else "is a web page or XML"
        raise InputError(
            f"{file.name!r} {kind}: it is damaged, or not in a form that cgmviz reads. Save it as "
            f"{_FORMS}."
        )
    if re.match(r'(CHARSET|AXIS-VERSION|MATRIX)="', start):
        raise InputError(
            f"{file.name!r} is a PC-Axis file. Download the table as CSV or JSON-stat."
        )
    if json := re.match(r'((?:(?:```|//).*\s+)*)(?:\{\s*["}]|\[\s*[\[{])', start):
        return geojson.load(text.lstrip().removeprefix(json[1]).rstrip("` \r\n"), file.name)
    if re.match(r"(ncols|nrows)\s+\d", start, re.IGNORECASE):
        return geotiff.load_ascii(text, file, reading)
    return delimited.load(text, file.name, reading)
