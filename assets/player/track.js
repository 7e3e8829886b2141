// One panel's counts over time, from whichever of its frames have arrived.

const LARGEST_CODE = 65535;

export function countIn(frame, cell) {
  const root = (frame.codes[cell] / LARGEST_CODE) ** 2;
  return frame.top * root * root;
}

export class Track {
  #sorted = [];

  // Observed snapshots are `held` until the next one is nearer; computed frames are blended.
  constructor(parts, offsets, held) {
    Object.assign(this, { parts, offsets, held });
  }

  get frames() {
    if (this.#sorted.length !== this.parts.length) {
      this.#sorted = [...this.parts].sort((one, other) => one.frame - other.frame);
    }
    return this.#sorted;
  }

  // The picture at a time offset, or null if there is no frame yet.
  at(offset) {
    const { frames, offsets } = this;
    if (frames.length === 0) return null;
    const next = frames.findIndex((frame) => offsets[frame.frame] > offset);
    let after = next < 0 ? frames.at(-1) : frames[next];
    let before = next > 0 ? frames[next - 1] : after;
    const [start, end] = [offsets[before.frame], offsets[after.frame]];
    const weight = before === after ? 0 : (offset - start) / (end - start);
    if (this.held && weight >= 0.5) before = after;
    if (this.held || weight === 0) after = before;
    return new Picture(before, after, weight, offsets[before.frame] === offset);
  }
}

class Picture {
  constructor(before, after, weight, exact) {
    Object.assign(this, { before, after, weight: before === after ? 0 : weight, exact });
  }

  count(cell) {
    const first = countIn(this.before, cell);
    return this.weight === 0 ? first : first + this.weight * (countIn(this.after, cell) - first);
  }

  equals(other) {
    return this.before === other?.before && this.after === other.after && this.weight === other.weight;
  }
}
