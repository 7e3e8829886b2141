// The sentence above the panels: see cgmviz/viz/scene/headline.py.

import { element, setText } from "./dom.js";

/** @import { Scene } from "./types.js" */

const HEADLINE_HELP =
  "The truth is the snapshots that were hidden from the methods. The share in the wrong cell is their mean.";

export class Headline {
  /** @type {HTMLElement[]} */
  parts = ["span", "strong", "span"].map((tag) => element(tag));
  /** @type {HTMLElement} */
  node = element("p", { class: "headline", title: HEADLINE_HELP }, ...this.parts);

  /** @param {{ scene: Scene }} view */
  update({ scene }) {
    const { contrast, finding, evidence } = scene.headline;
    [contrast, finding, evidence].forEach((text, at) => setText(this.parts[at], text));
  }
}
