// What the dots and the colours stand for.

import { element, setShown, setText, swatch } from "./dom.js";
import { formatTick } from "./numbers.js";

/** @import { DotKey, Geometry, Inks, Picked } from "./types.js" */
/**
 * @typedef {object} Scale
 * @property {string} title
 * @property {number} top
 * @property {boolean} signed
 * @property {number[]} ticks
 * @property {(value: number) => number} position
 * @property {(position: number) => string} cssAt Beyond 0 and 1, the colour of clipped values.
 */

const RAMP_STOPS = 50;
const DOTS_HELP =
  "Dots are a random sample of those who move; most stay put and are not drawn. " +
  "Counts do not say who went where, so each method infers its own journeys.";

export class Legend {
  /** @type {Record<string, HTMLElement>} */
  #parts = Object.fromEntries(
    ["dot-key", "dot-worth", "dot-basis", "colour-key", "legend-title", "ramp"].map((name) => [name, element("div", { class: name })]),
  );
  /** @type {HTMLElement} */
  node = element("div", { class: "legend" }, this.#parts["dot-key"], this.#parts["colour-key"]);

  constructor() {
    const parts = this.#parts;
    parts["dot-key"].title = DOTS_HELP;
    parts["dot-key"].append(parts["dot-worth"], parts["dot-basis"]);
    parts["colour-key"].setAttribute("role", "img");
    parts["colour-key"].append(parts["legend-title"], parts.ramp);
  }

  /**
   * @param {{ dots: DotKey | null, picked: Picked | null, inks: Inks, scale: Scale,
   *   geometry: Geometry }} view
   */
  update({ dots, picked, inks, scale, geometry }) {
    const parts = this.#parts;
    setShown(parts["dot-key"], dots);
    parts["dot-worth"].replaceChildren(...(picked ? [] : [swatch(inks.dots)]), dots?.key ?? "");
    const ways = [swatch(inks.arrows), "leave ", swatch(inks.dots), "arrive · inferred"];
    parts["dot-basis"].replaceChildren(...(picked ? ways : [dots?.basis ?? ""]));
    setShown(parts.ramp, geometry.kind !== "bars");
    this.#drawRamp(scale, inks);
  }

  /**
   * @param {Scale} scale
   * @param {Inks} inks
   */
  #drawRamp(scale, inks) {
    const { ramp, "legend-title": title, "colour-key": key } = this.#parts;
    const stops = Array.from({ length: RAMP_STOPS + 1 }, (_, at) => scale.cssAt(at / RAMP_STOPS));
    const labels = scale.ticks.map((tick) => {
      const beyond = Math.abs(tick) < scale.top ? "" : tick > 0 ? "≥" : "≤";
      const label = element("span", {}, beyond + formatTick(tick, scale.signed));
      label.style.left = `${100 * scale.position(tick)}%`;
      return label;
    });
    setText(title, scale.title);
    ramp.style.background = `linear-gradient(to right, ${stops.join()}), ${inks.land}`;
    ramp.style.setProperty("--below", scale.cssAt(-1));
    ramp.style.setProperty("--above", scale.cssAt(2));
    ramp.classList.toggle("clipped", scale.signed);
    ramp.title = scale.signed ? "The largest few values are beyond the scale, and take the colours of its tips." : "";
    ramp.replaceChildren(...labels);
    const range = `${labels[0].textContent} to ${labels[labels.length - 1].textContent}`;
    key.setAttribute("aria-label", `Colour scale: ${scale.title}, ${range}`);
  }
}
