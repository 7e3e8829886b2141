"""Turns bytes into text."""

import codecs
import re

from cgmviz.errors import InputError
from cgmviz.io.options import Reading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = ["cp1252", "cp932", "cp949", "gb18030", "euc_jp", "big5", "cp1250", "cp1251"]
# Text in these scripts is recognised by its commonest characters, even from one short header.
_SCRIPTS = {
    "cp949": ("euc_kr", re.compile("[가-힣]")),
    "cp932": ("cp932", re.compile("[\u3000-ヿ一-鿿！-～]")),
}


def decode(content: bytes, name: str, reading: Reading) -> str:
    """The text of a file, in the encoding that it marks, or else the likeliest."""
    encoding = (
        reading.options.encoding or _marked(content) or guess_encoding(content, name, reading)
    )
    try:
        text = content.decode(encoding)
    except (LookupError, UnicodeError) as error:
        raise InputError(
            f"{name!r} cannot be read as {encoding[:40]} text. Pass the right encoding "
            "(--encoding), such as 'cp932' or 'cp1252', or save it as UTF-8."
        ) from error
    return text.replace("\ufeff", "").rstrip("\x1a\0")


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2], content[1:400:2]
    if len(content) % 2 == 0 and odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if len(content) % 2 == 0 and even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _fits(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def guess_encoding(content: bytes, name: str, reading: Reading) -> str:
    """The likeliest encoding of text that does not declare one."""
    if content.isascii() or _fits(content, "utf-8"):
        return "utf-8"
    lines = (line for line in content[: 2**24].splitlines() if not line.isascii())
    sample = b"\n".join(line for line, _ in zip(lines, range(300), strict=False))
    encoding = _by_script(sample)
    if encoding is None or not _fits(content, encoding):
        from charset_normalizer import from_bytes

        ranked = [match.encoding for match in from_bytes(sample, cp_isolation=_LEGACY)]
        encoding = next((one for one in ranked if _fits(content, one)), "latin-1")
    reading.found["encoding"] = encoding
    reading.note(f"{name!r} is not UTF-8, and was read as {encoding}.")
    return encoding


def _by_script(sample: bytes) -> str | None:
    runs = re.findall(rb"[\x80-\xff]+", sample)
    # In Western text, accents stand alone among plain letters; CJK text has long runs of bytes.
    if all(len(run) < 3 for run in runs) and not re.search(rb"[\x81-\x8f]", sample):
        lone = any(len(run) == 1 for run in runs)
        if lone or re.search(rb"[A-Za-z][\x80-\xff]", sample):
            return "cp1252"
    for encoding, (common, script) in _SCRIPTS.items():
        if _fits(sample, common):
            signs = [sign for sign in sample.decode(common) if not sign.isascii()]
            if sum(bool(script.match(sign)) for sign in signs) >= 0.9 * len(signs):
                return encoding
    return None
