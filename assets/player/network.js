// Routes, barriers, water, ferries and gates: see cgmviz/viz/scene/network.py.

import { pathOf } from "./backdrop.js";

/** @import { Inks, Lines } from "./types.js" */

export class Network {
  /** @param {Lines[]} parts */
  constructor(parts) {
    this.parts = parts;
    this.shapes = parts.map((one) => ({ kind: one.kind, filled: one.filled, path: pathOf(one) }));
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {DOMMatrix} matrix From the box to the panel.
   * @param {Inks} inks
   */
  draw(context, matrix, inks) {
    context.lineJoin = "round";
    for (const { kind, filled, path } of this.shapes) {
      const placed = new Path2D();
      placed.addPath(path, matrix);
      if (filled) {
        const [fillStyle, globalAlpha] = inks.fills[kind];
        Object.assign(context, { fillStyle, globalAlpha }).fill(placed, "evenodd");
      } else {
        const [strokeStyle, lineWidth, globalAlpha, dashes] = inks.strokes[kind];
        context.setLineDash(dashes);
        Object.assign(context, { strokeStyle, lineWidth, globalAlpha }).stroke(placed);
      }
    }
  }
}
