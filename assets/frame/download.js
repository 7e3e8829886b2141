// Presses a finished file's button, so that a download takes one click however long it is made.

/**
 * The Streamlit component. It is called again on each change of theme or page, but saves once.
 * @param {{data: string}} component `data` is the button's key.
 * @returns {() => void} What stops the wait for the button.
 */
export default function ({ data: key }) {
  const page = /** @type {Window & {cgmvizSaved?: Set<string>}} */ (window);
  const saved = (page.cgmvizSaved ??= new Set());
  const press = () => {
    const button = document.querySelector(`.st-key-${key} button:enabled`);
    if (button instanceof HTMLElement && !saved.has(key)) {
      saved.add(key);
      // Without this mark, an open menu would take the click for one outside it, and close.
      button.dataset.stOverlayRoot = "true";
      button.click();
    }
    if (saved.has(key)) watcher.disconnect();
  };
  // Streamlit loads the button's code only when it first needs it.
  const watcher = new MutationObserver(press);
  watcher.observe(document.body, { childList: true, subtree: true, attributeFilter: ["disabled"] });
  press();
  return () => watcher.disconnect();
}
