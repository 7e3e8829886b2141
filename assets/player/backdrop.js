// The place behind the cells, from packaged data: see cgmviz/viz/scene/backdrop.py.

/** @import { Inks, Lines, Place } from "./types.js" */

const NAME_PIXELS = 12;
// Names keep off the panel's edges, and off the strips that have its badges and its scale bar.
const NAME_INSET = 8;
const NAME_STRIP = 35;

export class Backdrop {
  /** @param {[Place, ...Lines[]]} parts */
  constructor(parts) {
    const [place, ...lines] = parts;
    this.place = place;
    this.shapes = new Map(lines.map((one) => [one.kind, pathOf(one)]));
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {DOMMatrix} matrix From the box to the panel.
   * @param {Inks} inks
   */
  drawGround(context, matrix, inks) {
    const [left, top, right, bottom] = this.place.bounds;
    context.save();
    context.setTransform(context.getTransform().multiply(matrix));
    context.fillStyle = inks.land;
    context.fillRect(left, top, right - left, bottom - top);
    context.fillStyle = inks.water;
    context.fill(this.shapes.get("water") ?? new Path2D(), "evenodd");
    context.restore();
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {DOMMatrix} matrix
   * @param {Inks} inks
   */
  drawLines(context, matrix, inks) {
    context.save();
    context.setTransform(context.getTransform().multiply(matrix));
    context.lineJoin = "bevel";
    for (const [kind, shape] of this.shapes) {
      if (!(kind in inks.strokes)) continue;
      const [strokeStyle, width, globalAlpha] = inks.strokes[kind];
      Object.assign(context, { strokeStyle, globalAlpha, lineWidth: width / matrix.a }).stroke(shape);
    }
    context.restore();
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {DOMMatrix} matrix
   * @param {Inks} inks
   * @param {{ width: number, height: number }} panel
   * @param {string} family
   */
  drawNames(context, matrix, inks, { width, height }, family) {
    const size = NAME_PIXELS * (width > 700 ? 1.2 : 1);
    Object.assign(context, { font: `600 ${size}px ${family}`, textAlign: "center", textBaseline: "middle" });
    Object.assign(context, { lineJoin: "round", lineWidth: 4, strokeStyle: `${inks.land}e0`, fillStyle: inks.ink });
    for (const [text, across, down, least] of this.place.names) {
      if (matrix.a / size < least) continue;
      const { x, y } = matrix.transformPoint({ x: across, y: down });
      const rim = context.measureText(text).width / 2 + NAME_INSET;
      if (x < rim || x > width - rim || y < NAME_STRIP || y > height - NAME_STRIP) continue;
      context.strokeText(text, x, y);
      context.fillText(text, x, y);
    }
  }
}

/** @param {Lines} lines */
export function pathOf({ points, starts }) {
  const path = new Path2D();
  for (let line = 0; line + 1 < starts.length; line++) {
    path.moveTo(points[2 * starts[line]], points[2 * starts[line] + 1]);
    for (let at = starts[line] + 1; at < starts[line + 1]; at++) path.lineTo(points[2 * at], points[2 * at + 1]);
  }
  return path;
}
