// The picked cells: their total over time in each panel, and how many stay in, leave and reach one.

import { blank, element, iconButton, setShown, setText, swatch } from "./dom.js";
import { drawCrosses } from "./missing.js";
import { formatCount, formatTick, roundValues } from "./numbers.js";
import { drawLabel } from "./rulers.js";
import { countIn } from "./track.js";

const CHART_MARGIN = { left: 50, right: 10, top: 8, bottom: 20 };
const LEAST_HELP = "Counts show only the net change. Those who leave and are replaced by others cannot be seen in them.";

export class Inspector {
  constructor(actions) {
    this.heading = element("strong");
    this.key = element("div", { class: "chart-key" });
    this.canvas = element("canvas", { role: "img" });
    this.cursor = element("div", { class: "cursor" });
    this.chart = element("div", { class: "chart" }, this.canvas, this.cursor);
    this.moves = element("table", { class: "moves" });
    const close = iconButton("close", "Close the chart", actions.letGo);
    const title = "Open the Flows page for these cells: where their people come from and go, by which way, and as files";
    this.more = element("button", { class: "more", title, onclick: () => actions.wish("flows") }, "Who comes and goes?");
    this.node = element(
      "section",
      { class: "inspector", hidden: "" },
      element("header", {}, this.heading, this.more, close),
      this.key,
      this.chart,
      this.moves,
    );
  }

  update(view, panels) {
    setShown(this.node, view.picked);
    if (!view.picked) return;
    const { cells } = view.picked;
    const size = `${cells.length.toLocaleString("en-US")} ${cells.length === 1 ? "cell" : "cells"}`;
    const name = view.cell === null ? `Total in ${size}` : `Cell ${view.geometry.ids[view.cell]}`;
    this.node.setAttribute("aria-label", view.cell === null ? "The picked region" : "The clicked cell");
    const totals = ({ frames }) =>
      frames.map((part) => ({ frame: part.frame, total: cells.reduce((sum, cell) => sum + countIn(part, cell), 0) }));
    const lacks = ({ frame }) => Boolean(view.timeline.missing[frame]?.some((cell) => view.picked.has[cell]));
    this.observed = totals(view.observed).map((point) => ({ ...point, lacking: lacks(point) }));
    setText(this.heading, name);
    this.canvas.setAttribute("aria-label", `${name}: ${view.timeline.unit} over time by each method`);
    this.panels = panels.filter((panel) => !panel.facts.observed);
    setShown(this.more, view.scene.canAsk);
    this.lines = this.panels.map(({ facts, track }) => {
      const band = facts.cellBand?.cell === view.display.cell ? facts.cellBand.ends : [];
      return { ...facts, band, frames: totals(track) };
    });
    const entries = this.lines.map(({ title, colour }) => {
      const stroke = element("i", { class: "stroke" });
      stroke.style.borderTop = `2px solid ${colour}`;
      return element("span", {}, stroke, title);
    });
    const hidden = view.timeline.hidden.length ? [element("span", {}, "○ observed, but hidden")] : [];
    const lacking = this.observed.some((point) => point.lacking) && `× ${view.timeline.missingWord}`;
    const shaded = this.lines.some(({ band }) => band.length) && "shaded: 90% band";
    const awaited = view.cell !== null && this.lines.find(({ bandNote }) => bandNote)?.bandNote;
    const more = [lacking, shaded, awaited].filter(Boolean).map((text) => element("span", {}, text));
    this.key.replaceChildren(...entries, element("span", {}, "● observed"), ...hidden, ...more);
    this.interval = null;
  }

  draw(view, { offset, interval }) {
    if (!view.picked) return;
    if (interval !== this.interval) {
      this.interval = interval;
      this.#listMoves(view, interval);
      this.#drawChart(view);
    }
    this.cursor.style.transform = `translateX(${this.xOf(offset)}px)`;
  }

