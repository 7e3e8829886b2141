// Which dots a panel shows.

import { samePick } from "./picking.js";

/** @import { Crowd, Display, DotKey, Dots, Inks, Picked, Scene } from "./types.js" */

/**
 * The dots that all panels draw from. A server draws a denser sample for the picked cells. Until
 * every panel has it, or with no server, the sample of all who move is filtered.
 * @param {Scene} scene
 * @param {Display} display
 * @returns {(DotKey & { stream: "dots" | "pickedDots" }) | null}
 */
export function dotSource(scene, display) {
  if (!display.people) return null;
  const ready = scene.panels.every((panel) => panel.pickedDots || !panel.dots);
  const stream = scene.pickedDots && ready && samePick(scene.display, display) ? "pickedDots" : "dots";
  const key = scene[stream];
  return key && { ...key, stream };
}

/**
 * @param {Dots[]} parts
 * @param {number} perDot
 * @param {Picked | null} picked
 * @param {Inks} inks
 * @returns {Crowd[]}
 */
export function crowdsOf(parts, perDot, picked, inks) {
  return parts.flatMap((dots) => {
    const { origins, destinations } = dots;
    const all = [...Array(Math.min(Math.round(dots.people / perDot), origins.length)).keys()];
    if (!picked) return { dots, chosen: all, colour: inks.dots };
    /** @type {(from: Int32Array, to: Int32Array) => number[]} */
    const crossing = (from, to) => all.filter((dot) => picked.has[from[dot]] && !picked.has[to[dot]]);
    return [
      { dots, chosen: crossing(origins, destinations), colour: inks.arrows },
      { dots, chosen: crossing(destinations, origins), colour: inks.dots },
    ];
  });
}
