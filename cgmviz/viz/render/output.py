"""The formats that a scene is rendered in, chosen by a file's extension."""

from cgmviz.errors import InputError
from cgmviz.io.export.destination import FilePath, draft_of, format_of
from cgmviz.viz.render.animation import write_gif, write_png, write_video
from cgmviz.viz.render.fonts import undrawable
from cgmviz.viz.render.look import Look
from cgmviz.viz.render.page import write_page
from cgmviz.viz.scene import Scene

RENDER_FORMATS = {
    ".gif": write_gif,
    ".mp4": write_video,
    ".webm": write_video,
    ".png": write_png,
    ".html": write_page,
}


def render(path: FilePath, scene: Scene, look: Look | None = None) -> None:
    """Write a solved scene as .gif, .mp4, .webm, .png or .html.

    A PNG shows the frame `scene.display.frame`, or else one in the middle.
    """
    write = format_of(path, RENDER_FORMATS)
    if not scene.panels or not all(task.done for task in (*scene.panels, *scene.moves)):
        raise InputError(
            "A scene needs at least one panel, and all solved, to be rendered. "
            "Build it with Scene.solved(span, methods)."
        )
    with draft_of(path) as draft:
        write(draft, scene, look or Look())


def font_advice(scene: Scene, look: Look) -> str | None:
    """What to tell the user if pictures would have boxes in place of some characters."""
    data = scene.span.data
    missing = undrawable(look.title + look.credit + data.unit + data.timeline.labels[0])
    if not missing:
        return None
    return (
        f"No font on this computer has {missing[:12]}, so pictures show boxes there. "
        "Install one that does, such as Noto Sans, or change the words."
    )
