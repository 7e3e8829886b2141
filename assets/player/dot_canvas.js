// Dots and their trails, as cgmviz/viz/figures/marks.py draws them. They go straight into
// pixels, since thousands of stroked paths are slow where graphics are emulated. The most opaque
// mark wins each pixel. A picture depends on the time alone, so scrubbing back is right too.

import { pixelRatio } from "./dom.js";
import { clamp } from "./numbers.js";

/** @import { Crowd, Dots, DotStyle } from "./types.js" */

const LAST_KEY_CODE = 65535;

export class DotCanvas {
  #image = new ImageData(1, 1);
  #pixels = new Uint32Array(1);
  #width = 1;
  #blank = true;

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
  }

  /**
   * @param {Crowd[]} crowds
   * @param {number} time
   * @param {{ matrix: DOMMatrix, width: number, height: number }} panel In CSS pixels.
   * @param {DotStyle} style
   * @param {string} rim The colour round each dot.
   */
  draw(crowds, time, { matrix, width, height }, style, rim) {
    const present = crowds.filter(({ dots }) => Math.abs(codeOf(time, dots) / LAST_KEY_CODE - 0.5) <= 0.5);
    if (present.length === 0 && this.#blank) return;
    this.#blank = present.length === 0;
    const ratio = pixelRatio();
    this.#clear(Math.max(Math.round(width * ratio), 1), Math.max(Math.round(height * ratio), 1));
    const toPixels = new DOMMatrix().scale(ratio).multiply(matrix);
    const side = Math.sqrt(Math.abs(matrix.a * matrix.d - matrix.b * matrix.c));
    const zoom = clamp(Math.sqrt(side / style.usual_side), ...style.zooms);
    for (const crowd of present) this.#add(crowd, time, toPixels, style, zoom * ratio, packedColour(rim));
    this.canvas.getContext("2d")?.putImageData(this.#image, 0, 0);
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  #clear(width, height) {
    if (this.#image.width === width && this.#image.height === height) return void this.#pixels.fill(0);
    Object.assign(this.canvas, { width, height });
    this.#width = width;
    this.#image = new ImageData(width, height);
    this.#pixels = new Uint32Array(this.#image.data.buffer);
  }

  /**
   * @param {Crowd} crowd
   * @param {number} time
   * @param {DOMMatrix} matrix
   * @param {DotStyle} style
   * @param {number} ratio Pixels to one of the style's.
   * @param {number} rim
   */
  #add({ dots, chosen, colour }, time, matrix, style, ratio, rim) {
    const { starts, times, places, opacity, across } = dots;
    const { a, b, c, d, e, f } = matrix.translate(across[0], across[0]).scale(across[1]);
    const [now, trail] = [codeOf(time, dots), dots.trail / dots.during[1]];
    const [ink, longest] = [packedColour(colour), style.longest_trail * ratio];
    /** @type {(key: number) => number} */
    const xOf = (key) => a * places[2 * key] + c * places[2 * key + 1] + e;
    /** @type {(key: number) => number} */
    const yOf = (key) => b * places[2 * key] + d * places[2 * key + 1] + f;

    for (const dot of chosen) {
      const first = starts[dot];
      let key = starts[dot + 1] - 2;
      if (now < times[first] || now > times[key + 1]) continue;
      while (times[key] > now) key--;
      const share = (now - times[key]) / (times[key + 1] - times[key] || 1);
      const alpha = opacity[key] + share * (opacity[key + 1] - opacity[key]);
      if (alpha < 1) continue;
      let x = xOf(key) + share * (xOf(key + 1) - xOf(key));
      let y = yOf(key) + share * (yOf(key + 1) - yOf(key));
      this.#stamp(x, y, (style.radius + style.rim) * ratio, alpha * style.rim_opacity, rim);
      this.#stamp(x, y, style.radius * ratio, alpha, ink);

      // The trail goes back from key to key, with a mark for each pixel of the way.
      for (let then = now, travelled = 0, step = 0.5; key >= first && now - then < trail && step < longest; key--) {
        const runX = xOf(key) - x, runY = yOf(key) - y;
        const length = Math.sqrt(runX ** 2 + runY ** 2);
        for (; step < travelled + length; step++) {
          const along = (step - travelled) / length;
          const age = Math.max((now - then + along * (then - times[key])) / trail, step / longest);
          if (age >= 1) break;
          this.#stamp(x + along * runX, y + along * runY, style.trail_radius * ratio, alpha * style.trail_opacity * (1 - age), ink);
        }
        x += runX;
        y += runY;
        then = times[key];
        travelled += length;
      }
    }
  }

  /**
   * A disc with a smooth edge.
   * @param {number} x
   * @param {number} y
   * @param {number} radius
   * @param {number} alpha From 0 to 255.
   * @param {number} colour
   */
  #stamp(x, y, radius, alpha, colour) {
    const pixels = this.#pixels;
    const width = this.#width;
    const reach = radius + 0.5;
    const left = Math.max(Math.ceil(x - 0.5 - reach), 0);
    const right = Math.min(x - 0.5 + reach, width);
    const bottom = Math.min(y - 0.5 + reach, pixels.length / width);
    for (let row = Math.max(Math.ceil(y - 0.5 - reach), 0); row < bottom; row++) {
      for (let column = left; column < right; column++) {
        const cover = Math.min(reach - Math.sqrt((column + 0.5 - x) ** 2 + (row + 0.5 - y) ** 2), 1);
        const level = (alpha * cover) | 0;
        const at = row * width + column;
        if (level > pixels[at] >>> 24) pixels[at] = (level << 24) | colour;
      }
    }
  }
}

/**
 * A time on the scale of the dots' keys. Rounding must not take an end of it outside them.
 * @param {number} time
 * @param {Dots} dots
 */
function codeOf(time, { during: [least, step] }) {
  return Math.round((1024 * (time - least)) / step) / 1024;
}

/**
 * `#rrggbb` as image data holds it, with no opacity yet.
 * @param {string} colour
 */
function packedColour(colour) {
  return [5, 3, 1].reduce((sum, at) => (sum << 8) | parseInt(colour.slice(at, at + 2), 16), 0);
}
