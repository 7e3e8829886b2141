// From values to colours. The scale itself is chosen in cgmviz/viz/colours.py.

const LEVELS = 255;

export class ColourScale {
  // Over a basemap, values near 0 let more of it through.
  constructor({ title, top, signed, knee, ticks }, stops, overBasemap) {
    Object.assign(this, { title, top, signed, knee, ticks });
    this.logTop = knee && Math.log1p(top / knee);
    const colours = stops.map((stop) => [1, 3, 5].map((at) => parseInt(stop.slice(at, at + 2), 16)));
    this.channels = new Uint8ClampedArray(4 * LEVELS);
    for (let level = 0; level < LEVELS; level++) {
      const share = level / (LEVELS - 1);
      const place = share * (colours.length - 1);
      const low = Math.min(Math.floor(place), colours.length - 2);
      const mixed = colours[low].map((from, at) => from + (place - low) * (colours[low + 1][at] - from));
      const strength = signed ? Math.abs(2 * share - 1) : share;
      const opacity = overBasemap ? Math.min(0.58 + 0.8 * strength, 0.9) : 1;
      this.channels.set([...mixed, 255 * opacity], 4 * level);
    }
    this.pixels = new Uint32Array(this.channels.buffer);
  }

  position(value) {
    const size = Math.min(Math.abs(value), this.top);
    const share = this.knee ? Math.log1p(size / this.knee) / this.logTop : size / this.top;
    return this.signed ? 0.5 + (Math.sign(value) * share) / 2 : share;
  }

  // The colour as one element of an image's 32-bit data.
  pixel(value) {
    return this.pixels[Math.round(this.position(value) * (LEVELS - 1))];
  }

  cssAt(position) {
    const start = 4 * Math.round(position * (LEVELS - 1));
    const [red, green, blue, alpha] = this.channels.subarray(start, start + 4);
    return `rgba(${red}, ${green}, ${blue}, ${alpha / 255})`;
  }
}
