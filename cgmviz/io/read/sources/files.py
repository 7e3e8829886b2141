"""Gathers the files to read, unpacking archives into a private folder."""

import bz2
import gzip
import io
import lzma
import os
import re
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO, Any

from cgmviz.errors import InputError
from cgmviz.io.read import limits

WORLD_FILES = (".tfw", ".tifw", ".pgw", ".pngw", ".jgw", ".jpgw", ".jpegw", ".wld")
# These follow a raster's whole name, as in pop.tif.aux.xml.
_APPENDED = (".aux.xml", ".aux.json", ".msk")
COMPANIONS = (".dbf", ".shx", ".prj", ".cpg", *WORLD_FILES, *_APPENDED)
_PICTURES = (".png", ".jpg", ".jpeg")
_ARCHIVES = (".zip", ".gz", ".bz2", ".xz", ".tar", ".tgz")
DATA_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".tab", ".dat", ".xlsx", ".xlsm", ".xls", ".parquet", ".pq"),
    *(".geoparquet", ".geojson", ".json", ".gpkg", ".shp", ".tif", ".tiff", ".asc", ".nc"),
    *(".nc4", ".npy", ".npz", *_ARCHIVES),
    *(".topojson", ".jsonl", ".ndjson", ".fgb", ".gpx", ".plt", ".cdf", *_PICTURES),
)
_STREAMS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_PROSE = re.compile(r"(read_?me|licen[cs]e|copying|changelog|citation|metadata)\b", re.IGNORECASE)
_SIDECARS = (".qpj", ".sbn", ".sbx", ".qix", ".qmd", ".qml", ".xml", ".ovr", ".md", ".pdf")
_DAMAGED = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, OSError)
_MAX_DEPTH = 3


@dataclass(frozen=True)
class NamedBytes:
    """A file that came as bytes. Its name is only a label, and never becomes a path."""

    name: str
    content: bytes


@dataclass
class File:
    """One data file. `companions` holds its .prj and the like, by suffix.

    `folders` are those that it lay in, which a shortened `name` no longer shows.
    """

    name: str
    path: Path
    companions: dict[str, Path] = field(default_factory=dict)
    folders: tuple[str, ...] = ()

    @property
    def suffix(self) -> str:
        return _suffix(self.name)

    @property
    def stem(self) -> str:
        return self.name[: len(self.name) - len(self.suffix)]

    def head(self, size: int = 512) -> bytes:
        with self.path.open("rb") as stream:
            return stream.read(size)

    @contextmanager
    def isolated(self, suffix: str, *companions: str) -> Iterator[Path]:
        """A copy under a plain name, in a folder where a library finds only these companions."""
        with tempfile.TemporaryDirectory(prefix="cgmviz-") as folder:
            for ending in self.companions.keys() & companions:
                shutil.copyfile(self.companions[ending], Path(folder, f"data{ending}"))
            yield shutil.copyfile(self.path, Path(folder, f"data{suffix}"))


def _suffix(name: str) -> str:
    return next(filter(name.lower().endswith, _APPENDED), PurePosixPath(name).suffix.lower())


def gather(sources: list[Any], folder: Path) -> list[File]:
    """The data files among paths, folders and uploads, and inside their archives."""
    store = _Store(folder)
    given = [file for source in sources for file in _given(source, store)]
    names = [file.name for file in given]
    for file, source in zip(given, names, strict=True):
        if names.count(source) > 1 and folder not in file.path.parents:
            file.name = f"{file.path.resolve().parent.name}/{source}"
    files = [inner for file in given for inner in _unpacked(file, store, 0)]
    return _with_companions(files)


class _Store:
    """Writes files under names of its own, within one budget for these and for folders' files."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.files, self.size = folder, 0, 0

    def expect(self, name: str, size: int) -> None:
        what = f"The unpacked size of {name!r}"
        limits.check_bytes(what, self.size + size, limits.MAX_UNPACKED_BYTES)

    def admit(self, file: File, folder: str) -> File:
        """Count a file that stays in its folder. An archive's size counts as it is unpacked."""
        size = file.path.stat().st_size
        limits.check_bytes(repr(file.name), size, limits.MAX_FILE_BYTES)
        self._count()
        self.expect(folder, size)
        self.size += size * (file.suffix not in _ARCHIVES)
        return file

    def _count(self) -> None:
        self.files += 1
        limits.check("files", self.files, limits.MAX_FILES, "Merge them into fewer tables.")

    def keep(self, name: str, stream: IO[bytes]) -> File:
        self._count()
        path = self.folder / str(self.files)
        with stream, path.open("wb") as copy:
            while block := stream.read(2**20):
                self.expect(name, len(block))
                self.size += copy.write(block)
        label = name.replace("\\", "/")
        return File(label, path, folders=PurePosixPath(label).parent.parts)


