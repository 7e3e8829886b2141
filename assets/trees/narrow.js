// Tells the server whether the screen is a phone's, since the server lays out the tree.

const PHONE = matchMedia("(width < 640px)");

/**
 * The Streamlit component.
 * @param {{
 *   data: {narrow: boolean},
 *   setStateValue: (name: string, value: boolean) => void,
 * }} component `data` has what the tree was laid out for.
 */
export default function ({ data, setStateValue }) {
  const report = () => PHONE.matches === data.narrow || setStateValue("narrow", PHONE.matches);
  PHONE.onchange = report;
  report();
}
