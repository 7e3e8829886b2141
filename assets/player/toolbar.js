// The row above the panels: what the colours show, and their legend.

import { element, setShown } from "./dom.js";
import { Legend } from "./legend.js";

const SHOW_CHOICES = {
  counts: ["Counts", "How many are in each cell."],
  change: ["Change", "How many more or fewer than in the first snapshot."],
  error: ["Error", "Each estimate minus what was observed, at the snapshots that the methods did not see."],
  uncertainty: ["Uncertainty", "How far each estimate may be off: half the width of a band that holds 90% of true counts."],
};
const SCALE_CHOICES = {
  linear: ["Linear", "Equal steps in colour are equal steps in number. Best for the fullest cells."],
  log: ["Log", "Equal steps in colour are equal ratios. Best for seeing full and sparse cells at once."],
};
const LAYERS = {
  people: ["People", "Dots for those who move. Click a cell, or draw a region, to see only those who leave or reach it."],
  flows: ["Flows", "Arrows for the largest moves between two snapshots, or for those of the picked cells. They are inferred, not observed."],
  basemap: ["Basemap", "Water, coasts, borders and towns behind the cells."],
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
    this.switches = Object.fromEntries(
      Object.entries(LAYERS).map(([name, [text, help]]) => [name, toggle(text, help, () => actions.flip(name))]),
    );
    this.streets = toggle("Streets", "Fetch street tiles from the network. Their server then learns which area you are looking at.", actions.flipStreets);
    const layers = element("div", { class: "group" }, ...Object.values(this.switches), this.streets);
    this.switches.density = toggle(
      "Density",
      "These cells differ in area. Colour each by its count per area, so that a large one does not look crowded.",
      () => actions.flip("density"),
    );
    this.scale.append(this.switches.density);
    this.legend = new Legend();
    this.node = element("div", { class: "toolbar" }, this.show, this.scale, layers, this.legend.node);
  }

  update(view) {
    const { display, scale, geometry, scene } = view;
    for (const button of this.show.children) {
      button.setAttribute("aria-pressed", button.value === display.show);
      if (button.value === "uncertainty") setShown(button, scene.live || scene.panels.some((panel) => panel.reaches));
    }
    for (const button of this.scale.children) {
      button.setAttribute("aria-pressed", (button.value === "log") === Boolean(scale.knee));
    }
    for (const [name, button] of Object.entries(this.switches)) button.setAttribute("aria-pressed", display[name]);
    this.streets.setAttribute("aria-pressed", view.streets);
    setShown(this.switches.basemap, geometry.kind === "map");
    setShown(this.switches.density, geometry.areas);
    setShown(this.switches.flows, scene.live || scene.panels.some((panel) => panel.flows));
    setShown(this.switches.people, scene.live || scene.dots);
    setShown(this.streets, !scene.tilesAtOnce && view.mayTile);
    this.legend.update(view);
  }
}
