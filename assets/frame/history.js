// Makes each of the user's moves one step in the browser's history. Left alone, Streamlit adds a
// step for every parameter that a page writes, and the player adds none.

// Scrubbing, panning and zooming adjust a view, and are no moves.
const DRIFTING = ["frame", "map"];
// An address that gains one of these is only being completed by the page that it opened.
const COMPLETING = ["data", "size", "panel1"];
const PAGE_LINK = "[data-testid=stPageLink-NavLink]";
// An ordinary change of page is blank and idle too, for a moment.
const BLANK_MS = 500;

/** @type {ReturnType<typeof setTimeout> | undefined} */
let timer;

/**
 * The Navigation API, which older browsers lack.
 * @typedef {{index: number, sameDocument: boolean}} Entry
 * @type {EventTarget & {entries(): Entry[], currentEntry: Entry} | undefined}
 */
const navigation = Reflect.get(window, "navigation");

/**
 * Whether going from one address to another is worth a press of Back.
 * @param {URL} from
 * @param {URL} to
 * @param {string[]} ignored
 */
function isMove(from, to, ignored) {
  if (from.pathname !== to.pathname) return true;
  const [before, after] = [from.searchParams, to.searchParams];
  if (COMPLETING.some((name) => after.has(name) && !before.has(name))) return false;
  return [...before.keys(), ...after.keys()].some(
    (name) => !ignored.includes(name) && before.get(name) !== after.get(name),
  );
}

/** Steps back past the entries that the first page wrote before this script had loaded. */
function leave() {
  const own = navigation
    ?.entries()
    .filter((entry) => entry.sameDocument && entry.index <= navigation.currentEntry.index);
  history.go(-(own?.length ?? 1));
}

/** @param {string} returned The parameter that tells the server of a return. */
function takeOverHistory(returned) {
  const push = history.pushState.bind(history, { cgmviz: true }, "");
  const replace = history.replaceState.bind(history, { cgmviz: true }, "");
  replace(location.href);

  let [acted, onLink] = [false, false];
  /** @param {Event} event */
  const onAct = ({ target, type }) => {
    acted = true;
    // A link writes its parameters before it changes the page, which would overwrite this page's.
    onLink = type === "click" && target instanceof Element && target.closest(PAGE_LINK) !== null;
  };
  for (const type of ["pointerdown", "keydown", "click"]) {
    window.addEventListener(type, onAct, { capture: true });
  }
  history.pushState = history.replaceState = (_state, _title, address) => {
    const [from, to] = [new URL(location.href), new URL(address ?? "", location.href)];
    if (!acted || !(onLink || isMove(from, to, [...DRIFTING, returned]))) return replace(to);
    acted = false;
    push(to);
  };

  const onReturn = () => {
    acted = false;
    const ours = history.state?.cgmviz;
    if (!ours && location.hash) return; // A link to a place on the page.
    const address = new URL(location.href);
    address.searchParams.set(returned, String(Date.now()));
    replace(address);
    if (!ours) leave();
  };
  // Either comes before Streamlit's own popstate listener, which sends the address to the server.
  if (!navigation) window.addEventListener("popstate", (e) => e.isTrusted && onReturn(), true);
  navigation?.addEventListener("currententrychange", (event) => {
    if (Reflect.get(event, "navigationType") === "traverse") onReturn();
  });
}

// If a request of the player's slips out just after a change of page, Streamlit clears the new
// page, this component included, and falls idle. Asking for the address again brings it back.
function reviveIfBlank() {
  if (document.querySelector(".st-key-frame-history")) return;
  if (!document.querySelector("[data-test-script-state=notRunning]")) return watch();
  window.dispatchEvent(new PopStateEvent("popstate"));
}

function watch() {
  clearTimeout(timer);
  timer = setTimeout(reviveIfBlank, BLANK_MS);
}

/**
 * The Streamlit component, which is on every page.
 * @param {{data: string}} component
 */
export default function ({ data }) {
  if (!Object.hasOwn(history, "pushState")) takeOverHistory(data);
  return watch;
}
