// From values to colours. The scale itself is chosen in cgmviz/viz/scene/colours.py.

export class ColourScale {
  // `channels` has red, green, blue and opacity: below the scale, along it, and above it.
  constructor({ title, top, signed, knee, ticks }, channels) {
    Object.assign(this, { title, top, signed, knee, ticks, channels });
    this.logTop = knee && Math.log1p(top / knee);
    this.pixels = new Uint32Array(channels.buffer);
  }

  position(value) {
    const size = Math.min(Math.abs(value), this.top);
    const share = this.knee ? Math.log1p(size / this.knee) / this.logTop : size / this.top;
    return this.signed ? 0.5 + (Math.sign(value) * share) / 2 : share;
  }

  // The colour as one element of an image's 32-bit data.
  pixel(value) {
    const beyond = Math.abs(value) > this.top ? Math.sign(value) : 0;
    return this.pixels[this.#level(this.position(value) + beyond)];
  }

  #level(position) {
    const last = this.pixels.length - 1;
    return position < 0 ? 0 : position > 1 ? last : 1 + Math.round(position * (last - 2));
  }

  cssAt(position) {
    const start = 4 * this.#level(position);
    const [red, green, blue, alpha] = this.channels.subarray(start, start + 4);
    return `rgba(${red}, ${green}, ${blue}, ${alpha / 255})`;
  }
}
