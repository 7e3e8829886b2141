// The player: linked panels on one clock. It knows nothing of Streamlit, and needs no server.

import { actionsOf } from "./actions.js";
import { Backdrop } from "./backdrop.js";
import { BarPainter } from "./bar_painter.js";
import { Camera } from "./camera.js";
import { Clock } from "./clock.js";
import { blank, element, setShown, themeOf } from "./dom.js";
import { widestFlow } from "./flows.js";
import { Headline } from "./headline.js";
import { Inspector } from "./inspector.js";
import { listenForKeys } from "./keys.js";
import { MapPainter } from "./map_painter.js";
import { missingNear } from "./missing.js";
import { Network } from "./network.js";
import { Notice } from "./notice.js";
import { dotSource } from "./people.js";
import { pickedCells } from "./picking.js";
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
  view = { clock: new Clock(), camera: new Camera(), ground: element("canvas"), rulers: element("canvas"), hover: null, tool: null, streets: false };
  #stale = {};
  #ended = new AbortController();
  #tiles = new Tiles(() => this.requestDraw({ ground: true }));
  #request = null;
  #lastDrawn = null;

  constructor(parent, host) {
    this.host = host;
    const actions = (this.actions = actionsOf(this));
    this.headline = new Headline(actions);
    this.toolbar = new Toolbar(actions);
    this.notice = new Notice(actions);
    this.stage = new Stage(actions);
    this.inspector = new Inspector(actions);
    this.transport = new Transport(actions);
    this.tooltip = new Tooltip();
    const theatre = { node: element("div", { class: "theatre" }, this.stage.node, this.inspector.node) };
    const parts = [this.headline, this.toolbar, this.notice, theatre, this.transport, this.tooltip];
    this.node = element("div", { class: "player", role: "group", "aria-label": "Map player", hidden: "" });
    this.node.append(...parts.map((part) => part.node));
    parent.append(this.node);

    const { signal } = this.#ended;
    const refresh = () => this.view.scene && this.node.isConnected && this.#refresh();
    listenForKeys(this.node, actions, signal);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", refresh, { signal });
    this.resizes = new ResizeObserver(() => requestAnimationFrame(refresh));
    this.resizes.observe(this.stage.node);
  }

  // Show a payload. `scene` and `missing` then tell a host what is still to come.
  receive(payload) {
    const { view } = this;
    const scene = (this.scene = sharedStore.read(payload));
    this.missing = sharedStore.missing(scene);
    const needed = [scene.geometry, scene.timeline, scene.style, scene.backdrop, scene.network, scene.observed];
    if (needed.some((key) => key in this.missing)) return;
    const [[geometry], [timeline], [style], backdrop, network] = needed.map((key) => sharedStore.parts(key));

    if (geometry !== view.geometry) {
      view.camera.setGeometry(geometry);
      view.painter = new (geometry.kind === "bars" ? BarPainter : MapPainter)(view.camera, this.#tiles);
      if (view.display && String(geometry.ids) !== String(view.geometry.ids)) Object.assign(view.display, { cell: null, region: null });
      this.arranged = null;
    }
    if (backdrop[0] !== this.backdrop?.place) [this.backdrop, this.arranged] = [new Backdrop(backdrop), null];
    if (network !== view.network?.parts) [view.network, this.arranged] = [new Network(network), null];
    if (timeline !== view.timeline) {
      view.clock.setTimeline(timeline);
      view.observed = new Track(sharedStore.parts(scene.observed), timeline.offsets, true);
    }
    if (!view.scene || scene.edition !== view.scene.edition) this.#adopt(scene.display);
    if (scene.source !== view.scene?.source) view.streets = false;
    Object.assign(view, { scene, geometry, timeline, style: { ...style, ...scene.restyle } });
    this.node.classList.toggle("compact", Boolean(scene.compact));
    view.camera.axes = !scene.compact;
    setShown(this.node, true);
    this.#refresh();
  }

  // The settings that are made in the player itself, as `Display` in cgmviz/viz/scene/scene.py has them.
  get display() {
    const { display, clock, camera } = this.view;
    return display && { ...display, frame: clock.playing ? null : clock.frame, map: camera.pose };
  }

  // The interval that the clock is in.
  get interval() {
    const { timeline, clock } = this.view;
    if (!timeline) return 0;
    const { offset } = clock;
    return Math.min(timeline.ends.findLastIndex((end) => timeline.offsets[end] <= offset), timeline.intervals - 1);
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
    view.show = timeline.obstacles[display.show] ? "counts" : display.show;
    view.theme = themeOf(this.node);
    const shade = view.theme.dark ? "dark" : "light";
    view.inks = view.style[shade];
    view.backdrop = display.basemap || geometry.kind !== "map" ? this.backdrop : null;
    // A page opened from a file cannot name itself to a tile server, which then refuses it.
    // A notebook's frame has the origin of the notebook.
    view.mayTile = display.basemap && geometry.kind === "map" && window.origin.startsWith("http");
    const checked = scene.tiles.checked || !scene.live;
    view.tileSource = view.mayTile && (scene.tilesAtOnce || view.streets) ? { ...scene.tiles, checked } : null;
    const cell = display.cell === null ? -1 : geometry.ids.indexOf(display.cell);
    view.cell = cell < 0 ? null : cell;
    view.picked = pickedCells(display, geometry);
    view.dots = dotSource(scene, display);
    view.areas = display.density ? geometry.areas : null;
    const scales = timeline.scales[view.areas ? "density" : "count"];
    const scale = scales[view.show][display.scale ?? scales.usual];
    view.scale = new ColourScale(scale, view.style[shade + (scale.signed ? "Signed" : "Plain")]);
    clock.speed = display.speed;
    clock.seconds = scene.seconds;
    clock.stops = view.show === "error" ? timeline.hidden : null;

    this.node.classList.toggle("dark", view.theme.dark);
    this.headline.update(view);
    this.notice.update(view);
    this.toolbar.update(view);
    this.transport.update(view);
    this.stage.update(view, sharedStore);
    view.widest = widestFlow(this.stage.panels);
    this.inspector.update(view, this.stage.panels);
    this.tooltip.update(this.stage.panels);
    [camera.width, camera.height] = this.stage.arrange(geometry, this.inspector.node);
    // Coasts are slow to draw, and most news from the server leaves them as they are.
    const axis = geometry.kind === "bars" && scale;
    const ground = JSON.stringify([view.theme.key, Boolean(view.backdrop), view.tileSource, axis, scene.panels.length]);
    this.requestDraw({ values: true, overlay: true, ...(ground !== this.groundKey && { ground: true }) });
    this.groundKey = ground;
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
    const waiting = clock.playing && this.stage.panels.some((panel) => panel.starved) && !this.stage.panels.some((panel) => panel.showsEstimate);
    if (clock.playing && !waiting) clock.advance(Math.min((now - (this.#lastDrawn ?? now)) / 1000, 0.25));
    this.#lastDrawn = clock.playing ? now : null;

    if (camera.key !== this.arranged) {
      this.arranged = camera.key;
      painter.arrange();
      Object.assign(stale, { ground: true, values: true, overlay: true });
    }
    if (stale.ground) {
      painter.drawGround(blank(view.ground, camera.width, camera.height), view);
      painter.drawRulers(blank(view.rulers, camera.width, camera.height), view);
      stale.overlay = true;
      this.stage.showCredit(view, this.#tiles.shown);
    }

    const { frame, offset } = clock;
    const moment = {
      frame,
      offset,
      waiting,
      missing: missingNear(timeline, offset),
      interval: this.interval,
      hovered: view.hover && painter.cellAt(...view.hover.place),
      baseline: view.scale.signed ? view.observed.at(view.show === "error" ? offset : clock.start) : null,
    };
    for (const panel of this.stage.panels) panel.draw(view, moment, stale);
    for (const part of [this.transport, this.inspector, this.tooltip]) part.draw(view, moment);
    if (clock.playing) this.requestDraw();
  }
}
