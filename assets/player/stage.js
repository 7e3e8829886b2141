// The grid of panels, which all have one size and one view.

import { element, setShown, setText } from "./dom.js";
import { arrangePanels, onPhone } from "./layout.js";
import { MapTools } from "./map_tools.js";
import { NetworkKey } from "./network.js";
import { Panel } from "./panel.js";

export class Stage {
  panels = [];

  constructor(actions) {
    this.actions = actions;
    this.node = element("div", { class: "stage" });
    this.tools = new MapTools(actions);
    this.key = new NetworkKey();
    this.credit = element("a", { class: "credit", target: "_blank", rel: "noopener" });
    this.node.addEventListener("pointerup", (event) => (this.tapped = event.target.closest(".surface") ?? this.tapped), true);
  }

  get lastUsed() {
    return this.panels.find((panel) => panel.surface === this.tapped) ?? this.panels[0];
  }

  update(view, store) {
    const wanted = view.scene.panels;
    for (const panel of this.panels.splice(wanted.length)) panel.node.remove();
    while (this.panels.length < wanted.length) {
      this.panels.push(new Panel(this.actions, this.panels.length));
      this.node.append(this.panels.at(-1).node);
    }
    this.panels.forEach((panel, index) => panel.update(wanted[index], store, view));
    this.tools.update(view);
    this.node.classList.toggle("drawing", Boolean(view.tool));
    this.key.update(view);
    const first = this.panels[0].surface.parentNode;
    if (this.key.node.parentNode !== first) first.append(this.key.node);
    const corner = this.panels.at(-1).surface.parentNode;
    if (this.credit.parentNode !== corner) corner.append(this.credit);
  }

  // Choose the columns that show the cells largest, and return the size of a panel's surface.
  // On a phone the chart stands under the map that was tapped.
  arrange(geometry, chart) {
    const [{ surface }] = this.panels;
    const before = onPhone(this.node) ? this.lastUsed.node : this.node;
    if (before.nextSibling !== chart) before.after(chart);
    const opened = this.chartHidden && !chart.hidden;
    this.chartHidden = chart.hidden;
    const columns = arrangePanels(this.node, surface, this.panels.length, geometry);
    const corner = this.panels[columns - 1].surface.parentNode;
    if (this.tools.node.parentNode !== corner) corner.append(this.tools.node);
    if (opened && onPhone(this.node)) before.scrollIntoView({ block: "start", behavior: "smooth" });
    return [Math.max(surface.clientWidth, 1), Math.max(surface.clientHeight, 1)];
  }

  showCredit({ backdrop, tileSource }, tilesShown) {
    const tiles = tilesShown ? tileSource : null;
    const text = [backdrop?.place.credit, tiles?.credit].filter(Boolean).join(" · ");
    setShown(this.credit, text);
    setText(this.credit, text);
    if (tiles?.link) this.credit.href = tiles.link;
    else this.credit.removeAttribute("href");
  }
}
