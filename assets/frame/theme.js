// Runs the page again when the theme changes, since the server colours the charts.

/** @type {WeakMap<ShadowRoot, boolean>} */
const seen = new WeakMap();

/**
 * The Streamlit component. Streamlit calls it again whenever the theme changes.
 * @param {{
 *   data: {dark: boolean},
 *   parentElement: ShadowRoot,
 *   setStateValue: (name: string, value: number) => void,
 * }} component `data` has the theme that the page was drawn for.
 */
export default function ({ data, parentElement, setStateValue }) {
  const dark = getComputedStyle(parentElement.host).colorScheme === "dark";
  // Asking once for each theme keeps a server that disagrees from being asked for ever.
  if (dark !== data.dark && dark !== seen.get(parentElement)) setStateValue("changed", Date.now());
  seen.set(parentElement, dark);
}
