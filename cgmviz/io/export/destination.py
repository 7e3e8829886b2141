"""The file that an export goes to. A failed write leaves any earlier file as it was."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from cgmviz.errors import InputError

FilePath = str | PathLike[str]
_Format = TypeVar("_Format")

# Finished files that wait beside their targets for the end of `together`.
_waiting: ContextVar[dict[Path, Path] | None] = ContextVar("waiting", default=None)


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

    The block must raise an `OSError` if the draft is not whole, which not every library does by
    itself. The draft's name is plain, since GDAL and FFmpeg read meanings into some characters.
    """
    with together(), _named_in_errors(path), TemporaryDirectory(prefix="cgmviz-") as folder:
        draft = Path(folder, f"draft{Path(path).suffix.lower()}")
        yield draft
        _copy_beside(draft, Path(path).resolve())


@contextmanager
def together() -> Iterator[None]:
    """Replace none of the files written in this block until all of them are whole."""
    if _waiting.get() is not None:
        yield
        return
    waiting: dict[Path, Path] = {}
    token = _waiting.set(waiting)
    try:
        yield
        for copy, target in waiting.items():
            with _named_in_errors(target):
                copy.replace(target)
    finally:
        _waiting.reset(token)
        for copy in waiting:
            copy.unlink(missing_ok=True)


@contextmanager
def as_write_errors(*kinds: type[Exception]) -> Iterator[None]:
    """Raise a library's own errors of writing as the `OSError` that `draft_of` expects."""
    try:
        yield
    except kinds as error:
        raise OSError(str(error)) from error


def _copy_beside(draft: Path, target: Path) -> None:
    """Only a rename within one folder cannot be stopped half-way."""
    waiting, copy = _waiting.get(), target.with_name(f".cgmviz-{uuid.uuid4().hex}")
    assert waiting is not None
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    try:
        shutil.copyfile(draft, copy)
        if target.exists():
            shutil.copymode(target, copy)
    except BaseException:
        copy.unlink(missing_ok=True)
        raise
    waiting[copy] = target


@contextmanager
def _named_in_errors(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        refused = isinstance(error, PermissionError)
        failure = (PermissionError if refused else OSError)(
            f"Could not write {os.fspath(path)} ({error.strerror or error}). Any earlier file of "
            "that name is as it was. "
            + ("Close it, or choose another place." if refused else "Check that the disk has room.")
        )
        failure.errno = error.errno
        raise failure from error
