// The value of the cell under the pointer, in every panel.

import { element, setShown, setText, swatch } from "./dom.js";
import { clamp, formatCount, formatDifference } from "./numbers.js";

const POINTER_GAP = 16;

export class Tooltip {
  node = element("div", { class: "tooltip card", role: "tooltip", hidden: "" });

  update(panels) {
    this.heading = element("div", { class: "tooltip-heading" });
    this.rows = panels.map((panel) => {
      const [name, count, difference] = ["name", "value", "difference"].map((kind) =>
        element("span", { class: kind }),
      );
      return { panel, name, count, difference, dot: swatch(panel.facts.colour) };
    });
    const cells = this.rows.flatMap((row) => [row.dot, row.name, row.count, row.difference]);
    const hint = element("div", { class: "tooltip-hint" }, "Click to follow this cell over time");
    this.node.replaceChildren(this.heading, ...cells, hint);
  }

  draw({ hover, geometry, timeline, areas, show }, { frame, hovered, baseline, missing }) {
    setShown(this.node, hovered !== null);
    if (hovered === null) return;
    const lacking = missing?.includes(hovered) ? ` · ${timeline.missingWord}` : "";
    const area = areas ? ` (${formatCount(areas[hovered])} ${geometry.areaUnit})` : "";
    setText(this.heading, `Cell ${geometry.ids[hovered]}${area} · ${timeline.labels[frame]} · ${timeline.unit}${lacking}`);
    for (const { panel, name, count, difference } of this.rows) {
      const picture = panel.standIn ? null : panel.picture;
      const value = picture?.count(hovered);
      const when = picture && panel.facts.observed ? ` at ${timeline.labels[picture.before.frame]}` : "";
      setText(name, panel.facts.title + when);
      setText(count, picture ? (panel.reaches ? "± " : "") + formatCount(value) : "–");
      const compared = picture && baseline && panel.compares && !(lacking && timeline.estimates && show === "error");
      setText(difference, compared ? formatDifference(value, baseline.count(hovered)) : "");
    }
    const { offsetWidth: width, offsetHeight: height } = this.node;
    const box = this.node.parentNode.getBoundingClientRect();
    const [x, y] = [hover.x - box.left, hover.y - box.top];
    const left = x + POINTER_GAP + width < box.width ? x + POINTER_GAP : x - POINTER_GAP - width;
    const top = clamp(y + POINTER_GAP, 0, box.height - height);
    this.node.style.transform = `translate(${Math.max(left, 0)}px, ${top}px)`;
  }
}
