// Draws cells in their places, on a basemap or on plain axes. BarPainter has the same methods.

import { CellImage } from "./cells.js";
import { pixelRatio } from "./dom.js";
import { drawAxes, drawScaleBar } from "./rulers.js";

// Grey at a fifth of full opacity, as 32-bit image data.
const WAITING_PIXEL = 0x33888888;

export class MapPainter {
  #image = new CellImage();

  constructor(camera, tiles) {
    Object.assign(this, { camera, tiles, geometry: camera.geometry });
    this.colours = new Uint32Array(this.geometry.ids.length + 1);
  }

  // Call when the camera has moved.
  arrange() {
    this.#image.draw(this.camera, pixelRatio());
  }

  cellAt(left, top) {
    return this.#image.cellAt(left, top);
  }

  pointOf(cell) {
    const { centres } = this.geometry;
    return this.camera.toScreen(centres[2 * cell], centres[2 * cell + 1]);
  }

  outlineOf(cell) {
    const { points, starts, cells } = this.geometry;
    const path = new Path2D();
    for (let ring = cells.indexOf(cell); cells[ring] === cell; ring++) {
      for (let at = starts[ring]; at < starts[ring + 1]; at++) {
        const point = this.camera.toScreen(points[2 * at], points[2 * at + 1]);
        path[at === starts[ring] ? "moveTo" : "lineTo"](...point);
      }
      path.closePath();
    }
    return path;
  }

  drawGround(context, { basemap, theme }) {
    if (basemap) this.tiles.draw(context, this.camera, basemap, theme);
  }

  // With no `valueOf`, the cells are drawn as waiting.
  drawValues(canvas, valueOf, { scale }) {
    const { colours } = this;
    if (!valueOf) colours.fill(WAITING_PIXEL, 1);
    else for (let id = 1; id < colours.length; id++) colours[id] = scale.pixel(valueOf(id - 1));
    this.#image.paint(canvas, colours);
  }

  drawRulers(context, { theme }) {
    (this.geometry.kind === "map" ? drawScaleBar : drawAxes)(context, this.camera, theme);
  }
}
