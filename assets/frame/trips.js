// Keeps Survey's trip table in this tab's storage, and hands it back to the session after a reload.

const SLOT = "cgmviz.trips";

/**
 * @typedef {object} Table
 * @property {string | null} name None once the user has removed it.
 * @property {boolean} [awaited] Whether the server has only the name, from the address.
 * @property {string} [content] The file in base 64, or empty if it is too large to keep.
 * @property {number | null} [size] The width of the cells that its ids go by.
 */

/**
 * The Streamlit component.
 * @param {{data: Table, setTriggerValue: (name: string, value: Table) => void}} component
 */
export default function ({ data, setTriggerValue }) {
  try {
    if (data.awaited) {
      /** @type {Table | null} */
      const kept = JSON.parse(sessionStorage.getItem(SLOT) ?? "null");
      if (kept?.name === data.name) setTriggerValue("found", kept);
      return;
    }
    sessionStorage.removeItem(SLOT);
    if (data.content) sessionStorage.setItem(SLOT, JSON.stringify(data));
  } catch {
    // The storage is full or switched off. After a reload the page asks for the file again.
  }
}
