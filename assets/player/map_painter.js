// Draws cells in their places, on a basemap or on plain axes. BarPainter has the same methods.

import { CellImage } from "./cells.js";
import { pixelRatio } from "./dom.js";
import { drawAxes, drawScaleBar, metresPerPixel } from "./rulers.js";

// Grey at a fifth of full opacity, as 32-bit image data.
const WAITING_PIXEL = 0x33888888;
// Closer than this, the packaged coasts are visibly coarse, and tiles take over if there are any.
const STREET_METRES = 25;

export class MapPainter {
  #image = new CellImage();

  constructor(camera, tiles) {
    Object.assign(this, { camera, tiles, geometry: camera.geometry });
    this.colours = new Uint32Array(this.geometry.ids.length + 1);
  }

  // Call when the camera has moved.
  arrange() {
    this.#image.draw(this.camera, pixelRatio());
    this.matrix = this.camera.matrix;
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

  drawGround(context, { backdrop, tileSource, theme, inks }) {
    backdrop?.drawGround(context, this.matrix, inks);
    const close = tileSource && metresPerPixel(this.camera) < STREET_METRES;
    if (tileSource) this.tiles.draw(context, this.camera, tileSource, theme, close);
    this.streets = close && this.tiles.covered;
  }

  // With no `valueOf`, the cells are drawn as waiting.
  drawValues(canvas, valueOf, { scale, areas }) {
    const { colours } = this;
    if (!valueOf) colours.fill(WAITING_PIXEL, 1);
    else for (let id = 1; id < colours.length; id++) colours[id] = scale.pixel(valueOf(id - 1) / (areas ? areas[id - 1] : 1));
    this.#image.paint(canvas, colours);
  }

  drawRulers(context, { backdrop, theme, inks }) {
    if (backdrop && !this.streets) {
      backdrop.drawLines(context, this.matrix, inks);
      backdrop.drawNames(context, this.matrix, inks, this.camera, theme.family);
    }
    if (this.geometry.kind === "map") drawScaleBar(context, this.camera, theme);
    else if (this.camera.axes) drawAxes(context, this.camera, theme);
  }
}
