// Which flows a panel shows, and the words that go with them.

import { drawArcs } from "./arcs.js";

// The flow that gets the widest arrow. All panels and intervals share it, so that widths compare.
export function widestFlow(panels) {
  return Math.max(0, ...panels.flatMap((panel) => panel.flows.map(({ largest }) => largest.counts[0] ?? 0)));
}

// Returns the words.
export function drawFlows(context, { facts, flows }, view, interval) {
  const { painter, theme, inks, picked, scene, display, widest } = view;
  // Dots already show where the picked cells' people go, so their arrows would only hide them.
  const wanted = display.flows || (picked && scene.live && facts.hasFlows && !display.people);
  if (facts.failure || !wanted) return "";
  if (facts.hasFlows === false) return facts.observed ? "Moves are not observed" : "This method has no flows";
  const shown = flows[interval];
  if (!shown) return facts.flowFailure ?? (scene.live ? "Finding flows…" : "");
  drawArcs(context, shown.largest, widest, (at) => painter.pointOf(at), [inks.arrows, inks.dots], theme);
  return `${shown.trips[0].toUpperCase()}${shown.trips.slice(1)}\n${shown.words}`;
}
