// Dots and their trails, as cgmviz/viz/raster/dot_layer.py draws them. They go straight into
// pixels, since thousands of stroked paths are slow where graphics are emulated. The most opaque
// mark wins each pixel. A picture depends on the time alone, so scrubbing back is right too.

import { pixelRatio } from "./dom.js";
import { clamp } from "./numbers.js";

/** @import { Crowd, DotStyle } from "./types.js" */

const LARGEST_PLACE = 65535;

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
    const present = crowds.filter(({ dots }) => dots.times[0] <= time && time <= dots.times[dots.times.length - 1]);
    if (present.length === 0 && this.#blank) return;
    this.#blank = present.length === 0;
    const ratio = pixelRatio();
    this.#clear(Math.max(Math.round(width * ratio), 1), Math.max(Math.round(height * ratio), 1));
    const toPixels = new DOMMatrix().scale(ratio).multiply(matrix).scale(1 / LARGEST_PLACE);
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
  #add({ dots, chosen, colour }, time, { a, b, c, d, e, f }, style, ratio, rim) {
    const { times, places, opacity } = dots;
    const count = dots.origins.length;
    const moves = places.length > 2 * count;
    const pieces = moves ? style.trail_pieces : 0;
    const keys = Array.from({ length: pieces + 1 }, (_, at) => keyAt(times, time - (dots.trail * at) / (pieces || 1)));
    const [ink, longest, now] = [packedColour(colour), style.longest_trail * ratio, keys[0]];

    for (const dot of chosen) {
      const first = opacity[now.before * count + dot];
      const alpha = first + now.share * (opacity[now.after * count + dot] - first);
      if (alpha < 1) continue;
      let nearX = 0, nearY = 0, travelled = 0;
      for (let piece = 0; piece <= pieces; piece++) {
        const { before, after, share } = keys[piece];
        const from = 2 * (moves ? before * count + dot : dot);
        const to = 2 * (moves ? after * count + dot : dot);
        const across = places[from] + share * (places[to] - places[from]);
        const down = places[from + 1] + share * (places[to + 1] - places[from + 1]);
        const x = a * across + c * down + e;
        const y = b * across + d * down + f;
        if (piece === 0) {
          this.#stamp(x, y, (style.radius + style.rim) * ratio, alpha * style.rim_opacity, rim);
          this.#stamp(x, y, style.radius * ratio, alpha, ink);
        } else {
          const length = Math.sqrt((x - nearX) ** 2 + (y - nearY) ** 2);
          // A mark for each pixel of the way.
          for (let step = 0.5; step < Math.min(length, longest - travelled); step++) {
            const along = step / length;
            const age = Math.max((piece - 1 + along) / pieces, (travelled + step) / longest);
            const strength = alpha * style.trail_opacity * (1 - age);
            this.#stamp(nearX + along * (x - nearX), nearY + along * (y - nearY), style.trail_radius * ratio, strength, ink);
          }
          travelled += length;
        }
        nearX = x;
        nearY = y;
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
 * The keys on either side of a time, and how far it is from one to the other.
 * @param {number[]} times
 * @param {number} time
 */
function keyAt(times, time) {
  const before = Math.max(times.findLastIndex((key) => key <= time), 0);
  const after = Math.min(before + 1, times.length - 1);
  return { before, after, share: after > before ? Math.max(time - times[before], 0) / (times[after] - times[before]) : 0 };
}

/**
 * `#rrggbb` as image data holds it, with no opacity yet.
 * @param {string} colour
 */
function packedColour(colour) {
  return [5, 3, 1].reduce((sum, at) => (sum << 8) | parseInt(colour.slice(at, at + 2), 16), 0);
}
