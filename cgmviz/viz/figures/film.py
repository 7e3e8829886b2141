"""Many pictures from one sheet, of which what does not change is drawn only once."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from PIL import Image

from cgmviz.viz.figures.sheet import LABELS, LINES, Sheet, drawing


class Film:
    """What is on `sheet` now is in every picture."""

    @drawing()
    def __init__(self, sheet: Sheet) -> None:
        self._canvas = canvas = FigureCanvasAgg(sheet)
        drawn = [artist for axes in sheet.axes for artist in axes.get_children()]
        layers = ([one for one in drawn if one.zorder == zorder] for zorder in (LINES, LABELS))
        self._layers = [Frozen(sheet, *layer) for layer in layers if layer]
        canvas.draw()
        self._ground = canvas.copy_from_bbox(sheet.bbox)

    @drawing()
    def picture(self, passing: Sequence[Artist]) -> Image.Image:
        """The sheet with these artists on it, which are then taken off."""
        self._canvas.restore_region(self._ground)
        for artist in sorted([*passing, *self._layers], key=Artist.get_zorder):
            artist.draw(self._canvas.get_renderer())
            if artist.axes:
                artist.remove()
        return Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")


class Frozen(Artist):
    """Takes artists off a sheet and keeps their pixels, which are quick to draw again."""

    @drawing()
    def __init__(self, sheet: Sheet, *artists: Artist) -> None:
        super().__init__()
        clear = RendererAgg(*sheet.canvas.get_width_height(), sheet.dpi)
        for artist in artists:
            artist.draw(clear)
            artist.remove()
        whole = Image.fromarray(np.asarray(clear.buffer_rgba())[::-1])
        self.zorder, self._box = artists[0].zorder, whole.getbbox() or (0, 0, 1, 1)
        self._pixels = np.array(whole.crop(self._box))

    def draw(self, renderer: RendererBase) -> None:
        renderer.draw_image(renderer.new_gc(), *self._box[:2], self._pixels)
