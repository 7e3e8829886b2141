// Reads payloads (see cgmviz/viz/player/payload.py) and keeps their streams, so that none is sent twice.

const ARRAY_TYPES = { uint8: Uint8Array, uint16: Uint16Array, int32: Int32Array, float32: Float32Array };
const STORE_BYTES = 200e6;

export class Store {
  #streams = new Map();

  // Keep the payload's parts and return its scene.
  read(payload) {
    const start = 4 + new DataView(payload.buffer, payload.byteOffset).getUint32(0, true);
    const { scene, parts } = JSON.parse(new TextDecoder().decode(payload.subarray(4, start)));
    for (const key of Object.keys(scene.streams)) this.#touch(key);
    for (const { stream: key, index, facts, arrays } of parts) {
      const stream = this.#touch(key);
      // A part after a gap is dropped: `missing` then asks for all from the gap on.
      if (index !== stream.parts.length) continue;
      for (const [name, [type, offset, length]] of Object.entries(arrays)) {
        const bytes = new Uint8Array(payload.subarray(start + offset, start + offset + length));
        facts[name] = new ARRAY_TYPES[type](bytes.buffer);
        stream.bytes += length;
      }
      stream.parts.push(facts);
    }
    this.#evict(scene);
    return scene;
  }

  // The stream's parts so far. The same array grows as more arrive.
  parts(key) {
    return this.#streams.get(key)?.parts ?? [];
  }

  // How many parts are held of each stream that should have more.
  missing(scene) {
    const held = Object.keys(scene.streams).map((key) => [key, this.parts(key).length]);
    return Object.fromEntries(held.filter(([key, count]) => count < scene.streams[key]));
  }

  #touch(key) {
    const stream = this.#streams.get(key) ?? { parts: [], bytes: 0 };
    this.#streams.delete(key);
    this.#streams.set(key, stream);
    return stream;
  }

  #evict(scene) {
    let total = [...this.#streams.values()].reduce((sum, stream) => sum + stream.bytes, 0);
    for (const [key, stream] of this.#streams) {
      if (total <= STORE_BYTES || key in scene.streams) break;
      this.#streams.delete(key);
      total -= stream.bytes;
    }
  }
}
