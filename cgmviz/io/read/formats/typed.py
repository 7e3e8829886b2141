"""Tables from formats that know their columns' names and types, and may nest values."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cgmviz.io.read import limits
from cgmviz.io.read.content import SHAPE, Table, as_text, unique_names
from cgmviz.io.read.times.parsing import is_time
from cgmviz.io.read.values import lexicon, vocabulary
from cgmviz.io.read.values.numbers import is_number

_LISTS = (list, tuple, np.ndarray)
_DEEPEST = 3


def typed_table(
    name: str, frame: pd.DataFrame, crs: Any = None, beside: Mapping[str, Any] | None = None
) -> Table:
    """A table with plain values. A list of counts becomes columns such as "t[0]" and "t[1]".

    `beside` has whatever else the file holds, which may include the times of such lists.
    """
    frame = frame.set_axis(range(1, len(frame) + 1))
    names = [label if label == SHAPE else " ".join(as_text(label).split()) for label in frame]
    frame = frame.set_axis(unique_names(names), axis=1)
    for _ in range(_DEEPEST):
        frame = _unnested(name, frame, beside or {})
    for column, kind in frame.dtypes.items():
        if isinstance(kind, pd.CategoricalDtype):
            texts = [*map(as_text, kind.categories.tolist()), ""]
            frame[column] = pd.array(texts, dtype="str").take(frame[column].cat.codes.to_numpy())
        elif isinstance(kind, pd.StringDtype):
            frame[column] = frame[column].fillna("").astype("str").str.strip()
        elif column != SHAPE and kind.kind not in "fiuM":
            texts = ["" if isinstance(v, _LISTS) else as_text(v) for v in frame[column].tolist()]
            frame[column] = pd.array(texts, dtype="str")
    return Table(name, frame, crs)


def _unnested(name: str, frame: pd.DataFrame, beside: Mapping[str, Any]) -> pd.DataFrame:
    """A column for each entry of the lists and objects that are in `frame`."""
    loose = [key for key, kind in frame.dtypes.items() if kind == np.object_ and key != SHAPE]
    firsts = {key: next(iter(frame[key].dropna()), None) for key in loose}
    nested = [key for key in loose if isinstance(firsts[key], (*_LISTS, dict))]
    if not nested:
        return frame
    shared = {key: firsts[key] for key in nested if _is_shared(frame[key], firsts[key])}
    axes = {key: values for key, values in {**beside, **shared}.items() if _is_axis(key, values)}
    parts = []
    for key in frame:
        if key not in nested:
            parts.append(frame[[key]])
        elif key not in axes:
            parts.append(_spread(name, key, frame[key], axes))
    frame = pd.concat(parts, axis=1)
    return frame.set_axis(unique_names(list(frame)), axis=1)


def _is_shared(column: pd.Series, first: Any) -> bool:
    return all(isinstance(own, _LISTS) and list(own) == list(first) for own in column.dropna())


def _is_axis(key: str, values: Any) -> bool:
    """Whether a list holds the times of others."""
    if not isinstance(values, _LISTS) or len(values) < 2 or isinstance(values[0], (*_LISTS, dict)):
        return False
    texts = list(map(as_text, values))
    named = vocabulary.time_unit(key, strict=False) is not None or key == "labels"
    written = not any(map(is_number, texts)) or all(map(vocabulary.is_year, texts))
    return (named or written) and len(set(texts)) == len(texts) and all(map(is_time, texts))


def _spread(name: str, key: str, column: pd.Series, axes: Mapping[str, Any]) -> pd.DataFrame:
    records = [_entries(value) for value in column.tolist()]
    labels = list(dict.fromkeys(label for record in records for label in record))
    limits.check_table(name, len(records), len(labels))
    spread = pd.DataFrame(records, index=column.index, columns=labels)
    if labels != list(range(len(labels))):
        timed = all(is_time(str(label)) for label in labels)
        return spread.set_axis([f"{key}[{n}]" if timed else f"{key} {n}" for n in labels], axis=1)
    if vocabulary.says(key, lexicon.POSITION) and len(labels) <= 4:
        # As text, the pair is taken up like any other "60.17, 24.94".
        pairs = spread.iloc[:, :2].astype("str").agg(", ".join, axis=1)
        return pd.DataFrame({key: ("[" + pairs + "]").where(column.notna(), "")})
    texts = [as_text(v) for v in spread.head(20).to_numpy().ravel() if not isinstance(v, _LISTS)]
    if not labels or not any(map(is_number, texts)):
        return pd.DataFrame({key: ""}, index=column.index)
    axis = next((k for k, values in axes.items() if len(values) == len(labels)), None)
    unit = vocabulary.time_unit(axis or "", strict=False)
    stem = f"{unit} " if unit in ("hour", "day", "week", "month") else ""
    times = [stem * is_number(t) + t for t in map(as_text, labels if axis is None else axes[axis])]
    return spread.set_axis([f"{key}[{time}]" for time in times], axis=1)


def _entries(value: Any) -> dict[Any, Any]:
    """An object as it is, a list by position, and a list of [time, count] or the like by time."""
    if not isinstance(value, _LISTS):
        return value if isinstance(value, dict) else {}
    pairs = [list(item.values()) if isinstance(item, dict) else item for item in value]
    if all(isinstance(pair, _LISTS) and len(pair) == 2 for pair in pairs):
        timed = {as_text(time): count for time, count in pairs if np.ndim(time) == 0}
        if len(timed) == len(pairs) and all(is_time(time) and "." not in time for time in timed):
            return timed
    return dict(enumerate(value))
