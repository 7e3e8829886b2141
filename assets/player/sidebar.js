// Explore's sidebar, which Streamlit draws: opening it, and keeping the keyboard's focus in it.

const PICKER = ".st-key-explore-panel";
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
  /** @type {Element | null} */
  let focused = null;
  const watcher = new MutationObserver(() => {
    if (!focused || focused.matches(":enabled") && focused.isConnected) return;
    if (![document.body, focused].includes(document.activeElement ?? document.body)) return;
    /** @type {HTMLElement | null} */ (document.querySelector(`${PICKER} [data-selected=true]`))?.focus();
  });
  /** @param {FocusEvent} event */
  const follow = ({ target }) => {
    focused = target instanceof Element ? target.closest(`:is(${PICKER}, .st-key-explore-remove) button`) : null;
    const sidebar = focused?.closest("[data-testid=stSidebar]");
    if (sidebar) watcher.observe(sidebar, { childList: true, subtree: true, attributeFilter: ["disabled", "data-selected"] });
    else watcher.disconnect();
  };
  document.addEventListener("focusin", follow, { signal });
  signal.addEventListener("abort", () => watcher.disconnect());
}
