// The row above the panels: what the colours show, and their legend.

import { element, iconButton, setShown, setText } from "./dom.js";
import { keyHelp } from "./keys.js";
import { formatTick } from "./numbers.js";

const SHOW_CHOICES = {
  counts: ["Counts", "How many are in each cell."],
  change: ["Change", "How many more or fewer than in the first snapshot."],
  error: ["Error", "Each estimate minus what was observed, at the snapshots that the methods did not see."],
};
const SCALE_CHOICES = {
  linear: ["Linear", "Equal steps in colour are equal steps in number. Best for the fullest cells."],
  log: ["Log", "Equal steps in colour are equal ratios. Best for seeing full and sparse cells at once."],
};

function toggle(label, title, onclick) {
  return element("button", { title, onclick }, label);
}

function choiceGroup(label, choices, choose) {
  const buttons = Object.entries(choices).map(([value, [text, help]]) => {
    const button = toggle(text, help, () => choose(value));
    button.value = value;
    return button;
  });
  return element("div", { class: "group", role: "group", "aria-label": label }, ...buttons);
}

export class Toolbar {
  constructor(actions) {
    this.show = choiceGroup("What the colours show", SHOW_CHOICES, (show) => actions.set({ show }));
    this.scale = choiceGroup("Colour scale", SCALE_CHOICES, (scale) => actions.set({ scale }));
    this.flows = toggle(
      "Flows",
      "Arrows for the largest moves between two snapshots. They are inferred, not observed.",
      () => actions.flip("flows"),
    );
    this.basemap = toggle("Basemap", "Streets and coasts behind the cells. It needs a network.", () =>
      actions.flip("basemap"),
    );
    const help = keyHelp();
    const keys = iconButton("keys", "Keyboard shortcuts", () => {
      help.hidden = !help.hidden;
      keys.setAttribute("aria-expanded", !help.hidden);
    });
    keys.addEventListener("blur", () => help.hidden || keys.click());

    this.title = element("span", { class: "legend-title" });
    this.ramp = element("div", { class: "ramp" });
    this.legend = element("div", { class: "legend", role: "img" }, this.title, this.ramp);
    const layers = element("div", { class: "group" }, this.flows, this.basemap);
    this.node = element("div", { class: "toolbar" }, this.show, this.scale, layers);
    const screen = iconButton("screen", "Full screen", actions.toggleFullScreen);
    setShown(screen, document.fullscreenEnabled);
    this.zoom = [
      iconButton("plus", "Zoom in", () => actions.zoom(1.5)),
      iconButton("minus", "Zoom out", () => actions.zoom(1 / 1.5)),
      iconButton("fit", "Show all cells", actions.showAll),
    ];
    this.node.append(element("div", { class: "tools" }, ...this.zoom, screen, keys, help), this.legend);
  }

  update({ display, scale, geometry, scene }) {
    for (const button of this.show.children) {
      button.setAttribute("aria-pressed", button.value === display.show);
    }
    for (const button of this.scale.children) {
      button.setAttribute("aria-pressed", (button.value === "log") === Boolean(scale.knee));
    }
    this.flows.setAttribute("aria-pressed", display.flows);
    this.basemap.setAttribute("aria-pressed", display.basemap);
    setShown(this.basemap, geometry.kind === "map");
    setShown(this.flows, scene.live || scene.panels.some((panel) => panel.flows));
    for (const node of [this.ramp, ...this.zoom]) setShown(node, geometry.kind !== "bars");
    this.#drawLegend(scale);
  }

  #drawLegend(scale) {
    const stops = Array.from({ length: 25 }, (_, index) => scale.cssAt(index / 24));
    const labels = scale.ticks.map((tick) => {
      const beyond = Math.abs(tick) < scale.top ? "" : tick > 0 ? "≥" : "≤";
      const label = element("span", {}, beyond + formatTick(tick, scale.signed));
      label.style.left = `${100 * scale.position(tick)}%`;
      return label;
    });
    setText(this.title, scale.title);
    this.ramp.style.backgroundImage = `linear-gradient(to right, ${stops.join()})`;
    this.ramp.replaceChildren(...labels);
    const range = `${labels[0].textContent} to ${labels.at(-1).textContent}`;
    this.legend.setAttribute("aria-label", `Colour scale: ${scale.title}, ${range}`);
  }
}
