"""Lets the commands print to a stream that is not UTF-8, such as a pipe on Windows."""

import codecs
import io
import sys
import unicodedata

_HANDLER = "cgmviz.spell"
_SIGNS = {
    **{"×": "x", "·": "-", "−": "-", "–": "-", "—": "-", "±": "+/-", "√": "sqrt", "°": " deg"},
    **{"≤": "<=", "≥": ">=", "≈": "~", "→": "->", "…": "...", "©": "(c)", "²": "^2", "\xa0": " "},
    **{"“": '"', "”": '"', "‘": "'", "’": "'"},
    **{"ε": "epsilon", "σ": "sigma", "χ": "chi", "β": "beta", "ψ": "psi", "Σ": "sum"},
}


def tolerate_any_encoding() -> None:
    """Make standard output and error spell out what their encoding lacks."""
    codecs.register_error(_HANDLER, _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Our own signs in ASCII. Users' letters become escapes, which keep two names apart."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, start = error.object, error.start
    sign, neighbours = text[start], text[max(start - 1, 0) : start] + text[start + 1 : start + 2]
    in_a_word = sign.isalpha() and any(
        unicodedata.name(one, "").startswith("GREEK") for one in neighbours
    )
    if sign in _SIGNS and not in_a_word:
        return _SIGNS[sign], start + 1
    return sign.encode("ascii", "backslashreplace").decode(), start + 1
