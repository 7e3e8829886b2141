// Draws a line of cells as bars. MapPainter has the same methods.

import { blank } from "./dom.js";
import { formatTick } from "./numbers.js";
import { drawLabel } from "./rulers.js";

const BAR_MARGIN = { left: 46, right: 12, top: 36, bottom: 26 };

export class BarPainter {
  constructor(camera) {
    this.camera = camera;
    const { centres, size, ids } = camera.geometry;
    // Cells keep their places along the line, so a masked one leaves a gap.
    const axis = (this.axis = size[0] >= size[1] ? 0 : 1);
    this.places = ids.map((_, cell) => centres[2 * cell + axis]);
    this.cellShare = 2 * this.places.reduce((least, place) => Math.min(least, place));
  }

  arrange() {
    const { left, right, top, bottom } = BAR_MARGIN;
    this.width = Math.max(this.camera.width - left - right, 1);
    this.height = Math.max(this.camera.height - top - bottom, 1);
    this.slot = this.cellShare * this.width;
    // The line's width is stretched over the middle third of the bars' height.
    const stretch = this.height / 3 / this.camera.geometry.size[1 - this.axis];
    const turn = this.axis ? [0, stretch, this.width, 0] : [this.width, 0, 0, stretch];
    this.matrix = new DOMMatrix([...turn, left, top + this.height / 3]);
  }

  cellAt(left) {
    const cell = this.places.findIndex((_, at) => Math.abs(this.#x(at) - left) <= this.slot / 2);
    return cell < 0 ? null : cell;
  }

  pointOf(cell) {
    return [this.#x(cell), this.#y(0.5)];
  }

  outlineOf(cell) {
    const path = new Path2D();
    path.rect(this.#x(cell) - this.slot / 2, BAR_MARGIN.top, this.slot, this.height);
    return path;
  }

  drawGround(context, { scale, theme }) {
    for (const tick of scale.ticks) {
      context.fillStyle = theme.faint(tick === 0 ? 0.5 : 0.12);
      context.fillRect(BAR_MARGIN.left, this.#y(scale.position(tick)), this.width, 1);
    }
  }

  drawValues(canvas, valueOf, { scale }, colour) {
    const context = blank(canvas, this.camera.width, this.camera.height);
    if (!valueOf) return;
    const [zero, width] = [this.#y(scale.position(0)), Math.max(0.84 * this.slot, 1)];
    context.fillStyle = colour;
    this.places.forEach((_, cell) => {
      const [value, x] = [valueOf(cell), this.#x(cell)];
      const end = this.#y(scale.position(value));
      context.fillRect(x - width / 2, zero, width, end - zero);
      // A bar that passes the scale ends in a point.
      if (Math.abs(value) > 1.001 * scale.top) {
        const tip = end - 9 * Math.sign(value);
        context.fill(new Path2D(`M${x - width / 2} ${end}L${x} ${tip}L${x + width / 2} ${end}`));
      }
    });
  }

  drawRulers(context, { scale, theme }) {
    for (const tick of scale.ticks) {
      const y = this.#y(scale.position(tick));
      drawLabel(context, theme, formatTick(tick, scale.signed), BAR_MARGIN.left - 6, y, "right");
    }
    const { ids } = this.camera.geometry;
    const widest = Math.max(...[ids[0], ids.at(-1)].map((id) => context.measureText(id).width));
    const every = Math.ceil((widest + 8) / this.slot);
    for (let cell = 0; cell < ids.length; cell += every) {
      drawLabel(context, theme, ids[cell], this.#x(cell), this.camera.height - 11, "center");
    }
  }

  #x(cell) {
    return BAR_MARGIN.left + this.places[cell] * this.width;
  }

  #y(position) {
    return BAR_MARGIN.top + (1 - position) * this.height;
  }
}
