// A finished scene inside any page of the app: see cgmviz/ui/embedded.py.

import { element } from "./dom.js";
import { mount } from "./player.js";

/** @type {WeakMap<ShadowRoot, { box: HTMLElement, player: any }>} */
const embedded = new WeakMap();

/** @param {{ data: Uint8Array, parentElement: ShadowRoot }} component */
export default function ({ data, parentElement }) {
  let own = embedded.get(parentElement);
  if (own) {
    own.player.receive(data);
  } else {
    const box = parentElement.appendChild(element("div"));
    embedded.set(parentElement, (own = { box, player: mount(box, data) }));
  }
  const { box, player } = own;
  box.style.minHeight = player.scene.height;
  // Streamlit also cleans up after a call that a newer one overtook, while the player lives on.
  return () => parentElement.host.isConnected || player.destroy();
}
