"""Methods from users' own files and packages."""

import os
import sys
import warnings
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from cgmviz.errors import InputError
from cgmviz.methods.base import Method
from cgmviz.methods.registry import METHODS, format_method, register

ENTRY_POINTS = "cgmviz.methods"
PLUGINS_VARIABLE = "CGMVIZ_PLUGINS"


def load_plugins(sources: Iterable[str | os.PathLike[str]] = ()) -> None:
    """Register the methods in users' own code. Loading the same code again changes nothing.

    Each source is the path of a Python file, or the name of a module. Those that the environment
    variable `CGMVIZ_PLUGINS` lists are loaded too, and the variable is extended, so that worker
    processes find them. So is every entry point of the group `cgmviz.methods`.
    """
    _load_entry_points()
    listed = filter(None, os.environ.get(PLUGINS_VARIABLE, "").split(os.pathsep))
    names = (os.fspath(source) for source in (*listed, *sources))
    found = dict.fromkeys(str(Path(one).resolve()) if one.endswith(".py") else one for one in names)
    for source in found:
        try:
            module = _import_file(Path(source)) if source.endswith(".py") else import_module(source)
            _register_all(module)
        except Exception as error:
            raise InputError(f"The plug-in {source} did not load. {_reason(error)}") from error
    if found:
        os.environ[PLUGINS_VARIABLE] = os.pathsep.join(found)


def source_of_plugin(kind: type[Method]) -> str | None:
    """What `--plugin` needs to find this method, if it is not there without."""
    listed = os.environ.get(PLUGINS_VARIABLE, "").split(os.pathsep)
    names = (Path(one).name for one in listed if one)
    return next((one for one in names if one.removesuffix(".py") == kind.__module__), None)


@cache
def _load_entry_points() -> None:
    for entry in entry_points(group=ENTRY_POINTS):
        try:
            _register_all(entry.load())
        except Exception as error:  # Nobody asked for it, so it must not stop the other methods.
            warnings.warn(f"The plug-in {entry.value} was left out. {_reason(error)}", stacklevel=1)


def _import_file(path: Path) -> Any:
    """By its own name, so that its methods can be pickled, and imported by printed code."""
    if not path.is_file():
        raise InputError("There is no such file. Check the path.")
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    spec = find_spec(path.stem) if path.stem.isidentifier() else None
    if spec is None or Path(spec.origin or "").resolve() != path:
        raise InputError(
            f"Python cannot import it as {path.stem!r}, which is taken or is no module's name. "
            "Rename it, for example to my_methods.py."
        )
    return import_module(path.stem)


def _register_all(source: Any) -> None:
    """Register a method class, or each one with a key of its own that a module holds."""
    members = [source] if isinstance(source, type) else vars(source).values()
    classes = (one for one in members if isinstance(one, type) and issubclass(one, Method))
    kinds = [
        one for one in classes if "key" in vars(one) and not one.__module__.startswith("cgmviz.")
    ]
    if not kinds:
        raise InputError("It holds no subclass of Method with a key of its own.")
    for kind in kinds:
        if METHODS.get(kind.key, kind) is not kind:
            raise InputError(f"The key {kind.key!r} is taken. Give {kind.__name__} one of its own.")
        format_method(kind())  # Pages build each method with its defaults, and put it in a link.
        register(kind)


def _reason(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
