// One panel: its heading, its canvases, and what it says about its picture.

import { blank, element, iconButton, setShown, setText } from "./dom.js";
import { DotCanvas } from "./dot_canvas.js";
import { drawFlows } from "./flows.js";
import { listenForGestures } from "./gestures.js";
import { drawCrosses } from "./missing.js";
import { crowdsOf } from "./people.js";
import { regionOutline, samePick } from "./picking.js";
import { Track } from "./track.js";

export class Panel {
  picture = null;
  standIn = null;

  constructor(actions, index) {
    const part = (name, tag = "div") => (this[name] = element(tag, { class: name }));
    const info = iconButton("info", "About this panel", () => {
      this.about.hidden = !this.about.hidden;
      info.setAttribute("aria-expanded", !this.about.hidden);
    });
    this.edit = iconButton("sliders", "Show this panel's settings in the sidebar", () =>
      actions.wish("edit", { panel: index }),
    );
    const layers = ["ground", "values", "network", "dots", "overlay"].map((name) => part(name, "canvas"));
    this.dotCanvas = new DotCanvas(this.dots);
    this.surface = element("div", { class: "surface", tabindex: 0, role: "img" }, ...layers);
    this.coarsen = element("button", { class: "offer", onclick: () => actions.wish("coarsen") }, "Use larger cells");
    this.failure = element("div", { class: "failure card", role: "alert" }, part("reason", "p"), this.coarsen);
    this.progress = element("progress", { max: 1, "aria-label": "Progress of this panel" });
    const badges = element("div", { class: "badges" }, part("warning", "button"), part("meanwhile"), part("caveat"), part("score"), part("arrows"), part("fading"), part("missing"));
    part("stop", "button").onclick = () => actions.wish(this.facts.paused ? "resume" : "stop", { panel: index });
    Object.assign(this.warning, { title: "Read why, and what to use instead", onclick: () => info.click() });
    part("about").classList.add("card");
    this.about.hidden = true;
    this.node = element(
      "section",
      { class: "panel" },
      element("header", {}, part("swatch", "span"), part("title", "h2"), this.stop, this.edit, info),
      part("role"),
      element("div", { class: "frame" }, this.surface, badges, this.progress, this.failure, this.about),
      element("footer", {}, part("verdict"), part("status")),
    );
    listenForGestures(this.surface, actions);
  }

  update(facts, store, { timeline, scene, display, show, dots, picked, inks }) {
    this.facts = facts;
    const parts = store.parts(facts.frames);
    if (this.track?.parts !== parts) {
      if (this.track?.parts.length) this.previous = this.track;
      this.track = new Track(parts, timeline.offsets, facts.observed);
    }
    if (!facts.busy || this.previous?.offsets !== timeline.offsets) this.previous = null;
    // A reply about the cells picked before may still be on its way. With no server, none comes.
    this.pickedFlows = store.parts(samePick(scene.display, display) && facts.pickedFlows);
    this.flows = picked && (scene.live || this.pickedFlows.length) ? this.pickedFlows : store.parts(facts.flows);
    this.crowds = dots?.perDot ? crowdsOf(store.parts(facts[dots.stream]), dots.perDot, picked, inks) : [];
    setText(this.fading, display.people && !facts.failure ? facts.dotFailure ?? facts.dotNote : "");
    this.compares = !(facts.observed && ["error", "uncertainty"].includes(show));
    this.reaches = show === "uncertainty" && !facts.observed ? new Track(store.parts(facts.reaches), timeline.offsets) : null;
    this.#describe(facts, scene);
  }

