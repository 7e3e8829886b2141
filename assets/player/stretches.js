// Stretches of the timeline: gaps in the data, and what is not solved yet.

import { element } from "./dom.js";

/** @import { PanelFacts, Timeline } from "./types.js" */

export class Stretches {
  /** @type {HTMLElement} */
  node = element("div", { class: "stretches", "aria-hidden": "true" });
  #key = "";

  /** @param {{ timeline: Timeline, scene: { timeline: string, panels: PanelFacts[] } }} view */
  update({ timeline, scene }) {
    const { offsets, ends, gaps } = timeline;
    const waiting = scene.panels.filter((panel) => panel.busy || panel.paused).map((panel) => new Set(panel.solved));
    /** @type {number[][]} */
    const unsolved = [];
    ends.slice(1).forEach((end, interval) => {
      if (waiting.every((solved) => solved.has(interval))) return;
      const last = unsolved[unsolved.length - 1];
      if (last?.[1] === ends[interval]) last[1] = end;
      else unsolved.push([ends[interval], end]);
    });
    const key = `${scene.timeline} ${unsolved}`;
    if (key === this.#key) return;
    this.#key = key;
    /** @type {(frame: number) => number} */
    const place = (frame) => (100 * (offsets[frame] - offsets[0])) / (offsets[offsets.length - 1] - offsets[0]);
    /** @type {(kind: string) => (frames: number[]) => HTMLElement} */
    const stretch = (kind) => ([first, last]) =>
      element("i", { class: kind, style: `left: ${place(first)}%; right: ${100 - place(last)}%` });
    this.node.replaceChildren(...gaps.map(stretch("gap")), ...unsolved.map(stretch("unsolved")));
  }
}