  #listMoves({ timeline }, interval) {
    const cells = (counts) => counts.map((count) => element("td", {}, formatCount(count)));
    const known = this.panels.filter(({ pickedFlows }) => pickedFlows[interval]);
    const rows = known.map(({ facts, pickedFlows }) => {
      const twins = known.filter((other) => other.facts.name === facts.name).length > 1;
      const name = element("th", { title: facts.title }, swatch(facts.colour), twins ? facts.title : facts.name);
      return element("tr", {}, name, ...cells(pickedFlows[interval].moves));
    });
    const fewest = known[0]?.pickedFlows[interval].least ?? [];
    const least = element("tr", { class: "least", title: LEAST_HELP }, element("th", { colspan: 2 }, "Least that the counts allow"), ...cells(fewest));
    const [from, to] = [interval, interval + 1].map((at) => timeline.labels[timeline.ends[at]]);
    const caption = element("caption", {}, `${from} to ${to} · inferred, not observed, and often too few`);
    const heads = ["", "Stay", "Leave", "Arrive"].map((text) => element("th", { class: text.toLowerCase() }, text));
    this.moves.replaceChildren(caption, element("tr", {}, ...heads), ...rows, least);
    setShown(this.moves, rows.length);
  }

  #drawChart({ clock, timeline, theme }) {
    const observed = { frames: this.observed };
    const { clientWidth: width, clientHeight: height } = this.chart;
    const { left, right, top, bottom } = CHART_MARGIN;
    const context = blank(this.canvas, width, height);
    const counts = [observed, ...this.lines].flatMap(({ frames }) => frames.map(({ total }) => total));
    for (const { band } of this.lines) counts.push(...band.flatMap((ends) => ends.slice(1)));
    const [least, most] = [Math.min, Math.max].map((pick) => counts.reduce((one, other) => pick(one, other)));
    const pad = Math.max(0.08 * (most - least), 0.01 * most) || 1;
    const [low, high] = [Math.max(least - pad, 0), most + pad];
    const yOf = (count) => top + ((high - count) / (high - low)) * (height - top - bottom);
    this.xOf = (offset) => left + clock.shareOf(offset) * (width - left - right);
    const pointOf = (frame) => [this.xOf(timeline.offsets[frame.frame]), yOf(frame.total)];

    for (const tick of roundValues(low, high, 5)) {
      context.fillStyle = theme.faint(0.12);
      context.fillRect(left, yOf(tick), width - left - right, 1);
      drawLabel(context, theme, formatTick(tick), left - 8, yOf(tick), "right");
    }
    let free = 0;
    for (const frame of timeline.snapshots) {
      const half = context.measureText(timeline.labels[frame]).width / 2;
      const x = Math.min(Math.max(this.xOf(timeline.offsets[frame]), half), width - half);
      if (x - half < free) continue;
      drawLabel(context, theme, timeline.labels[frame], x, height - 7, "center");
      free = x + half + 24;
    }
    for (const { band, colour } of this.lines) {
      const edge = (end) => band.map((ends) => ({ frame: ends[0], total: ends[end] }));
      Object.assign(context, { fillStyle: colour, globalAlpha: 0.2 }).beginPath();
      for (const point of [...edge(1), ...edge(2).reverse()]) context.lineTo(...pointOf(point));
      context.fill();
    }
    context.globalAlpha = 1;
    for (const { frames, colour } of this.lines) {
      Object.assign(context, { strokeStyle: colour, lineWidth: 2 });
      context.beginPath();
      for (const frame of frames) context.lineTo(...pointOf(frame));
      context.stroke();
    }
    Object.assign(context, { strokeStyle: theme.ink, lineWidth: 1.5 });
    for (const frame of observed.frames.filter((point) => !point.lacking)) {
      context.fillStyle = timeline.hidden.includes(frame.frame) ? theme.paper : theme.ink;
      context.beginPath();
      context.arc(...pointOf(frame), observed.frames.length > 60 ? 1.5 : 3, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
    }
    drawCrosses(context, observed.frames.filter((point) => point.lacking).map(pointOf), theme);
  }
}