  #describe(facts, scene) {
    this.node.setAttribute("aria-label", facts.title);
    this.node.setAttribute("aria-busy", facts.busy);
    this.surface.setAttribute("aria-label", `${facts.title}: the cells over time`);
    this.swatch.style.background = facts.colour;
    for (const name of ["title", "role", "verdict", "status"]) {
      setText(this[name], facts[name]);
      this[name].title = facts[name];
    }
    setText(this.warning, facts.warning);
    const about = facts.about.join("\n");
    if (about !== this.aboutText) this.about.replaceChildren(...facts.about.map((text) => element("p", {}, text)));
    this.aboutText = about;
    setShown(this.edit, scene.live);
    setText(this.meanwhile, facts.meanwhile ?? "");
    setShown(this.progress, facts.working !== null);
    this.progress.value = facts.working ?? 0;
    setShown(this.stop, scene.live && (facts.working !== null || facts.paused));
    setText(this.stop, facts.paused ? "Resume" : "Stop");
    this.stop.title = facts.paused ? "Go on from where it stopped" : "Stop this panel's work. Nothing solved is lost.";
    setShown(this.failure, facts.failure);
    setText(this.reason, facts.failure ?? "");
    setShown(this.coarsen, facts.tooLarge && scene.canCoarsen);
  }

  // `stale` says which layers need drawing whatever the time.
  draw(view, moment, stale) {
    const { painter, camera } = view;
    if (stale.ground) {
      blank(this.ground, camera.width, camera.height).drawImage(view.ground, 0, 0, camera.width, camera.height);
      setShown(this.network, view.network.shapes.length);
      if (!this.network.hidden) view.network.draw(blank(this.network, camera.width, camera.height), painter.matrix, view.inks);
    }

    const [picture, standIn] = this.#pictureAt(view, moment);
    if (stale.values || (picture ? !picture.equals(this.picture) : this.picture)) {
      const { baseline } = moment;
      const unscored = new Set(view.show === "error" && view.timeline.estimates ? moment.missing : []);
      const valueOf = baseline
        ? (cell) => (unscored.has(cell) ? 0 : picture.count(cell) - baseline.count(cell))
        : (cell) => picture.count(cell);
      painter.drawValues(this.values, picture && (this.compares ? valueOf : () => 0), view, this.facts.colour);
    }
    const own = !this.facts.observed && picture && !standIn?.startsWith("the snapshot");
    Object.assign(this, { picture, standIn, showsEstimate: own, starved: this.facts.busy && !own && !this.reaches });
    this.node.classList.toggle("stand-in", standIn !== null);

    if (stale.values || moment.offset !== this.dotTime) {
      const { width, height } = camera;
      this.dotCanvas.draw(this.crowds, moment.offset, { matrix: painter.matrix, width, height }, view.style.dot, view.inks.land);
    }
    this.dotTime = moment.offset;

    const overlayKey = `${moment.hovered} ${moment.interval}`;
    if (stale.overlay || overlayKey !== this.overlayKey || moment.missing !== this.marked) this.#drawOverlay(view, moment);
    [this.overlayKey, this.marked] = [overlayKey, moment.missing];
    setText(this.caveat, this.#caveat(view));
    const steady = !view.clock.playing || view.clock.stops;
    setText(this.score, (steady && !standIn && picture?.exact && picture.before.score) || "");
  }

  // The picture to draw, and what it is if it only stands in for one that is being computed.
  #pictureAt({ observed, timeline, show }, { offset, interval }) {
    if (this.reaches) return [this.reaches.at(offset), null];
    // Intervals arrive one by one, and a frame of another would mislead.
    const [start, end] = timeline.ends.slice(interval, interval + 2);
    const near = (picture) => picture && picture.before.frame >= start && picture.before.frame <= end;
    const own = this.track.at(offset);
    if (this.facts.observed || near(own)) return [own, null];
    const previous = this.previous?.at(offset);
    if (near(previous)) return [previous, "the previous settings"];
    if (!(this.facts.busy || this.facts.paused) || show === "error") return [null, null];
    const snapshot = observed.at(offset);
    return [snapshot, `the snapshot at ${timeline.labels[snapshot.before.frame]}`];
  }

  #caveat({ timeline, show }) {
    const { picture, facts, standIn } = this;
    if (facts.failure) return "";
    if (!picture) return (this.reaches && facts.bandNote) || "Not computed yet";
    if (standIn) return `Not computed yet: showing ${standIn}`;
    const [before, after] = [picture.before, picture.after].map(({ frame }) => timeline.labels[frame]);
    if (facts.observed) {
      const hidden = timeline.hidden.includes(picture.before.frame);
      return `${before}${hidden ? ", hidden from the methods" : ""}${this.compares ? "" : `: no ${show === "error" ? "error" : "band"}`}`;
    }
    if (picture.exact || picture.after.frame - picture.before.frame === 1) return "";
    if (picture.before === picture.after) return `Nearest computed frame: ${before}`;
    return `Between computed frames ${before} and ${after}`;
  }

  #drawOverlay(view, { hovered, interval, missing = [] }) {
    const { painter, camera, theme, cell } = view;
    const context = blank(this.overlay, camera.width, camera.height);
    context.drawImage(view.rulers, 0, 0, camera.width, camera.height);
    drawCrosses(context, missing.map((at) => painter.pointOf(at)), theme);
    setText(this.missing, missing.length ? `× ${missing.length.toLocaleString("en-US")} ${view.timeline.missingWord}` : "");
    const region = view.sketch || (cell === null && view.picked && view.display.region);
    const marks = [
      [hovered !== null && painter.outlineOf(hovered), 1.2],
      [cell !== null && painter.outlineOf(cell), 2.2],
      [region && regionOutline(region, painter.matrix), 1.6],
    ];
    for (const [outline, width] of marks.filter(([shape]) => shape)) {
      Object.assign(context, { strokeStyle: theme.paper, lineWidth: width + 2 }).stroke(outline);
      Object.assign(context, { strokeStyle: theme.ink, lineWidth: width }).stroke(outline);
    }
    setText(this.arrows, drawFlows(context, this, view, interval));
  }
}
