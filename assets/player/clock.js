// The one clock of all panels. Its time is an offset from the data's first snapshot.

import { clamp } from "./numbers.js";

const REST_SECONDS = 0.7;

export class Clock {
  playing = false;
  speed = 1;
  seconds = 1;
  // The only frames that may be shown, or null for all.
  stops = null;
  #time = NaN;
  #rested = 0;

  // The time is kept if the new timeline holds it.
  setTimeline(timeline) {
    this.offsets = timeline.offsets;
    [this.start, this.end] = [this.offsets[0], this.offsets.at(-1)];
    if (!(this.#time >= this.start && this.#time <= this.end)) this.#time = this.start;
  }

  // The nearest frame that may be shown.
  get frame() {
    const distance = (frame) => Math.abs(this.offsets[frame] - this.#time);
    const frames = this.stops ?? [...this.offsets.keys()];
    return frames.reduce((best, frame) => (distance(frame) < distance(best) ? frame : best));
  }

  // The time that is shown. At rest it is that of a frame, so that what is read was computed.
  get offset() {
    return this.playing && !this.stops ? this.#time : this.offsets[this.frame];
  }

  shareOf(offset) {
    return (offset - this.start) / (this.end - this.start);
  }

  advance(seconds) {
    if (this.#time < this.end) {
      const step = ((this.end - this.start) * seconds * this.speed) / this.seconds;
      this.#time = Math.min(this.#time + step, this.end);
    } else if ((this.#rested += seconds) > REST_SECONDS) {
      [this.#time, this.#rested] = [this.start, 0];
    }
  }

  seekShare(share) {
    this.#time = this.start + share * (this.end - this.start);
  }

  seekFrame(frame) {
    this.#time = this.offsets[clamp(frame, 0, this.offsets.length - 1)];
  }

  step(count) {
    const { stops, frame } = this;
    if (stops) this.seekFrame(stops[clamp(stops.indexOf(frame) + count, 0, stops.length - 1)]);
    else this.seekFrame(frame + count);
  }
}
