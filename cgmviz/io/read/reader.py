"""`read`, the one entry to all of this package."""

import inspect
import warnings
from typing import Any

from cgmviz.io.read.options import OPTIONS, Options, Reading
from cgmviz.io.read.steps import read_into
from cgmviz.model import Snapshots
from cgmviz.text import listed


class ReadWarning(UserWarning):
    """The files were read, but the result may be wrong. The message gives the remedy."""


def read(*paths: Any, **options: Any) -> Snapshots:
    r"""Read counts per cell and time from tables, rasters, maps or GPS tracks.

    Places, times and counts are detected, as is any option that is None. Where the data can be
    read in several ways and none is clearly right, the error names the options that settle it.

    Parameters
    ----------
    *paths : path, open file, DataFrame, GeoDataFrame, xarray object, or a list of them
        Files, folders or archives. Give a table together with the map that has its ids.
    **options
        Any other keyword is refused.

    Returns
    -------
    Snapshots
        Its `notes` list all that was assumed or repaired. Those that start with "Warning:" come
        first, and are also issued as a `ReadWarning`.

    Raises
    ------
    InputError
        If the data cannot be read, or can be read in several ways.

    Examples
    --------
    >>> import io
    >>> data = read(io.StringIO("x;y;H7;H8;H9\n0;0;1,5;;1,5\n1;0;3;2;0,5\n"))
    >>> data.timeline.labels, data.counts[0].tolist(), data.missing[1].tolist()
    (('07:00', '08:00', '09:00'), [1.5, 3.0], [True, False])
    """
    sources = [one for p in paths for one in (p if isinstance(p, list | tuple) else [p])]
    data = read_into(reading := Reading(Options.of(options)), sources)
    for doubt in reading.doubts:
        warnings.warn(doubt.advice, ReadWarning, stacklevel=2)
    return data


def _show_options(function: Any) -> None:
    """Put each option in the signature and the docstring, for `help`, editors and the manual."""
    paths, others = (signature := inspect.signature(function)).parameters.values()
    named = [inspect.Parameter(name, paths.KEYWORD_ONLY, default=None) for name in OPTIONS]
    function.__signature__ = signature.replace(parameters=[paths, *named, others])
    kinds = {"several": "str or list of str", "list": "list", "number": "number", "pairs": "dict"}
    lines = ""
    for name, option in OPTIONS.items():
        kind = f"{{{listed(option.values)}}}" if option.values else kinds.get(option.kind, "str")
        lines += f"{name} : {kind}, optional\n    {option.help}\n"
    function.__doc__ = (inspect.getdoc(function) or "").replace("**options", f"{lines}**options")


_show_options(read)
