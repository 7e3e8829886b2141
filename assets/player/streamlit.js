// The Streamlit component. Streamlit sends this file with every update, so it is kept small: the
// player's own code comes once. `data` is the length of that code, the code, and a payload.

let library;
const connections = new WeakMap();

export default async function ({ data, parentElement, setStateValue }) {
  const send = (request) => setStateValue("request", request);
  const end = 4 + new DataView(data.buffer, data.byteOffset).getUint32(0, true);
  if (end > 4) {
    const code = new Blob([data.subarray(4, end)], { type: "text/javascript" });
    library ??= import(URL.createObjectURL(code));
  }
  if (!library) return send({ serial: Date.now(), restart: true });

  const { Connection, STYLES } = await library;
  if (!connections.has(parentElement)) {
    connections.set(parentElement, new Connection(parentElement, STYLES));
  }
  const connection = connections.get(parentElement);
  connection.receive(data.subarray(end), send);
  // Streamlit also cleans up after a call that a newer one overtook, while the player lives on.
  return () => parentElement.host.isConnected || connection.close();
}
