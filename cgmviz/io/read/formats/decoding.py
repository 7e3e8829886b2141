"""Turns bytes into text."""

import codecs
import re
from collections.abc import Collection

from cgmviz.errors import InputError
from cgmviz.io.read.options import Reading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = ["cp1252", "cp932", "cp949", "gb18030", "euc_jp", "big5", "cp1250", "cp1251"]
# Too like the others to be told from the text alone.
_RARER = ["cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874", "cp850", "cp852", "cp866"]
# Windows' numbers that Python lacks, and names whose Windows form has more characters.
_CODE_PAGES = {"65001": "utf-8", "54936": "gb18030", "20866": "koi8-r", "10000": "mac-roman"}
_CODE_PAGES |= {"sjis": "cp932", "shift_jis": "cp932", "euc-kr": "cp949", "gb2312": "gb18030"}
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
            f"{name!r} cannot be read as {encoding[:40]} text. Pass the right `encoding`, "
            "such as 'cp932' or 'cp1252', or save it as UTF-8."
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


def fits(content: bytes, encoding: str) -> bool:
    return _tried(content, encoding) is not None


def guess_encoding(content: bytes, name: str, reading: Reading) -> str:
    """The likeliest encoding of text that does not declare one."""
    if content.isascii() or fits(content, "utf-8"):
        return "utf-8"
    if name in reading.encodings:
        return reading.encodings[name]
    lines = (line for line in content[: 2**24].splitlines() if not line.isascii())
    sample = b"\n".join(line for line, _ in zip(lines, range(300), strict=False))
    encoding = _by_script(sample)
    if encoding is None or not fits(content, encoding):
        from charset_normalizer import from_bytes

        ranked = [match.encoding for match in from_bytes(sample, cp_isolation=_LEGACY)]
        encoding = next((one for one in ranked if fits(content, one)), "latin-1")
    reading.encodings[name] = encoding
    return encoding


def encoding_by_words(content: bytes, words: Collection[str], guessed: str) -> str:
    """The encoding in which `content` has the most of these words, which another file has."""

    def found(encoding: str) -> int:
        return sum(word in text for word in words) if (text := _tried(content, encoding)) else 0

    return max([guessed, *_LEGACY, *_RARER], key=found)


def named_encoding(label: str) -> str | None:
    """Python's name for a code page as a Shapefile's .cpg gives it, or None if it names none.

    >>> [named_encoding(label) for label in ("65001", "ANSI 1251", "88592", "UTF8", "System")]
    ['utf-8', 'cp1251', 'iso8859-2', 'utf-8', None]
    """
    label = label.strip().lower()
    number = re.fullmatch(r"(?:ansi|oem|cp|windows|ms)?[ _-]?(\d{3,5})", label)
    if latin := re.fullmatch(r"(?:(?:iso)?[ _-]?8859[ _-]?|2859)(\d\d?)", label):
        label = f"iso8859-{latin[1]}"
    elif number:
        label = _CODE_PAGES.get(number[1], f"cp{number[1]}")
    try:
        b"".decode(label := codecs.lookup(_CODE_PAGES.get(label, label)).name)
    except (LookupError, ValueError):
        return None
    return label


def _tried(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeError:
        return None


def _by_script(sample: bytes) -> str | None:
    runs = re.findall(rb"[\x80-\xff]+", sample)
    # In Western text, accents stand alone among plain letters; CJK text has long runs of bytes.
    if all(len(run) < 3 for run in runs) and not re.search(rb"[\x81-\x8f]", sample):
        lone = any(len(run) == 1 for run in runs)
        if lone or re.search(rb"[A-Za-z][\x80-\xff]", sample):
            return "cp1252"
    for encoding, (common, script) in _SCRIPTS.items():
        if fits(sample, common):
            signs = [sign for sign in sample.decode(common) if not sign.isascii()]
            if sum(bool(script.match(sign)) for sign in signs) >= 0.9 * len(signs):
                return encoding
    return None
