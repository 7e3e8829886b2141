// Which flows a panel shows, and the words that go with them.

import { drawArcs } from "./arcs.js";
import { formatCount } from "./numbers.js";

function topOf({ largest, inward, outward }) {
  return Math.max(...[largest, inward, outward].map((flows) => flows?.counts[0] ?? 0));
}

// The flows that get the widest arrows. All panels and intervals share them, so that widths compare.
export function widestFlows(panels) {
  const widest = (name) => Math.max(0, ...panels.flatMap((panel) => panel[name].map(topOf)));
  return { overall: widest("flows"), ofCell: widest("cellFlows") };
}

// Returns the words.
export function drawFlows(context, { facts, flows, cellFlows }, view, interval) {
  const { painter, theme, inks, cell, scene, display, widest } = view;
  // Dots already show where a cell's people go, so its arrows would only hide them.
  const ofCell = cell !== null && scene.live && facts.hasFlows && (display.flows || !display.people);
  if (facts.failure || !(ofCell || display.flows)) return "";
  if (facts.hasFlows === false) return facts.observed ? "Moves are not observed" : "This method has no flows";

  const draw = (moves, top, colour) => moves && drawArcs(context, moves, top, (at) => painter.pointOf(at), colour, theme);
  context.globalAlpha = ofCell ? 0.25 : 1;
  if (display.flows) draw(flows[interval]?.largest, widest.overall, inks.arrows);
  context.globalAlpha = 1;
  draw(cellFlows[interval]?.inward, widest.ofCell, theme.ink);
  draw(cellFlows[interval]?.outward, widest.ofCell, inks.arrows);

  const shown = (ofCell ? cellFlows : flows)[interval];
  if (!shown) return facts.flowFailure ?? (scene.live ? "Finding flows…" : "");
  if (topOf(shown) === 0) return "No flows are inferred";
  const trips = display.flows && flows[interval]?.trips;
  return `Inferred flows, up to ${formatCount(topOf(shown))}${trips ? ` · ${trips}` : ""}`;
}
