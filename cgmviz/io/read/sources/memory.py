"""Data that is already in memory: pandas and xarray objects, and open files."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.content import SHAPE, Content, Table, as_text
from cgmviz.io.read.formats.typed import typed_table
from cgmviz.io.read.options import Reading
from cgmviz.io.read.sources import converted
from cgmviz.io.read.sources.files import NamedBytes
from cgmviz.io.read.values.vocabulary import is_year


def is_held(source: Any) -> bool:
    xarray = sys.modules.get("xarray")
    labelled = (xarray.DataArray, xarray.Dataset, xarray.DataTree) if xarray else ()
    return isinstance(source, (pd.DataFrame, pd.Series, *labelled))


def as_stored(source: Any) -> Any:
    """An open file's content from where it stands, under its own name; anything else as it is."""
    if not callable(getattr(source, "read", None)):
        return source
    name = getattr(source, "name", None)
    name = PurePath(name).name if isinstance(name, str | PurePath) and name else "the open file"
    try:
        start = source.tell() if getattr(source, "seekable", bool)() else None
        content = source.read(limits.MAX_FILE_BYTES + 1)
        if start is not None:  # So that the same call, with the answer to a question, works.
            source.seek(start)
        return NamedBytes(name, content.encode() if isinstance(content, str) else bytes(content))
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"{name!r} could not be read ({error}). Pass its path, or open it with mode 'rb'."
        ) from error


def contents(sources: Sequence[Any], reading: Reading) -> list[Content]:
    """The tables and rasters in objects, which are named by their kind and position."""
    items: list[Content] = []
    for number, source in enumerate(sources):
        laps, letter = divmod(number, 26)
        name = type(source).__name__ + f" {chr(65 + letter) * (laps + 1)}" * (len(sources) > 1)
        if isinstance(source, pd.DataFrame | pd.Series):
            items.append(_table(source, name))
        else:
            items += _cubes(source, name, reading)
    if len(sources) == 1 and converted.record_of(sources[0]):
        own = {key: sources[0].attrs.get(key) for key in ("unit", "time_unit")}
        told = {key: getattr(reading.options, key) or text for key, text in own.items()}
        reading.options = replace(reading.options, **told)
        if (cells := converted.recorded_cells(sources[0])) is not None:
            frame = pd.DataFrame({"cell": cells.ids, SHAPE: cells.polygons})
            items.append(typed_table("its record of the cells", frame, cells.crs))
    return items


def _table(source: pd.DataFrame | pd.Series, name: str) -> Table:
    if isinstance(source, pd.Series):
        mapped = source.dtype.name == "geometry"
        source = source.to_frame("geometry" if mapped else source.name or "count")
    limits.check_table(name, *source.shape)
    outlines = [key for key, kind in source.dtypes.items() if kind.name == "geometry"]
    active = getattr(source, "active_geometry_name", None) or next(iter(outlines), None)
    frame = pd.DataFrame(source).drop(columns=outlines)
    frame.attrs = {}
    frame.columns = [_heading(label) for label in frame.columns]
    index = source.index
    numbered = index.nlevels == 1 and index.name is None and index.dtype.kind in "iu"
    frame = frame.reset_index(drop=True)
    # Numbers with no name are what filtering and sorting leave behind, unless they are years.
    if not numbered or (len(index) > 1 and all(map(is_year, map(str, index[:200])))):
        for level in reversed(range(index.nlevels)):
            usual = {"O": "id", "M": "time", "i": "year"}.get(index.dtype.kind, "")
            label = _heading(index.names[level]) or usual * (index.nlevels == 1)
            if label not in frame or not label:
                frame.insert(0, label, index.get_level_values(level), allow_duplicates=True)
    if active is not None:
        frame[SHAPE] = np.asarray(source[active].array, dtype=object)
    return typed_table(name, frame, None if active is None else source[active].array.crs)


def _heading(label: Any) -> str:
    """A column's label as text: a date in full, and the levels of a hierarchy in turn."""
    return " ".join(map(as_text, label if isinstance(label, tuple) else [label])).strip()


def _cubes(source: Any, name: str, reading: Reading) -> Sequence[Content]:
    import xarray

    from cgmviz.io.read.formats.cubes import from_groups

    if isinstance(source, xarray.DataArray):
        source = source.to_dataset(name=as_text(source.name) or "values")
    groups: Any = source.to_dict() if isinstance(source, xarray.DataTree) else {"/": source}
    # An object that was opened undecoded still has its fill values and scales to be applied.
    raw: dict[str, Any] = {"decode_times": False, "decode_timedelta": False, "decode_coords": False}
    for path, own in groups.items():
        zoned = {key: own[key] for key in own.coords if getattr(own[key].dtype, "tz", None)}
        groups[path] = xarray.decode_cf(own.drop_vars(list(zoned)), **raw).assign_coords(zoned)
    return from_groups(groups, name, reading)
