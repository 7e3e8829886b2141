// Routes, barriers, water, ferries and gates: see cgmviz/viz/scene/network.py.

import { pathOf } from "./backdrop.js";
import { element, setShown } from "./dom.js";

/** @import { Geometry, Inks, Lines, Scene } from "./types.js" */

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

/** What the lines on the maps are. */
export class NetworkKey {
  /** @type {HTMLElement} */
  node = element("div", { class: "network-key" });

  /** @param {{ scene: Scene, inks: Inks, geometry: Geometry }} view */
  update({ scene, inks, geometry }) {
    this.node.classList.toggle("on-axes", geometry.kind !== "map");
    const entries = Object.entries(scene.networkKey).map(([kind, text]) => {
      const [colour, width, , dashes] = inks.strokes[kind];
      const stroke = element("i", { class: "stroke" });
      stroke.style.borderTop = `${Math.ceil(width)}px ${dashes.length ? "dashed" : "solid"} ${colour}`;
      return element("div", {}, stroke, text);
    });
    this.node.replaceChildren(...entries);
    setShown(this.node, entries.length);
  }
}
