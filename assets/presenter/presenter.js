// For a class: a full-screen button, and the keys that clickers send.

/** @type {Record<string, string>} */
const BUTTON_FOR = { PageDown: "Next", ArrowRight: "Next", PageUp: "Back", ArrowLeft: "Back" };
// Arrow keys mean something of their own in these.
const TAKES_ARROWS = "input, textarea, select, [role=slider], [role=radio], .player";
const STEP_TABS = ".st-key-learn-step";

/** @param {KeyboardEvent} event */
function turnPage(event) {
  const name = BUTTON_FOR[event.key];
  if (!name || event.ctrlKey || event.metaKey || event.altKey || event.shiftKey) return;
  /** @param {string} selector */
  const within = (selector) => event.composedPath().some((node) => node instanceof Element && node.matches(selector));
  if (event.key.startsWith("Arrow") && within(TAKES_ARROWS) && !within(STEP_TABS)) return;
  event.preventDefault();
  event.stopPropagation();
  const button = document.querySelector(`.st-key-learn-${name} button`);
  if (button instanceof HTMLElement) button.click();
}

function toggleFullScreen() {
  if (document.fullscreenElement) document.exitFullscreen();
  else document.documentElement.requestFullscreen();
}

/**
 * The Streamlit component.
 * @param {{ parentElement: ShadowRoot }} component
 */
export default function ({ parentElement }) {
  // Streamlit also cleans up after a call that a newer one overtook, while the button lives on.
  const cleanUp = () => parentElement.host.isConnected || document.removeEventListener("keydown", turnPage, true);
  document.addEventListener("keydown", turnPage, true);
  if (parentElement.querySelector("button")) return cleanUp;
  const button = parentElement.appendChild(document.createElement("button"));
  button.textContent = "Full screen";
  button.title = "A clicker, the arrow keys or Page Up and Page Down turn the steps. Esc leaves.";
  button.hidden = !document.fullscreenEnabled;
  button.addEventListener("click", toggleFullScreen);
  return cleanUp;
}
