// Marks for counts that were not observed.

/** @import { Point, Timeline } from "./types.js" */

const CROSS_REACH = 3.5;

/**
 * The cells whose count is missing from the snapshot nearest to a time.
 * @param {Timeline} timeline
 * @param {number} offset
 * @returns {number[] | undefined}
 */
export function missingNear({ snapshots, offsets, missing }, offset) {
  /** @type {(frame: number) => number} */
  const distance = (frame) => Math.abs(offsets[frame] - offset);
  return missing[snapshots.reduce((best, frame) => (distance(frame) <= distance(best) ? frame : best))];
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Point[]} points
 * @param {{ ink: string, paper: string }} theme
 */
export function drawCrosses(context, points, theme) {
  const path = new Path2D();
  for (const [x, y] of points) {
    for (const rise of [CROSS_REACH, -CROSS_REACH]) {
      path.moveTo(x - CROSS_REACH, y - rise);
      path.lineTo(x + CROSS_REACH, y + rise);
    }
  }
  Object.assign(context, { strokeStyle: theme.paper, lineWidth: 4, lineCap: "round" }).stroke(path);
  Object.assign(context, { strokeStyle: theme.ink, lineWidth: 1.6 }).stroke(path);
}
