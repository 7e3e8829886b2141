// Explore's sidebar, which Streamlit draws: opening it, and keeping the keyboard's focus in it.

const PICKER = ".st-key-explore-panel";
const REMOVE = ".st-key-explore-remove";
const SETTINGS = ".st-key-explore_settings";

/** Bring a panel's settings into view, even if the sidebar is shut. */
export function showSettings() {
  /** @type {HTMLElement | null} */ (document.querySelector("[data-testid=stExpandSidebarButton]"))?.click();
  document.querySelector(SETTINGS)?.scrollIntoView({ block: "nearest" });
}

/**
 * Adding or removing a panel replaces the button that had the focus. The chosen panel's then gets it.
 * @param {AbortSignal} signal
 */
export function keepSidebarFocus(signal) {
  const watcher = new MutationObserver(() => {
    /** @type {HTMLElement | null} */ (document.querySelector(`${PICKER} [data-selected=true]`))?.focus();
  });
  /** @param {KeyboardEvent} event */
  const follow = ({ target, key }) => {
    const pressed = [" ", "Enter"].includes(key) && target instanceof Element && target.matches(`:is(${PICKER}, ${REMOVE}) button`);
    const sidebar = pressed && target.closest("[data-testid=stSidebar]");
    if (sidebar) watcher.observe(sidebar, { childList: true, subtree: true, attributeFilter: ["data-selected"] });
    else watcher.disconnect();
  };
  document.addEventListener("keydown", follow, { signal, capture: true });
  document.addEventListener("pointerdown", () => watcher.disconnect(), { signal, capture: true });
  signal.addEventListener("abort", () => watcher.disconnect());
}
