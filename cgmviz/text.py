"""Puts users' text and counts safely into Markdown, charts, file names and spreadsheets."""

import html
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

# Streamlit looks for these after it has undone backslash escapes. An empty coloured span breaks
# them, and unlike a character of no width it leaves nothing in text that is copied.
_BREAK = ":red[]"
_REWRITTEN = re.compile(
    r"""(?<=:)(?=//) | (?<=@)(?=\w) | (?<=www)(?=\.)        # links
    | (?<=:)(?!\d\d:)(?=[\w+-]+: | [a-z][\w+-]*$)           # emoji and icons, but not 07:30:00
    | (?<=[-<>~])(?=[->=])                                  # arrows and signs
    """,
    re.IGNORECASE | re.VERBOSE,
)
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_NAME_BYTES = 120


def escape_markdown(text: object) -> str:
    r"""One line of Markdown that shows `text` as it is, in Streamlit's labels and messages too.

    >>> print(escape_markdown("**x** costs $5"))
    \*\*x\*\* costs \$5
    """
    pieces = _REWRITTEN.split(" ".join(str(text).split()))
    return _BREAK.join(_PUNCTUATION.sub(r"\\\g<0>", piece) for piece in pieces)


def escape_html(text: object) -> str:
    """`text` for HTML content or a Plotly label, where tags, `$x$` and `%{x}` would be read.

    >>> escape_html("<b>$x$</b>")
    '&lt;b&gt;&#36;x&#36;&lt;/b&gt;'
    """
    # Plotly decodes numeric entities, but not &quot;.
    escaped = html.escape(str(text), quote=False)
    return escaped.translate({ord(sign): f"&#{ord(sign)};" for sign in "\"'${"})


def safe_file_name(text: object) -> str:
    """A file name without folders that is valid on every system and harmless in a shell.

    >>> safe_file_name("../Työpäivä </script>.csv")
    'Työpäivä-script-.csv'
    """
    name = re.sub(r"[^\w.]+", "-", unicodedata.normalize("NFC", str(text)))
    name = name.encode()[:_NAME_BYTES].decode(errors="ignore").strip(".-") or "data"
    return f"_{name}" if _DEVICES.match(name) else name


def safe_cell(text: str) -> str:
    """`text` for a CSV cell, behind an apostrophe if a spreadsheet would run it as a formula.

    >>> safe_cell("=1+1"), safe_cell("-12.5"), safe_cell("r1c2")
    ("'=1+1", '-12.5', 'r1c2')
    """
    return f"'{text}" if _is_formula(text) else text


def restore_cell(text: str) -> str:
    """Undo `safe_cell`."""
    return text[1:] if text.startswith("'") and _is_formula(text[1:]) else text


def format_count(value: float, digits: int = 8) -> str:
    """A count with separators, and with no exponent however large it is.

    >>> format_count(18_142_400.4), format_count(99.97), format_count(0.012345, digits=3)
    ('18,142,400', '99.97', '0.0123')
    """
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:,.{digits}g}"


def listed(values: Iterable[Any], most: int = 6) -> str:
    """A few of `values` for a message.

    >>> listed("abcd", 2)
    "'a', 'b' and 2 more"
    """
    values = list(values)
    shown = ", ".join(repr(v[:80] if isinstance(v, str) else v) for v in values[:most])
    return shown if len(values) <= most else f"{shown} and {len(values) - most:,} more"


def counted(number: int, noun: str) -> str:
    """`number` with its noun, in the plural if need be."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def exact_number(value: float) -> str:
    """The fewest digits that read back as `value`."""
    return repr(float(value)).removesuffix(".0")


def _is_formula(text: str) -> bool:
    # Looking past apostrophes keeps the escape reversible.
    bare = text.lstrip("'")
    risky = bare.startswith(("\t", "\r")) or bare.lstrip().startswith(("=", "+", "-", "@"))
    return risky and not _NUMBER.fullmatch(bare)
