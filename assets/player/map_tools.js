// The buttons in a map's corner: zoom, and the two ways to draw a region.

import { element, iconButton, setShown } from "./dom.js";

/** @import { Geometry } from "./types.js" */

const ZOOM_STEP = 1.5;
const REGION_TOOLS = {
  box: "Pick a region by dragging a box, as Shift+drag does",
  lasso: "Pick a region by drawing round it",
};

export class MapTools {
  /** @param {{ zoom(factor: number): void, showAll(): void, takeTool(tool: string): void }} actions */
  constructor(actions) {
    /** @type {HTMLElement[]} */
    this.zoom = [
      iconButton("plus", "Zoom in", () => actions.zoom(ZOOM_STEP)),
      iconButton("minus", "Zoom out", () => actions.zoom(1 / ZOOM_STEP)),
      iconButton("fit", "Show all cells", actions.showAll),
    ];
    /** @type {Map<string, HTMLElement>} */
    this.regions = new Map(
      Object.entries(REGION_TOOLS).map(([tool, help]) => [tool, iconButton(tool, help, () => actions.takeTool(tool))]),
    );
    this.node = element("div", { class: "map-tools" }, ...this.zoom, ...this.regions.values());
  }

  /** @param {{ geometry: Geometry, tool: string | null }} view */
  update({ geometry, tool }) {
    for (const button of this.zoom) setShown(button, geometry.kind !== "bars");
    for (const [name, button] of this.regions) button.setAttribute("aria-pressed", String(name === tool));
  }
}
