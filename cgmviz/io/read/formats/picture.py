"""PNG and JPEG pictures as crowds: the darker a pixel, the more people."""

import math

import numpy as np
from PIL import Image, ImageOps, JpegImagePlugin, PngImagePlugin

from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.content import Raster
from cgmviz.io.read.formats.geotiff import place_by_companions
from cgmviz.io.read.options import Reading
from cgmviz.io.read.sources.files import WORLD_FILES, File

# JPEG's compression leaves specks up to this dark in the white round a shape.
_SPECKS = 20


def load(file: File, reading: Reading) -> list[Raster]:
    is_map, is_png = any(key in file.companions for key in WORLD_FILES), b"PNG" in file.head()[:4]
    # Unlike `Image.open`, these apply no limit of Pillow's own.
    opener = PngImagePlugin.PngImageFile if is_png else JpegImagePlugin.JpegImageFile
    with opener(file.path) as raw:
        limits.claim_pixels(file.name, raw.width * raw.height, reading)
        # A world file places the pixels as they are stored.
        ink, note = _ink(raw if is_map else ImageOps.exif_transpose(raw), file.name)
    ink, notes = ink if is_png else ink.point(lambda dark: dark * (dark > _SPECKS)), [note]
    if not is_map:
        shrink = max(1, math.sqrt(ink.width * ink.height / limits.MAX_CELLS))
        size = reading.picture_size or (int(ink.width / shrink), int(ink.height / shrink))
        reading.picture_size = size
        if size != ink.size:
            ink = ImageOps.pad(ink, size, Image.Resampling.BOX)
            notes.append(f"Fitted {file.name!r} into {size[0]:,} × {size[1]:,} pixels.")
    raster = Raster(file.name, np.array(ink, dtype=np.float64, ndmin=3), notes=notes)
    return [place_by_companions(raster, file, reading) if is_map else raster]


def _ink(picture: Image.Image, name: str) -> tuple[Image.Image, str]:
    """From 0 for white or transparent to 255 for black, and a note that says so."""
    if picture.mode.startswith("I"):  # Pillow would clip 16 bits to 8, not scale them.
        levels = np.asarray(picture)
        clear = levels == picture.info.get("transparency", -1)
        picture = Image.fromarray(np.where(clear, 255, levels >> 8).astype(np.uint8))
    grey, opacity = picture.convert("RGBA").convert("LA").split()
    ink = Image.composite(ImageOps.invert(grey), Image.new("L", grey.size), opacity)
    if ink.getbbox():
        return ink, "Read dark pixels as people: 255 for black, and 0 for white or transparent."
    if opacity.getextrema() == (0, 255):
        return opacity, f"{name!r} is white on a transparent ground, so white was read as people."
    raise InputError(f"Dark pixels are read as people, but {name!r} has none. Draw in a dark ink.")
