"""A scene as a file, made without a browser: an animation, one picture, or a page that plays."""

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from cgmviz.errors import InputError
from cgmviz.io.export.destination import FilePath, draft_of, format_of
from cgmviz.viz.player.page import write_page
from cgmviz.viz.scene import Scene
from cgmviz.viz.scene.look import WIDTHS, Look

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = [
    "FIGURE_FORMATS",
    "RENDER_FORMATS",
    "WIDTHS",
    "Look",
    "font_advice",
    "render",
    "save_figure",
]

RENDER_FORMATS = dict.fromkeys((".gif", ".mp4", ".webm", ".png", ".html", ".pdf", ".svg"))
FIGURE_FORMATS = {".pdf": "PDF", ".svg": "SVG", ".png": "PNG"}
DPIS = range(50, 1201)
# Drawing takes some 70 bytes for each.
_MOST_PIXELS = 30_000_000


def render(path: FilePath, scene: Scene, look: Look | None = None) -> None:
    """Write a solved scene as .gif, .mp4, .webm, .png, .html, .pdf or .svg.

    A PNG shows the frame `scene.display.frame`, or else one in the middle. The last two are the
    figure for print that `plot` draws.
    """
    format_of(path, RENDER_FORMATS)
    suffix = Path(path).suffix.lower()
    tasks = (*scene.panels, *scene.moves, *scene.people, *scene.bands)
    if not scene.panels or not all(task.done for task in tasks):
        raise InputError(
            "A scene needs at least one panel, and all solved, to be rendered. "
            "Build it with Scene.solved(span, methods)."
        )
    stills = {panel.only for panel in scene.panels} - {None}
    if stills and (suffix != ".png" or stills != {scene.display.resting_frame(scene.span)}):
        raise InputError(
            "A scene solved with still=True holds one frame, and makes only a PNG of that frame. "
            "Solve it again without."
        )
    if suffix in (".pdf", ".svg"):
        from cgmviz.viz.figures.frames import plot_scene

        look = look or Look()
        save_figure(path, plot_scene(scene, title=look.title, credit=look.credit))
        return
    if suffix == ".html":
        write = write_page
    else:
        # Matplotlib is slow to load, so it waits until a picture is asked for.
        from cgmviz.viz.figures.animation import WRITERS

        write = WRITERS[suffix]
    with draft_of(path) as draft:
        write(draft, scene, look or Look())


def save_figure(path: FilePath, figure: "Figure", dpi: int = 300) -> str | None:
    """Write a figure as .pdf, .svg or .png. In the first two, `dpi` is that of the cells.

    Returns what to tell the user if the file has boxes in place of some characters.
    """
    from matplotlib.text import Text

    format_of(path, FIGURE_FORMATS)
    if dpi not in DPIS:
        raise InputError(
            f"dpi must be a whole number from {DPIS[0]} to {DPIS[-1]}, but got {dpi!r}."
        )
    if (pixels := figure.get_figwidth() * figure.get_figheight() * dpi**2) > _MOST_PIXELS:
        raise InputError(
            f"A figure is limited to {_MOST_PIXELS:,} pixels, but this one has {pixels:,.0f} at "
            f"{dpi} dpi. Take a lower dpi, or a smaller width."
        )
    with draft_of(path) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        # On a full disk, Matplotlib's PDF writer hides the OSError behind a fault of its own.
        figure.savefig(content := io.BytesIO(), format=draft.suffix[1:], dpi=dpi)
        draft.write_bytes(content.getbuffer())
    # An SVG file is shown in its reader's fonts.
    texts = [] if draft.suffix == ".svg" else figure.findobj(Text)
    return _advice_on("".join(text.get_text() for text in texts))


def font_advice(scene: Scene, look: Look) -> str | None:
    """What to tell the user if pictures would have boxes in place of some characters."""
    data = scene.span.data
    return _advice_on(look.title + look.credit + data.unit + data.timeline.labels[0])


def _advice_on(text: str) -> str | None:
    from cgmviz.viz.figures.lettering import undrawable

    if not (missing := undrawable(text)):
        return None
    return (
        f"No font on this computer has {missing[:12]}, so pictures show boxes there. "
        "Install one that does, such as Noto Sans, or change the words."
    )
