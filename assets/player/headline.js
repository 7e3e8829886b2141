// The sentence above the panels: see cgmviz/viz/scene/headline.py.

import { element, setShown, setText } from "./dom.js";

/** @import { Scene } from "./types.js" */

const HEADLINE_HELP =
  "The truth is the snapshots that were hidden from the methods. The share in the wrong cell is their mean.";

const TRIP_OFFERS = {
  long: ["Try short trips", "In the paper's chain, everyone who moves is on the way all the time. Let each trip take a tenth of it, and start at any moment."],
  short: ["Back to long trips", "Let everyone who moves be on the way all the time, as in the paper."],
};

export class Headline {
  /** @type {HTMLElement[]} */
  parts = ["span", "strong", "span"].map((tag) => element(tag));
  /** @type {HTMLElement} */
  totals = element("p", { class: "totals" });

  /** @param {{ wish(wish: string): void }} actions */
  constructor(actions) {
    /** @type {HTMLElement} */
    this.offer = element("button", { onclick: () => actions.wish(this.offer.dataset.wish ?? "") });
    const sentence = element("p", { class: "headline", title: HEADLINE_HELP }, ...this.parts);
    /** @type {HTMLElement} */
    this.node = element("div", { class: "lead" }, sentence, this.offer, this.totals);
  }

  /** @param {{ scene: Scene }} view */
  update({ scene }) {
    const { contrast, finding, evidence } = scene.headline;
    [contrast, finding, evidence].forEach((text, at) => setText(this.parts[at], text));
    setText(this.totals, scene.totals);
    setShown(this.offer, scene.trips);
    if (!scene.trips) return;
    setText(this.offer, TRIP_OFFERS[scene.trips][0]);
    this.offer.title = TRIP_OFFERS[scene.trips][1];
    this.offer.dataset.wish = scene.trips === "long" ? "shorten" : "lengthen";
  }
}
