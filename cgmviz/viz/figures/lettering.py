"""Fonts for any script, and text that is fitted to a width."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from font_source_sans_pro import font_files_ttf
from matplotlib.font_manager import FontEntry, FontProperties, findSystemFonts, fontManager
from matplotlib.ft2font import FT2Font

_OWN = font_files_ttf["SourceSansPro"]
_OWN_FAMILY = "Source Sans Pro"
_PLAIN = re.compile(r"sans|gothic|goth|arial|segoe|malgun|meiryo|msyh|pingfang|hiragino", re.I)
_STYLED = re.compile(r"bold|italic|oblique|light|thin|black|medium|mono|condensed|narrow", re.I)
_LONGEST = 1_000
# How much wider the bold face is.
_BOLD_WIDTH = 1.05


class Lettering(NamedTuple):
    """A size in points, and a weight."""

    size: float
    bold: bool = False

    def font(self, text: str) -> FontProperties:
        """The app's typeface, and then those of the system that have the rest of `text`."""
        families = dict.fromkeys(_family(_glyph(character)[0] or _OWN) for character in f"a{text}")
        # The last is for an SVG file's reader who has none of the others.
        weight = "bold" if self.bold else "normal"
        return FontProperties(family=[*families, "sans-serif"], weight=weight, size=self.size)

    def width(self, text: str) -> float:
        return sum(_glyph(one)[1] for one in text) * self.size * _BOLD_WIDTH**self.bold

    def lines(self, text: str, room: float, most: int = 1) -> list[str]:
        """`text` in at most `most` lines that fit `room`. What is left out ends in an ellipsis."""
        words = " ".join(unicodedata.normalize("NFC", text[:_LONGEST]).split())
        rest = "".join(one for one in words if unicodedata.category(one) not in ("Cc", "Cs"))
        lines: list[str] = []
        while rest and len(lines) < most:
            if self.width(rest) <= room:
                return [*lines, rest]
            ending = "…" if len(lines) == most - 1 else ""
            widths = np.cumsum([self.width(one) for one in rest])
            cut = max(1, int(np.searchsorted(widths, room - self.width(ending))))
            if not ending and (spaces := list(re.finditer("(?<!=) (?!=)", rest[: cut + 1]))):
                cut = spaces[-1].start()
            lines.append(rest[:cut].rstrip() + ending)
            rest = rest[cut:].lstrip()
        return lines

    def line(self, text: str, room: float) -> str:
        return "".join(self.lines(text, room))


def undrawable(text: str) -> str:
    """The characters of `text` that no font here has."""
    visible = (one for one in dict.fromkeys(text) if one.isprintable() and not one.isspace())
    return "".join(character for character in visible if _glyph(character)[0] is None)


@lru_cache(maxsize=4096)
def _glyph(character: str) -> tuple[str | None, float]:
    """The first font file that has a character, and its width there in font sizes."""
    # The system is only searched once the app's font has failed.
    for file in (file for listed in (lambda: [_OWN], _system_fonts) for file in listed()):
        try:
            font = FT2Font(file)
            if font.get_char_index(ord(character)):
                font.set_size(1, 72)
                return file, font.load_char(ord(character)).linearHoriAdvance / 2**16
        except (OSError, RuntimeError):  # Fonts of emoji come in fixed sizes only.
            continue
    return None, 1.0


@cache
def _system_fonts() -> list[str]:
    """Plain sans-serif faces first. Matplotlib's own list lacks any font installed after it."""
    return sorted(findSystemFonts(), key=lambda f: (bool(_STYLED.search(f)), not _PLAIN.search(f)))


@cache
def _family(file: str) -> str:
    """Make a font known to Matplotlib in both weights, and give its name."""
    name = _OWN_FAMILY if file == _OWN else FT2Font(file).family_name
    bold = font_files_ttf["SourceSansProSemibold"] if file == _OWN else file
    for face, weight in ((file, 400), (bold, 700)):
        fontManager.ttflist.append(FontEntry(face, name=name, weight=weight, size="scalable"))
    return name
