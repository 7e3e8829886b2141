// The player on a page with a server: it fills the screen, reports its settings, and asks for
// more while anything is being solved. At other times, playback included, it sends nothing.

import { element } from "./dom.js";
import { leadFocus } from "./menu_focus.js";
import { mount } from "./player.js";
import { keepSidebarFocus, showSettings } from "./sidebar.js";

const BOTTOM_GAP = 10;
// Dragging and scrubbing are reported once they rest.
const REPORT_MS = 250;
// A request that a rerun of the page swallowed is made again after this long.
const RETRY_MS = 2500;
// A new player with a map to play gets going for this long, before it has the other panels solved.
const START_MS = 500;

export class Connection {
  #timer;
  #ended = new AbortController();
  // A host skips a request with the number of the last, so numbers differ from one visit to the next.
  #serial = Date.now();
  // A request replaces any that still waits, so each repeats the wishes that are not yet granted.
  #wishes = [];

  constructor(parent, styles) {
    this.box = element("div", {}, element("style", {}, styles));
    parent.append(this.box);
    const { signal } = this.#ended;
    window.addEventListener("resize", () => this.#fit(), { signal });
    // Export offers the current frame, so reaching for it stops the clock.
    const pauseForExport = (event) => {
      if (!event.target.closest?.(".st-key-explore-export") || !this.player?.display) return;
      // A click that a key made has no count.
      if (event.detail === 0) leadFocus(event.target.closest("button") ?? event.target, signal);
      this.player.actions.pause();
      this.#ask();
    };
    document.addEventListener("click", pauseForExport, { signal, capture: true });
    keepSidebarFocus(signal);
  }

  receive(payload, send) {
    this.send = send;
    const host = { onChange: () => this.#askIn(REPORT_MS), onWish: (wish) => this.#wish(wish) };
    if (this.player) this.player.receive(payload);
    else this.player = mount(this.box, payload, host);
    this.#fit();

    const { scene, display } = this.player;
    // A server that has lost this session knows only the address that the page was opened with.
    if ((this.session ??= scene.session) !== scene.session) return location.reload();
    if (scene.params) writeAddress(scene.params);
    this.#wishes = this.#wishes.filter(({ number }) => number > scene.granted);
    if (!display) return this.#ask();
    if (scene.deferring) return this.#askIn(START_MS);
    const differs = (name) => JSON.stringify(display[name]) !== JSON.stringify(scene.display[name]);
    const news = JSON.stringify([scene.edition, display]) !== this.reported;
    if (this.#awaiting()) this.#ask({ waiting: scene.busy });
    else if (news && Object.keys(display).some(differs)) this.#askIn(REPORT_MS);
    else clearTimeout(this.#timer);
  }

  close() {
    this.#ended.abort();
    clearTimeout(this.#timer);
    this.player?.destroy();
    this.box.remove();
  }

  #awaiting() {
    const { scene, missing } = this.player;
    return scene.busy || Object.keys(missing).length > 0 || this.#wishes.length > 0;
  }

  #wish(wish) {
    if (wish.wish === "edit") showSettings();
    const last = this.#wishes.at(-1);
    // A double click must not coarsen twice.
    if (last?.wish === wish.wish && last.panel === wish.panel) return;
    this.#wishes = [...this.#wishes, { ...wish, number: (last?.number ?? this.player.scene.granted) + 1 }];
    this.#ask();
  }

  #askIn(milliseconds) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#ask(), milliseconds);
  }

  #ask(extra = {}) {
    const { scene, missing, display } = this.player;
    const { width, height } = this.player.view.camera;
    this.reported = JSON.stringify([scene.edition, display]);
    this.send({ serial: ++this.#serial, edition: scene.edition, display, aspect: width / height, playhead: this.player.interval, held: missing, wishes: this.#wishes, ...extra });
    if (this.#awaiting()) this.#askIn(RETRY_MS);
    else clearTimeout(this.#timer);
  }

  #fit() {
    let top = this.box.getBoundingClientRect().top;
    for (let node = this.box.getRootNode().host; node; node = node.parentElement) top += node.scrollTop;
    this.box.style.minHeight = this.player?.scene.height ?? `${window.innerHeight - top - BOTTOM_GAP}px`;
  }
}

// Streamlit would add a step to the browser's history for each change, and so trap its Back button.
function writeAddress(params) {
  const address = new URL(location.href);
  for (const [name, value] of Object.entries(params)) {
    if (value === null) address.searchParams.delete(name);
    else address.searchParams.set(name, value);
  }
  // These signs are safe in a value, and a method's settings are easier to read with them.
  address.search = address.search.replace(/%3A|%3D|%2C/g, decodeURIComponent);
  if (address.href !== location.href) history.replaceState(history.state, "", address);
}
