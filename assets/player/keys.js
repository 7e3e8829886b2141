// The keyboard. It works when the focus is in the player, or nowhere in particular.

import { element } from "./dom.js";

const PAN_PIXELS = 40;
const KEY_HELP = [
  ["Space", "Play or pause"],
  ["← →", "One frame back or forward"],
  ["Home End", "First or last frame"],
  ["[ ]", "Slower or faster"],
  ["+ − 0", "Zoom in, zoom out, show all"],
  ["Shift+arrows", "Move the map"],
  ["Enter", "Pick the cell at the map's centre"],
  ["R", "Pick all cells in view as a region"],
  ["Esc", "Let go of the cell or region"],
  ["F", "Full screen"],
];

export function keyHelp() {
  const rows = KEY_HELP.flatMap(([keys, effect]) => [
    element("dt", {}, ...keys.split(" ").map((key) => element("kbd", {}, key))),
    element("dd", {}, effect),
  ]);
  return element("dl", { class: "key-help card", hidden: "" }, ...rows);
}

export function listenForKeys(root, actions, signal) {
  const plain = {
    " ": actions.togglePlay,
    ArrowLeft: () => actions.step(-1),
    ArrowRight: () => actions.step(1),
    Home: () => actions.step(-Infinity),
    End: () => actions.step(Infinity),
    "[": () => actions.shiftSpeed(-1),
    "]": () => actions.shiftSpeed(1),
    "+": () => actions.zoom(1.5),
    "=": () => actions.zoom(1.5),
    "-": () => actions.zoom(1 / 1.5),
    0: actions.showAll,
    f: actions.toggleFullScreen,
    Enter: actions.pickCentre,
    r: actions.pickView,
    Escape: actions.letGo,
  };
  const shifted = {
    ArrowLeft: () => actions.pan(PAN_PIXELS, 0),
    ArrowRight: () => actions.pan(-PAN_PIXELS, 0),
    ArrowUp: () => actions.pan(0, PAN_PIXELS),
    ArrowDown: () => actions.pan(0, -PAN_PIXELS),
  };

  const handle = (event) => {
    const path = event.composedPath();
    const [target] = path;
    // A page may make its whole body focusable, so any ancestor of the player counts as nowhere.
    const host = root.getRootNode().host ?? root;
    if (!path.includes(root) && (root.classList.contains("compact") || !target.contains?.(host))) return;
    if (event.ctrlKey || event.metaKey || event.altKey || target.tagName === "SELECT") return;
    if (["BUTTON", "A"].includes(target.tagName) && [" ", "Enter"].includes(event.key)) return;
    const action = (event.shiftKey && shifted[event.key]) || plain[event.key.length === 1 ? event.key.toLowerCase() : event.key];
    if (!action) return;
    event.preventDefault();
    action();
  };
  document.addEventListener("keydown", handle, { signal });
}