def _given(source: Any, store: _Store) -> Iterator[File]:
    if isinstance(source, NamedBytes):
        limits.check_bytes(repr(source.name), len(source.content), limits.MAX_FILE_BYTES)
        yield store.keep(source.name, io.BytesIO(source.content))
        return
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            "read takes paths, open files, DataFrames and xarray objects, but got "
            f"{type(source).__name__}. Build cg.Snapshots from plain arrays."
        )
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's raises on "~counts.csv")
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        inside = (File(str(p.relative_to(path)), p) for p in path.rglob("*") if p.is_file())
        admitted = [store.admit(file, path.name) for file in inside if _is_wanted(file.name)]
        files = sorted(admitted, key=lambda file: file.path)
    elif os.path.isfile(path):  # noqa: PTH113
        files = [File(path.name, path)]
        if files[0].suffix in (".shp", ".asc", ".tif", ".tiff", *_PICTURES):
            for suffix in COMPANIONS:
                stem = path.name if suffix in _APPENDED else path.stem
                beside = (path.with_name(stem + ending) for ending in (suffix, suffix.upper()))
                if found := next(filter(Path.is_file, beside), None):
                    files[0].companions[suffix] = found
    else:
        remedy = "Download it first." if "://" in str(source) else "Check the path."
        raise InputError(f"There is no file {str(source)[:200]!r}. {remedy}")
    for file in files:
        limits.check_bytes(repr(file.name), file.path.stat().st_size, limits.MAX_FILE_BYTES)
        file.folders = file.path.absolute().parent.parts
        yield file


def _is_wanted(name: str) -> bool:
    """Whether a file in an archive or folder may hold data."""
    path = PurePosixPath(name.replace("\\", "/"))
    if path.name.startswith((".", "~$")) or "__MACOSX" in path.parts:
        return False
    return _suffix(path.name) in DATA_SUFFIXES + COMPANIONS and not _is_prose(path)


def _is_prose(path: PurePosixPath) -> bool:
    plain = path.suffix.lower() in (".txt", ".json", "")
    return plain and bool(_PROSE.match(path.name.replace("_", " ")))


def _unpacked(file: File, store: _Store, depth: int) -> list[File]:
    head = file.head()
    try:
        if head.startswith(b"PK\x03\x04"):
            inner = _unzipped(file, store)
        elif head[257:263] in (b"ustar\0", b"ustar "):
            inner = _untarred(file, store)
        elif opener := next((o for magic, o in _STREAMS.items() if head.startswith(magic)), None):
            name = re.sub(r"\.(gz|bz2|xz)$", "", file.name, flags=re.IGNORECASE)
            inner = [store.keep(name, opener(file.path))]
        else:
            inner = None
    except (*_DAMAGED, NotImplementedError, RuntimeError, UnicodeError) as error:
        raise InputError(
            f"{file.name!r} could not be unpacked: it is cut short, damaged or has a password. "
            "Download it again, or unpack it yourself."
        ) from error
    if inner is None:
        return [file]
    if depth == _MAX_DEPTH:
        raise InputError(f"{file.name!r} lies {depth} archives deep. Unpack it yourself first.")
    return [found for member in inner for found in _unpacked(member, store, depth + 1)]


def _unzipped(file: File, store: _Store) -> list[File] | None:
    """The members of a zip, or None if the zip is itself a workbook or a NumPy file."""
    with zipfile.ZipFile(file.path) as archive:
        members = archive.infolist()
        store.expect(file.name, sum(member.file_size for member in members))
        if "xl/workbook.xml" in archive.namelist() or file.suffix == ".npz":
            return None
        wanted = [m for m in members if not m.is_dir() and _is_wanted(m.filename)]
        # A link's content is the path that it points to, which is not data.
        plain = [m for m in wanted if (m.external_attr >> 16) & 0o170000 != 0o120000]
        return [store.keep(f"{file.stem}/{m.filename}", archive.open(m)) for m in plain]


def _untarred(file: File, store: _Store) -> list[File]:
    found = []
    with tarfile.open(file.path, "r:") as archive:
        for member in archive:
            if member.isfile() and _is_wanted(member.name):
                stream = archive.extractfile(member)
                found += [store.keep(f"{file.stem}/{member.name}", stream)] if stream else []
    return found


def _with_companions(files: list[File]) -> list[File]:
    main = [file for file in files if file.suffix not in COMPANIONS + _SIDECARS]
    main = [file for file in main if not _is_prose(PurePosixPath(file.name))] or main
    main = [file for file in main if file.suffix not in _PICTURES] or main  # They are previews.
    parts = {(f.stem.lower(), f.suffix): f.path for f in files if f.suffix in COMPANIONS}
    for file in main:
        for suffix in COMPANIONS:
            if path := parts.get(
                ((file.name if suffix in _APPENDED else file.stem).lower(), suffix)
            ):
                file.companions[suffix] = path
    if not main:
        remedy = "A Shapefile needs its .shp too." if parts else "Add a table, raster or map."
        raise InputError(f"None of the files holds data that cgmviz reads. {remedy}")
    _shorten(main)
    return main


def _shorten(files: list[File]) -> None:
    """Drop folders from the names, unless they tell files apart."""
    bases = [PurePosixPath(file.name).name for file in files]
    if len(set(bases)) == len(bases):
        for file, base in zip(files, bases, strict=True):
            file.name = base
    elif len({file.name for file in files}) < len(files):
        twice = next(base for base in bases if bases.count(base) > 1)
        raise InputError(f"Two of the files are called {twice!r}. Remove or rename one.")
