// The grid of panels, which all have one size and one view.

import { element, setShown, setText } from "./dom.js";
import { Panel } from "./panel.js";

// The height of a panel's text, and the narrowest panel in which that text can be read.
const PANEL_TEXT = 68;
const NARROWEST_PANEL = 230;
// Above this height, a single row of panels gets two lines to say what each is.
const ROOMY_HEIGHT = 380;
const ONE_LINE_FOOTER = 480;
// In a single column of panels the text can stand beside each map, in this width.
const SIDE_TEXT = 200;

export class Stage {
  panels = [];

  constructor(actions) {
    this.actions = actions;
    this.node = element("div", { class: "stage" });
    this.credit = element("a", { class: "credit", target: "_blank", rel: "noopener" });
  }

  update(view, store) {
    const wanted = view.scene.panels;
    for (const panel of this.panels.splice(wanted.length)) panel.node.remove();
    while (this.panels.length < wanted.length) {
      this.panels.push(new Panel(this.actions, this.panels.length));
      this.node.append(this.panels.at(-1).node);
    }
    this.panels.forEach((panel, index) => panel.update(wanted[index], store, view));
    const corner = this.panels.at(-1).surface.parentNode;
    if (this.credit.parentNode !== corner) corner.append(this.credit);
  }

  // Choose the columns that show the cells largest, and return the size of a panel's surface.
  arrange(geometry) {
    const [across, down] = geometry.kind === "bars" ? [1.3, 1] : geometry.size;
    const { clientWidth: width, clientHeight: height } = this.node;
    const count = this.panels.length;
    const fitBelowText = (columns, rows) => Math.min(width / columns / across, (height / rows - PANEL_TEXT) / down);
    const fitBesideText = Math.min((width - SIDE_TEXT) / across, height / count / down);
    const beside = (columns) =>
      columns === 1 && count > 1 && width - SIDE_TEXT >= NARROWEST_PANEL && fitBesideText > fitBelowText(1, count);
    const merit = (columns) => {
      const rows = Math.ceil(count / columns);
      const fit = beside(columns) ? fitBesideText : fitBelowText(columns, rows);
      const vacancy = columns * rows > count ? 0.8 : 1;
      return fit * vacancy * (width / columns < NARROWEST_PANEL ? 0.5 : 1);
    };
    const options = this.panels.map((_, index) => index + 1);
    const columns = options.reduce((best, option) => (merit(option) > merit(best) ? option : best));
    this.node.style.gridTemplateColumns = `repeat(${columns}, minmax(0, 1fr))`;
    this.node.classList.toggle("roomy", columns === count && height > ROOMY_HEIGHT);
    this.node.classList.toggle("narrow", width / columns < ONE_LINE_FOOTER);
    this.node.classList.toggle("beside", beside(columns));
    const { clientWidth, clientHeight } = this.panels[0].surface;
    return [Math.max(clientWidth, 1), Math.max(clientHeight, 1)];
  }

  showCredit({ basemap, scene }, unavailable) {
    setShown(this.credit, basemap);
    setText(this.credit, unavailable ? "No basemap: tiles are out of reach" : scene.tiles.credit);
    if (scene.tiles.link && !unavailable) this.credit.href = scene.tiles.link;
    else this.credit.removeAttribute("href");
  }
}
