// What tells distance: a scale bar on a map, and axes on a plane.

import { roundStep, roundValues } from "./numbers.js";

const EQUATOR_METRES = 40_075_017;

export function drawLabel(context, theme, text, x, y, align = "left") {
  Object.assign(context, { font: theme.font, textAlign: align, textBaseline: "middle" });
  Object.assign(context, { lineJoin: "round", lineWidth: 3, strokeStyle: theme.paper });
  context.strokeText(text, x, y);
  context.fillStyle = theme.faint(0.85);
  context.fillText(text, x, y);
}

// True at the latitude of the view's centre.
export function metresPerPixel(camera) {
  const [, down] = camera.toWorld(camera.width / 2, camera.height / 2);
  return EQUATOR_METRES / Math.cosh(2 * Math.PI * (0.5 - down)) / camera.worldScale;
}

export function drawScaleBar(context, camera, theme) {
  const perPixel = metresPerPixel(camera);
  const metres = roundStep(perPixel * Math.min(110, camera.width / 4));
  const [left, right, y] = [10, 10 + metres / perPixel, camera.height - 10];
  const bar = new Path2D(`M${left} ${y - 5}V${y}H${right}V${y - 5}`);
  for (const [strokeStyle, lineWidth] of [[theme.paper, 3.5], [theme.faint(0.85), 1.5]]) {
    Object.assign(context, { strokeStyle, lineWidth }).stroke(bar);
  }
  const text = metres >= 1000 ? `${(metres / 1000).toLocaleString("en-US")} km` : `${metres} m`;
  drawLabel(context, theme, text, left + 5, y - 12);
}

export function drawAxes(context, camera, theme) {
  const { width, height, worldScale } = camera;
  const [left, top] = camera.toWorld(0, 0);
  for (const x of roundValues(left, left + width / worldScale, width / 45)) {
    const at = (x - left) * worldScale;
    context.fillStyle = theme.faint(0.5);
    context.fillRect(at - 0.5, height - 4, 1, 4);
    if (at > 20 && at < width - 12) drawLabel(context, theme, String(x), at, height - 12, "center");
  }
  for (const y of roundValues(top, top + height / worldScale, height / 45)) {
    const at = (y - top) * worldScale;
    context.fillStyle = theme.faint(0.5);
    context.fillRect(0, at - 0.5, 4, 1);
    if (at > 8 && at < height - 20) drawLabel(context, theme, String(-y), 7, at);
  }
}
