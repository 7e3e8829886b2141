"""Pictures as files: one as PNG, or all in turn as a GIF or a video."""

import subprocess
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import astuple
from itertools import groupby
from pathlib import Path

import numpy as np
from PIL import Image, ImageColor

from cgmviz import progress
from cgmviz.errors import InputError
from cgmviz.viz.figures.picture import Pictures
from cgmviz.viz.figures.playback import Moment, moments, seconds
from cgmviz.viz.scene import Scene
from cgmviz.viz.scene.colours import colour_table
from cgmviz.viz.scene.look import Look

_VIDEO_RATE = 25
_GIF_DELAY_MS = 100
# Pillow holds all of a GIF's pictures at once, so a long or large one gets fewer a second.
_GIF_PIXELS = 250_000_000
# More colours would make a larger file, and look no better.
_SCALE_COLOURS, _FITTED_COLOURS, _VISIBLE_ERROR = 81, 40, 12
_CODECS = {
    ".mp4": "-c:v libx264 -preset veryfast -crf 17 -movflags +faststart",
    ".webm": "-c:v libvpx-vp9 -deadline realtime -cpu-used 6 -crf 22 -b:v 0",
}
# Players guess the colours of an untagged video, and slide programs only take 4:2:0.
_COLOURS = (
    "scale=out_color_matrix=bt709,format=yuv420p,"
    "setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1"
)


def write_png(path: Path, scene: Scene, look: Look) -> None:
    Pictures(scene, look).at(Moment(scene.display.resting_frame(scene.span)), still=True).save(path)


def write_gif(path: Path, scene: Scene, look: Look) -> None:
    pictures = Pictures(scene, look)
    width, height = pictures.size
    needed = 1000 * seconds(scene) * width * height / _GIF_PIXELS
    delay = max(_GIF_DELAY_MS, 10 * round(needed / 10))
    played = moments(scene, 1000 / delay)
    palette, shots, delays = _palette(pictures, played), [], []
    for picture, repeats in _shots(pictures, played):
        shots.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
        delays.append(delay * repeats)
    shots[0].save(path, save_all=True, append_images=shots[1:], duration=delays, loop=0)


def write_video(path: Path, scene: Scene, look: Look) -> None:
    pictures, played = Pictures(scene, look), moments(scene, _VIDEO_RATE)
    width, height = pictures.size
    source = f"-f rawvideo -pix_fmt rgb24 -s {width}x{height} -r {_VIDEO_RATE} -i -"
    options = f"-xerror -loglevel error {source} -vf {_COLOURS} {_CODECS[path.suffix]}".split()
    log = path.with_suffix(".log")
    with (
        log.open("wb") as errors,
        suppress(BrokenPipeError),  # The exit code tells of it.
        subprocess.Popen([_ffmpeg(), *options, path], stdin=subprocess.PIPE, stderr=errors) as tool,
    ):
        assert tool.stdin is not None
        for picture, repeats in _shots(pictures, played):
            tool.stdin.writelines([picture.tobytes()] * repeats)
    if tool.returncode != 0:
        reason = " ".join(log.read_text(errors="replace").split())[-300:]
        raise OSError(f"FFmpeg failed ({reason})")


WRITERS = {".png": write_png, ".gif": write_gif, ".mp4": write_video, ".webm": write_video}


def _ffmpeg() -> str:
    import imageio_ffmpeg

    try:
        return str(imageio_ffmpeg.get_ffmpeg_exe())
    except RuntimeError as error:
        raise InputError(
            "Video needs FFmpeg, and none was found. Install it, or write a GIF instead."
        ) from error


def _shots(pictures: Pictures, played: Sequence[Moment]) -> Iterator[tuple[Image.Image, int]]:
    """Each picture, with the number of times in a row that it is shown."""
    runs = [(moment, len(list(run))) for moment, run in groupby(played)]
    for done, (moment, repeats) in enumerate(runs):
        progress.report(done / len(runs))
        yield pictures.at(moment), repeats


def _palette(pictures: Pictures, played: Sequence[Moment]) -> Image.Image:
    """One palette for all of a GIF, so that no colour flickers.

    The theme, the scale and the type's edges come first. The rest is fitted to what these serve
    worst in a few of the pictures: dots, coasts, and cells over water.
    """
    look, theme = pictures.look, pictures.look.theme

    def fade(colour: str, steps: int) -> np.ndarray:
        ends = ImageColor.getrgb(colour), ImageColor.getrgb(theme.paper)
        return np.linspace(*ends, steps, endpoint=False)

    table = colour_table(pictures.scene.scale.signed, look.dark).astype(float)
    table = table[[0, *np.linspace(1, len(table) - 2, _SCALE_COLOURS).round().astype(int), -1]]
    land = np.array(ImageColor.getrgb(theme.land))
    ramp = land + table[:, 3:] / 255 * (table[:, :3] - land)
    marks = list(dict.fromkeys((theme.accent, theme.arrows, *pictures.colours)))[:12]
    solid = [fade(colour, 1) for colour in astuple(theme)]
    fixed = np.vstack([*solid, fade(theme.ink, 12), *(fade(mark, 3) for mark in marks), ramp])

    samples = [np.asarray(pictures.at(played[at * len(played) // 4])) for at in range(4)]
    pixels = np.vstack(samples)
    served = Image.fromarray(pixels).quantize(palette=_as_palette(fixed), dither=Image.Dither.NONE)
    errors = np.abs(np.asarray(served.convert("RGB"), dtype=np.int16) - pixels).max(axis=-1)
    worst = pixels[errors >= min(_VISIBLE_ERROR, errors.max())]
    fitted = Image.fromarray(worst[None]).quantize(_FITTED_COLOURS).getpalette()
    return _as_palette(np.vstack([fixed, np.reshape(fitted or [], (-1, 3))]))


def _as_palette(colours: np.ndarray) -> Image.Image:
    palette = Image.new("P", (1, 1))
    palette.putpalette(colours.round().astype(np.uint8).tobytes())
    return palette
