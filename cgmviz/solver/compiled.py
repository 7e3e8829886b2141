"""The optional C kernels, which hatch_build.py compiles. Each has a stand-in in NumPy or SciPy."""

import ctypes
import hashlib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

_POINTER, _WHOLE = ctypes.c_void_p, ctypes.c_int64
_PRODUCT = [_POINTER, _WHOLE, *[_POINTER] * 3, _WHOLE, _POINTER, _POINTER]
_ARGUMENTS = {
    "horner": [_POINTER, _POINTER, _WHOLE, _POINTER],
    "series": [*[_POINTER] * 4, ctypes.c_double, _WHOLE, _POINTER, _POINTER],
    "there_and_back_float32": _PRODUCT,
    "there_and_back_float64": _PRODUCT,
    "log_block": [_POINTER, _WHOLE, _WHOLE],
}


@cache
def library() -> Any:
    """The library that was built from today's sources, or None."""
    folder = Path(__file__).parent
    sources = b"".join(path.read_bytes() for path in sorted(folder.rglob("*.[ch]")))
    try:
        loaded = ctypes.CDLL(
            str(folder / f"compiled-{hashlib.sha256(sources).hexdigest()[:12]}.so")
        )
    except OSError:
        return None
    for name, arguments in _ARGUMENTS.items():
        function = getattr(loaded, name)
        function.argtypes, function.restype = arguments, _WHOLE
    return loaded


def call(name: str, *arguments: Any) -> int:
    """Call a kernel. Arrays must be contiguous, and of the type that it declares."""
    given = [_address(one) if isinstance(one, np.ndarray) else one for one in arguments]
    if (status := getattr(library(), name)(*given)) < 0:
        raise MemoryError
    return int(status)


def _address(array: np.ndarray) -> int:
    # NumPy's own way takes as long as a small product, but only it accepts read-only arrays.
    if array.flags.writeable:
        return ctypes.addressof(ctypes.c_char.from_buffer(array.data))
    return array.ctypes.data
