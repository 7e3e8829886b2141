"""Turns bytes into text."""

import chardet

from cgmviz.io.read.options import Reading

# Each further one makes short files harder to tell. Big5 and Thai would claim Western headers.
_ENCODINGS = [
    *("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp932", "euc_jp", "cp949", "gb18030"),
]


def encoding_of(content: bytes, name: str, reading: Reading) -> str:
    if reading.options.encoding:
        return reading.options.encoding
    found = chardet.detect(
        content, max_bytes=len(content) + 1, include_encodings=_ENCODINGS, compat_names=False
    )
    if not (encoding := found["encoding"] or "utf-8").startswith(("ascii", "utf")):
        reading.found["encoding"] = encoding
        reading.note(f"{name!r} is not UTF-8, and was read as {encoding}; `encoding` changes that.")
    return encoding


def decode(content: bytes, name: str, reading: Reading) -> str:
    return (
        content.decode(encoding_of(content, name, reading)).replace("\ufeff", "").rstrip("\x1a\0")
    )
