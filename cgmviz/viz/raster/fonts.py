"""Finds a font for each character: the app's own if it can, and else one of the system's."""

import os
import re
import unicodedata
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from PIL import ImageFont

Font = ImageFont.FreeTypeFont

_FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.local/share/fonts",
    "~/.fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
    "~/Library/Fonts",
    "${WINDIR}/Fonts",
    "${LOCALAPPDATA}/Microsoft/Windows/Fonts",
)
_PLAIN = re.compile(r"sans|gothic|goth|arial|segoe|malgun|meiryo|msyh|pingfang|hiragino", re.I)
_STYLED = re.compile(r"bold|italic|oblique|light|thin|black|medium|mono|condensed|narrow", re.I)
# No font has this character, so it shows what a font draws for those that it lacks.
_ABSENT = "\U0010ffff"


def runs(text: str) -> list[tuple[str, Path | None]]:
    """`text` in stretches, each with the file of a font that has it."""
    found: list[tuple[str, Path | None]] = []
    for character in text:
        last = found[-1][1] if found else None
        # Marks, joiners and spaces stay with their word, so that scripts that join are shaped.
        follows = unicodedata.category(character) in ("Mn", "Mc", "Cf", "Zs")
        file = last if follows and _has(last, character) else _file_for(character) or last
        if found and file == last:
            found[-1] = (found[-1][0] + character, file)
        else:
            found.append((character, file))
    return found


def undrawable(text: str) -> str:
    """The characters of `text` that no font here has."""
    visible = (one for one in dict.fromkeys(text) if one.isprintable() and not one.isspace())
    return "".join(character for character in visible if _file_for(character) is None)


@lru_cache(maxsize=128)
def load(file: Path | None, size: float, bold: bool = False) -> Font:
    """The font in `file`, or Pillow's own."""
    font = ImageFont.truetype(file, size) if file else ImageFont.load_default(size)
    assert isinstance(font, Font)
    if file in _app_fonts():
        font.set_variation_by_axes([600 if bold else 400])
    return font


@lru_cache(maxsize=4096)
def _file_for(character: str) -> Path | None:
    # The system's folders are only searched once the app's font has failed.
    files = (file for listed in (_app_fonts, _system_fonts) for file in listed())
    return next((file for file in files if _has(file, character)), None)


def _has(file: Path | None, character: str) -> bool:
    try:
        font = load(file, 16)
        return bytes(font.getmask(character)) != bytes(font.getmask(_ABSENT))
    except OSError:  # Bitmap fonts come in fixed sizes, and some builds cannot read WOFF2.
        return False


@cache
def _app_fonts() -> list[Path]:
    """Streamlit ships the font that the pages use."""
    package = find_spec("streamlit")
    folders = (package and package.submodule_search_locations) or []
    return [file for one in folders for file in Path(one, "static").rglob("SourceSans*Upright*")]


@cache
def _system_fonts() -> list[Path]:
    """Plain sans-serif faces first."""
    folders = (Path(os.path.expandvars(folder)).expanduser() for folder in _FOLDERS)
    files = [file for folder in folders for file in folder.rglob("*.[oOtT][tT][cCfF]")]
    return sorted(files, key=lambda f: (bool(_STYLED.search(f.stem)), not _PLAIN.search(f.stem), f))
