// The player: linked panels on one clock. It knows nothing of Streamlit, and needs no server.

import { actionsOf } from "./actions.js";
import { BarPainter } from "./bar_painter.js";
import { Camera } from "./camera.js";
import { Clock } from "./clock.js";
import { blank, element, setShown, themeOf } from "./dom.js";
import { widestFlows } from "./flows.js";
import { Inspector } from "./inspector.js";
import { listenForKeys } from "./keys.js";
import { MapPainter } from "./map_painter.js";
import { Notice } from "./notice.js";
import { ColourScale } from "./scale.js";
import { Stage } from "./stage.js";
import { Store } from "./store.js";
import { Tiles } from "./tiles.js";
import { Toolbar } from "./toolbar.js";
import { Tooltip } from "./tooltip.js";
import { Track } from "./track.js";
import { Transport } from "./transport.js";

// Playback skips every other refresh of a 60 Hz screen, which leaves the solver more of the machine.
const LEAST_FRAME_MS = 25;

// Streams outlive a player, so coming back to its page needs nothing sent again.
const sharedStore = new Store();

// Fill `parent`, which must have a height, with a player of `payload` (a Uint8Array).
// `host` may have `onChange()`, called when `player.display` changes, and `onWish(request)`,
// called for what only a server can do.
export function mount(parent, payload, host = {}) {
  const player = new Player(parent, host);
  player.receive(payload);
  return player;
}

class Player {
  // All that the parts of the player read.
  view = { clock: new Clock(), camera: new Camera(), ground: element("canvas"), hover: null };
  #stale = {};
  #ended = new AbortController();
  #tiles = new Tiles(() => this.requestDraw({ ground: true }));
  #request = null;
  #lastDrawn = null;

  constructor(parent, host) {
    this.host = host;
    const actions = (this.actions = actionsOf(this));
    this.toolbar = new Toolbar(actions);
    this.notice = new Notice(actions);
    this.stage = new Stage(actions);
    this.inspector = new Inspector(actions);
    this.transport = new Transport(actions);
    this.tooltip = new Tooltip();
    const parts = [this.toolbar, this.notice, this.stage, this.inspector, this.transport, this.tooltip];
    this.node = element("div", { class: "player", role: "group", "aria-label": "Map player", hidden: "" });
    this.node.append(...parts.map((part) => part.node));
    parent.append(this.node);

    const { signal } = this.#ended;
    const refresh = () => this.view.scene && this.node.isConnected && this.#refresh();
    listenForKeys(this.node, actions, signal);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", refresh, { signal });
    this.resizes = new ResizeObserver(refresh);
    this.resizes.observe(this.stage.node);
  }

  // Show a payload. `scene` and `missing` then tell a host what is still to come.
  receive(payload) {
    const { view } = this;
    const scene = (this.scene = sharedStore.read(payload));
    this.missing = sharedStore.missing(scene);
    const [[geometry], [timeline]] = [scene.geometry, scene.timeline].map((key) => sharedStore.parts(key));
    if (!geometry || !timeline || scene.observed in this.missing) return;

    if (geometry !== view.geometry) {
      view.camera.setGeometry(geometry);
      view.painter = new (geometry.kind === "bars" ? BarPainter : MapPainter)(view.camera, this.#tiles);
      if (view.display) view.display.cell = null;
      this.arranged = null;
    }
    if (timeline !== view.timeline) {
      view.clock.setTimeline(timeline);
      view.observed = new Track(sharedStore.parts(scene.observed), timeline.offsets, true);
    }
    if (!view.scene || scene.edition !== view.scene.edition) this.#adopt(scene.display);
    Object.assign(view, { scene, geometry, timeline });
    setShown(this.node, true);
    this.#refresh();
  }

  // The settings that are made in the player itself, as `Display` in cgmviz/viz/scene.py has them.
  get display() {
    const { display, clock, camera } = this.view;
    return display && { ...display, frame: clock.playing ? null : clock.frame, map: camera.pose };
  }

  changed() {
    this.#refresh();
    this.host.onChange?.();
  }

  moved() {
    this.requestDraw();
    this.host.onChange?.();
  }

  requestDraw(stale = {}) {
    Object.assign(this.#stale, stale);
    if (!this.#ended.signal.aborted) this.#request ??= requestAnimationFrame((now) => this.#draw(now));
  }

  destroy() {
    this.#ended.abort();
    this.#tiles.stop();
    this.resizes.disconnect();
    cancelAnimationFrame(this.#request);
    this.node.remove();
  }

  #adopt(display) {
    const { view } = this;
    view.display = { ...display };
    view.camera.pose = display.map;
    view.clock.playing = display.frame === null && !matchMedia("(prefers-reduced-motion: reduce)").matches;
    view.clock.seekFrame(display.frame ?? 0);
  }

  // Bring all that does not change with time up to date.
  #refresh() {
    const { view } = this;
    const { display, timeline, geometry, scene, clock, camera } = view;
    const noTruth = display.show === "error" && timeline.hidden.length === 0;
    view.show = noTruth ? "counts" : display.show;
    view.theme = themeOf(this.node);
    view.basemap = display.basemap && geometry.kind === "map" ? scene.tiles.address : null;
    const cell = display.cell === null ? -1 : geometry.ids.indexOf(display.cell);
    view.cell = cell < 0 ? null : cell;
    const scale = timeline.scales[view.show][display.scale ?? timeline.usualScale];
    view.scale = new ColourScale(scale, scale.palettes[view.theme.dark ? "dark" : "light"], view.basemap);
    clock.speed = display.speed;
    clock.stops = view.show === "error" ? timeline.hidden : null;

    this.node.classList.toggle("dark", view.theme.dark);
    this.notice.update(view);
    this.toolbar.update(view);
    this.transport.update(view);
    this.stage.update(view, sharedStore);
    view.widest = widestFlows(this.stage.panels);
    this.inspector.update(view, this.stage.panels);
    this.tooltip.update(this.stage.panels);
    [camera.width, camera.height] = this.stage.arrange(geometry);
    this.requestDraw({ ground: true, values: true, overlay: true });
  }

  #draw(now) {
    const { view } = this;
    const { clock, camera, painter, timeline } = view;
    const stale = this.#stale;
    this.#request = null;
    const early = clock.playing && now - (this.#lastDrawn ?? -Infinity) < LEAST_FRAME_MS;
    if (early && camera.key === this.arranged && !stale.values) return this.requestDraw();
    this.#stale = {};
    // After a stall, such as a hidden tab, the clock goes on from where it was.
    if (clock.playing) clock.advance(Math.min((now - (this.#lastDrawn ?? now)) / 1000, 0.25));
    this.#lastDrawn = clock.playing ? now : null;

    if (camera.key !== this.arranged) {
      this.arranged = camera.key;
      painter.arrange();
      Object.assign(stale, { ground: true, values: true, overlay: true });
    }
    if (stale.ground) {
      painter.drawGround(blank(view.ground, camera.width, camera.height), view);
      this.stage.showCredit(view, this.#tiles.unavailable);
    }

    const { frame, offset } = clock;
    const moment = {
      frame,
      offset,
      interval: Math.min(timeline.ends.findLastIndex((end) => timeline.offsets[end] <= offset), timeline.intervals - 1),
      hovered: view.hover && painter.cellAt(...view.hover.place),
      baseline: view.show === "counts" ? null : view.observed.at(view.show === "error" ? offset : clock.start),
    };
    for (const panel of this.stage.panels) panel.draw(view, moment, stale);
    for (const part of [this.transport, this.inspector, this.tooltip]) part.draw(view, moment);
    if (clock.playing) this.requestDraw();
  }
}
