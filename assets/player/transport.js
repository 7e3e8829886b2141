// The row below the panels: play, the clock, the scrubber and the speed.

import { element, icon, iconButton, setShown, setText } from "./dom.js";
import { keyHelp } from "./keys.js";
import { Stretches } from "./stretches.js";

export const SPEEDS = [0.25, 0.5, 1, 2, 4];
// More marks than this would merge into a line.
const MOST_MARKS = 100;

export class Transport {
  constructor(actions) {
    this.play = iconButton("play", "Play", actions.togglePlay);
    this.play.classList.add("play");
    this.time = element("div", { class: "time" });
    this.kind = element("div", { class: "time-kind" });
    this.slider = element("input", {
      type: "range", min: 0, max: 1, step: "any", "aria-label": "Time",
      title: "Drag through time. Dots are snapshots; hollow ones are hidden from the methods. " +
        "Orange marks a gap in the data, and a broken line what is not solved yet.",
      oninput: () => actions.seek(Number(this.slider.value)),
    });
    this.marks = element("div", { class: "marks", "aria-hidden": "true" });
    this.stretches = new Stretches();
    this.speed = element(
      "select",
      {
        "aria-label": "Speed", title: "How fast the clock runs",
        onchange: () => actions.set({ speed: Number(this.speed.value) }),
      },
      ...SPEEDS.map((speed) => element("option", { value: speed }, `${speed}×`)),
    );
    const help = keyHelp();
    const keys = iconButton("keys", "Keyboard shortcuts", () => {
      help.hidden = !help.hidden;
      keys.setAttribute("aria-expanded", !help.hidden);
    });
    keys.addEventListener("blur", () => help.hidden || keys.click());
    const screen = iconButton("screen", "Full screen", actions.toggleFullScreen);
    setShown(screen, document.fullscreenEnabled);
    this.node = element(
      "div",
      { class: "transport" },
      iconButton("back", "Previous frame", () => actions.step(-1)),
      this.play,
      iconButton("forward", "Next frame", () => actions.step(1)),
      element("div", { class: "clock" }, this.time, this.kind),
      element("div", { class: "scrubber" }, this.stretches.node, this.slider, this.marks),
      this.speed,
      element("div", { class: "tools" }, keys, screen, help),
    );
  }

  update(view) {
    const { timeline, clock, display } = view;
    this.stretches.update(view);
    const label = clock.playing ? "Pause" : "Play";
    if (this.play.title !== label) this.play.replaceChildren(icon(label.toLowerCase()));
    this.play.title = label;
    this.play.setAttribute("aria-label", label);
    this.speed.value = display.speed;
    if (timeline === this.timeline) return;

    this.timeline = timeline;
    const { snapshots, hidden, offsets, labels } = timeline;
    const longest = labels.reduce((most, text) => Math.max(most, text.length), 0);
    this.time.style.minWidth = `${longest}ch`;
    const marks = (snapshots.length > MOST_MARKS ? [] : snapshots).map((frame) => {
      const mark = element("i", hidden.includes(frame) ? { class: "hollow" } : {});
      mark.style.left = `${100 * clock.shareOf(offsets[frame])}%`;
      return mark;
    });
    const ends = [labels[0], labels.at(-1)].map((text) => element("span", {}, text));
    this.marks.replaceChildren(...marks, ...ends);
  }

  draw({ timeline, clock }, { frame, offset, waiting }) {
    const label = timeline.labels[frame];
    if (this.time.textContent !== label) this.slider.setAttribute("aria-valuetext", label);
    setText(this.time, label);
    this.slider.value = clock.shareOf(offset);
    this.slider.style.setProperty("--done", this.slider.value);
    let kind = "between snapshots";
    if (waiting) kind = "waiting for the solver";
    else if (timeline.gaps.some(([first, last]) => first < frame && frame < last)) kind = "in a gap in the data";
    else if (clock.playing && !clock.stops) kind = "blending frames";
    else if (timeline.hidden.includes(frame)) kind = "hidden snapshot";
    else if (timeline.snapshots.includes(frame)) kind = "snapshot";
    setText(this.kind, kind);
  }
}
