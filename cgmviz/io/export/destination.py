"""The file that an export goes to."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from cgmviz.errors import InputError

FilePath = str | PathLike[str]
_Format = TypeVar("_Format")


def format_of(path: FilePath, formats: Mapping[str, _Format]) -> _Format:
    """The entry of `formats` for the extension of `path`, which must be a place for a file."""
    path = Path(path)
    if path.suffix.lower() not in formats:
        raise InputError(
            f"The output's name must end in {' or '.join(formats)}, but got {path.name!r}. "
            "The ending chooses the format."
        )
    if not path.parent.is_dir():
        raise InputError(f"The output's folder {str(path.parent)!r} does not exist. Create it.")
    if path.is_dir():
        raise InputError(f"The output {str(path)!r} is a folder. Choose another name.")
    return formats[path.suffix.lower()]


@contextmanager
def draft_of(path: FilePath) -> Iterator[Path]:
    """A file to write that becomes `path` if the block succeeds, so a failure loses nothing.

    Its name is plain, since GDAL and FFmpeg read meanings into some characters.
    """
    with TemporaryDirectory(prefix="cgmviz-") as folder:
        draft = Path(folder, f"draft{Path(path).suffix.lower()}")
        yield draft
        try:
            _put_in_place(draft, Path(path).resolve())
        except OSError as error:
            raise type(error)(error.errno, error.strerror, os.fspath(path)) from error


def _put_in_place(draft: Path, target: Path) -> None:
    """Only a rename within one folder cannot be stopped half-way."""
    beside = target.with_name(f".cgmviz-{uuid.uuid4().hex}")
    try:
        shutil.copyfile(draft, beside)
        if target.exists():
            if not os.access(target, os.W_OK):
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
            shutil.copymode(target, beside)
        beside.replace(target)
    finally:
        beside.unlink(missing_ok=True)
