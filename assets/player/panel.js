// One panel: its heading, its three canvases, and what it says about its picture.

import { drawArcs } from "./arcs.js";
import { blank, element, iconButton, setShown, setText } from "./dom.js";
import { listenForGestures } from "./gestures.js";
import { formatCount, formatShare } from "./numbers.js";
import { Track } from "./track.js";

export class Panel {
  picture = null;

  constructor(actions) {
    const part = (name, tag = "div") => (this[name] = element(tag, { class: name }));
    const info = iconButton("info", "About this panel", () => {
      this.about.hidden = !this.about.hidden;
      info.setAttribute("aria-expanded", !this.about.hidden);
    });
    const layers = ["ground", "values", "overlay"].map((name) => part(name, "canvas"));
    this.surface = element("div", { class: "surface", tabindex: 0, role: "img" }, ...layers);
    this.coarsen = element("button", { class: "offer", onclick: actions.coarsen }, "Use larger cells");
    this.failure = element("div", { class: "failure card", role: "alert" }, part("reason", "p"), this.coarsen);
    this.progress = element("progress", { max: 1, "aria-label": "Progress of this panel" });
    const badges = element("div", { class: "badges" }, part("caveat"), part("score"), part("arrows"));
    part("about").classList.add("card");
    this.about.hidden = true;
    this.node = element(
      "section",
      { class: "panel" },
      element("header", {}, part("swatch", "span"), part("title", "h2"), info),
      part("role"),
      element("div", { class: "frame" }, this.surface, badges, this.progress, this.failure, this.about),
      part("status"),
    );
    listenForGestures(this.surface, actions);
  }

  update(facts, store, { timeline, scene, display, show }) {
    this.facts = facts;
    const parts = store.parts(facts.frames);
    // The last picture stays up, faded, until the first frames for new settings arrive.
    this.outdated = parts.length === 0 && !facts.failure && this.track?.offsets === timeline.offsets;
    if (!this.outdated && this.track?.parts !== parts) {
      this.track = new Track(parts, timeline.offsets, facts.observed);
    }
    [this.flows, this.cellFlows] = [facts.flows, facts.cellFlows].map((key) => store.parts(key));
    // A reply about the cell clicked before may still be on its way.
    if (this.cellFlows[0]?.cell !== display.cell) this.cellFlows = [];
    this.compares = !(facts.observed && show === "error");

    this.node.classList.toggle("outdated", this.outdated && this.track.parts.length > 0);
    this.node.setAttribute("aria-label", facts.title);
    this.node.setAttribute("aria-busy", facts.busy);
    this.surface.setAttribute("aria-label", `${facts.title}: the cells over time`);
    this.swatch.style.background = facts.colour;
    for (const name of ["title", "role", "status"]) {
      setText(this[name], facts[name]);
      this[name].title = facts[name];
    }
    const about = facts.about.join("\n");
    if (about !== this.aboutText) this.about.replaceChildren(...facts.about.map((text) => element("p", {}, text)));
    this.aboutText = about;
    setShown(this.progress, facts.busy);
    this.progress.value = facts.fraction;
    setShown(this.failure, facts.failure);
    setText(this.reason, facts.failure ?? "");
    setShown(this.coarsen, facts.tooLarge && scene.canCoarsen);
  }

  // `stale` says which layers need drawing whatever the time.
  draw(view, moment, stale) {
    const { painter, camera } = view;
    if (stale.ground) {
      blank(this.ground, camera.width, camera.height).drawImage(view.ground, 0, 0, camera.width, camera.height);
    }

    let picture = this.track.at(moment.offset);
    // Frames arrive in order of time at first, and one from far back would mislead.
    const { frame } = picture?.before ?? {};
    const early = picture && !picture.exact && picture.before === picture.after && !this.facts.observed;
    if (early && Math.abs(frame - moment.frame) > view.timeline.ends[1]) picture = null;
    if (stale.values || (picture ? !picture.equals(this.picture) : this.picture)) {
      const baseline = this.compares ? moment.baseline : null;
      const valueOf = baseline ? (cell) => picture.count(cell) - baseline.count(cell) : (cell) => picture.count(cell);
      const drawn = picture && (this.compares ? valueOf : () => 0);
      painter.drawValues(this.values, drawn, view, this.facts.colour);
    }
    this.picture = picture;

    const overlayKey = `${moment.hovered} ${view.display.flows && moment.interval}`;
    if (stale.overlay || overlayKey !== this.overlayKey) this.#drawOverlay(view, moment);
    this.overlayKey = overlayKey;
    setText(this.caveat, this.#caveat(view));
    const misplaced = !this.outdated && picture?.exact ? picture.before.misplaced : null;
    const steady = !view.clock.playing || view.clock.stops;
    setText(this.score, steady && misplaced != null ? `${formatShare(misplaced)} misplaced` : "");
  }

  #caveat({ timeline }) {
    const { picture, facts } = this;
    if (facts.failure) return "";
    if (!picture) return "Not computed yet";
    if (this.outdated) return "Previous settings";
    const [before, after] = [picture.before, picture.after].map(({ frame }) => timeline.labels[frame]);
    if (facts.observed) {
      const hidden = timeline.hidden.includes(picture.before.frame);
      return `${before}${hidden ? ", hidden from the methods" : ""}${this.compares ? "" : ": no error"}`;
    }
    if (picture.exact || picture.after.frame - picture.before.frame === 1) return "";
    if (picture.before === picture.after) return `Nearest computed frame: ${before}`;
    return `Between computed frames ${before} and ${after}`;
  }

  #drawOverlay(view, { hovered, interval }) {
    const { painter, camera, theme, cell } = view;
    const context = blank(this.overlay, camera.width, camera.height);
    for (const [marked, width] of [[hovered, 1.2], [cell, 2.2]]) {
      if (marked === null) continue;
      const outline = painter.outlineOf(marked);
      Object.assign(context, { strokeStyle: theme.paper, lineWidth: width + 2 }).stroke(outline);
      Object.assign(context, { strokeStyle: theme.ink, lineWidth: width }).stroke(outline);
    }
    setText(this.arrows, view.display.flows ? this.#drawFlows(context, view, interval) : "");
    painter.drawRulers(context, view);
  }

  // Returns the words that go with the arrows.
  #drawFlows(context, { painter, theme, cell, scene }, interval) {
    if (this.facts.failure) return "";
    if (this.facts.hasFlows === false) return this.facts.observed ? "Moves are not observed" : "This method has no flows";
    const ofCell = cell !== null && scene.live;
    const series = ofCell ? this.cellFlows : this.flows;
    if (!series[interval]) return this.facts.flowFailure ?? (scene.live ? "Finding flows…" : "");
    const kinds = ofCell ? [["inward", theme.ink], ["outward", theme.leaving]] : [["largest", theme.leaving]];
    const topOf = (flows) => Math.max(...kinds.map(([kind]) => flows[kind].counts[0] ?? 0));
    // One width scale for the whole series, so that a quiet hour looks quiet.
    const largest = Math.max(...series.map(topOf));
    for (const [kind, colour] of kinds) {
      drawArcs(context, series[interval][kind], largest, (at) => painter.pointOf(at), colour, theme);
    }
    const top = topOf(series[interval]);
    return top > 0 ? `Flows up to ${formatCount(top)}: inferred, not observed` : "Nobody is inferred to move";
  }
}
