// The picked cells: one that was clicked, or those in a region that was drawn.

/** @import { Display, Geometry, Picked, Point } from "./types.js" */

// A region goes into the address, so it is kept short.
const MOST_CORNERS = 24;
const CORNER_DIGITS = 4;

/**
 * As `Display.picked` in cgmviz/viz/scene/scene.py.
 * @param {Display} display
 * @param {Geometry} geometry
 * @returns {Picked | null}
 */
export function pickedCells({ cell, region }, { ids, centres }) {
  const clicked = cell === null ? -1 : ids.indexOf(cell);
  const inRegion = region ? [...ids.keys()].filter((at) => holds(region, centres[2 * at], centres[2 * at + 1])) : [];
  const cells = clicked < 0 ? inRegion : [clicked];
  const has = new Uint8Array(ids.length);
  for (const at of cells) has[at] = 1;
  return cells.length ? { cells, has } : null;
}

/**
 * @param {Display} one
 * @param {Display} other
 */
export function samePick(one, other) {
  return one.cell === other.cell && String(one.region) === String(other.region);
}

/**
 * The region that a drag encloses, as x, y, x, y, ... in the box of the outlines.
 * @param {"box" | "lasso"} tool
 * @param {Point[]} stroke The pointer's places in a panel.
 * @param {DOMMatrix} matrix From the box to the panel.
 */
export function regionOf(tool, stroke, matrix) {
  const [[left, top], [right, bottom]] = [stroke[0], stroke[stroke.length - 1]];
  const corners = tool === "box" ? [[left, top], [right, top], [right, bottom], [left, bottom]] : simplified(stroke);
  const inverse = matrix.inverse();
  return corners.flatMap(([across, down]) => {
    const { x, y } = inverse.transformPoint({ x: across, y: down });
    return [x, y].map((value) => Number(value.toFixed(CORNER_DIGITS)));
  });
}

/**
 * @param {number[]} region
 * @param {DOMMatrix} matrix
 */
export function regionOutline(region, matrix) {
  const path = new Path2D();
  for (let at = 0; at < region.length; at += 2) {
    const { x, y } = matrix.transformPoint({ x: region[at], y: region[at + 1] });
    path.lineTo(x, y);
  }
  path.closePath();
  return path;
}

/**
 * Visvalingam's rule: the corner that adds the least area goes first.
 * @param {Point[]} stroke
 */
function simplified(stroke) {
  const corners = [...stroke];
  while (corners.length > MOST_CORNERS) {
    const areas = corners.map(([x, y], at) => {
      const [[x0, y0], [x1, y1]] = [corners.length - 1, 1].map((step) => corners[(at + step) % corners.length]);
      return Math.abs((x0 - x) * (y1 - y) - (x1 - x) * (y0 - y));
    });
    corners.splice(areas.indexOf(Math.min(...areas)), 1);
  }
  return corners;
}

/**
 * @param {number[]} region
 * @param {number} x
 * @param {number} y
 */
function holds(region, x, y) {
  let inside = false;
  for (let at = 0; at < region.length; at += 2) {
    const next = (at + 2) % region.length;
    const x0 = region[at], y0 = region[at + 1], x1 = region[next], y1 = region[next + 1];
    if (y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) inside = !inside;
  }
  return inside;
}
