// Streamlit puts a button's menu at the end of the page, and leaves the keyboard's focus behind.

const MENU = "[data-testid=stPopoverBody]";

/**
 * Take the focus into the menu that `button` is opening, and bring it back when that closes.
 * @param {HTMLElement} button
 * @param {AbortSignal} signal
 */
export function leadFocus(button, signal) {
  if (button.getAttribute("aria-expanded") === "true") return;
  /** @type {Element | null} */
  let entered = null;
  const watcher = new MutationObserver(() => {
    if (!entered) {
      // Its controls arrive later and in any order, so the menu itself takes the focus.
      const menu = document.querySelector(MENU);
      if (!(menu instanceof HTMLElement)) return;
      menu.tabIndex = -1;
      menu.focus();
      if (document.activeElement === menu) entered = menu;
    } else if (!entered.isConnected) {
      watcher.disconnect();
      if (document.activeElement === document.body) button.focus();
    }
  });
  watcher.observe(document.body, { childList: true, subtree: true });
  signal.addEventListener("abort", () => watcher.disconnect());
}
