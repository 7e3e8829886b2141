// The basemap: standard web tiles, turned grey so that colour is left to the data.

import { clamp } from "./numbers.js";

const TILE_PIXELS = 256;
const DEEPEST_LEVEL = 18;
const KEPT_TILES = 300;
// Tiles are asked for only once the view has rested this long, to spare their server.
const SETTLE_MS = 120;

export class Tiles {
  #images = new Map();
  #timer;
  // Whether every tile in view has failed.
  unavailable = false;

  constructor(onChange) {
    this.onChange = onChange;
  }

  draw(context, camera, template, theme) {
    const { width, height, worldScale } = camera;
    const level = clamp(Math.round(Math.log2(worldScale / TILE_PIXELS)), 0, DEEPEST_LEVEL);
    const count = 2 ** level;
    const side = worldScale / count;
    const [west, north] = camera.toWorld(0, 0).map((value) => value * count);
    const wanted = [];

    context.fillStyle = "#e4e4e4";
    context.fillRect(0, 0, width, height);
    for (let y = Math.max(Math.floor(north), 0); y < Math.min(north + height / side, count); y++) {
      for (let x = Math.floor(west); x < west + width / side; x++) {
        const [left, top, right, bottom] = [x - west, y - north, x + 1 - west, y + 1 - north].map(
          (value) => Math.round(value * side),
        );
        const wrapped = ((x % count) + count) % count;
        wanted.push(tileAddress(template, level, wrapped, y));
        const source = this.#best(template, level, wrapped, y);
        if (source) context.drawImage(...source, left, top, right - left, bottom - top);
      }
    }
    mute(context, width, height, theme);

    this.unavailable = wanted.every((address) => this.#images.get(address)?.failed);
    this.stop();
    this.#timer = setTimeout(() => wanted.forEach((address) => this.#load(address)), SETTLE_MS);
  }

  stop() {
    clearTimeout(this.#timer);
  }

  // The tile, or its part of a coarser one while it loads, as arguments of drawImage.
  #best(template, level, x, y) {
    for (let up = 0; up <= Math.min(level, 5); up++) {
      const tile = this.#images.get(tileAddress(template, level - up, x >> up, y >> up));
      if (!tile?.loaded) continue;
      const side = tile.image.naturalWidth / 2 ** up;
      return [tile.image, (x % 2 ** up) * side, (y % 2 ** up) * side, side, side];
    }
    return null;
  }

  #load(address) {
    if (this.#images.has(address)) return;
    const tile = { image: new Image() };
    const settle = (outcome) => () => {
      tile[outcome] = true;
      this.onChange();
    };
    Object.assign(tile.image, { onload: settle("loaded"), onerror: settle("failed") });
    // Tile servers want to know the site, but need not learn the settings in its address.
    tile.image.referrerPolicy = "origin";
    tile.image.src = address;
    this.#images.set(address, tile);
    if (this.#images.size > KEPT_TILES) this.#images.delete(this.#images.keys().next().value);
  }
}

function tileAddress(template, level, x, y) {
  return template.replace("{z}", level).replace("{x}", x).replace("{y}", y);
}

// Blend modes do what a filter would, and every browser has them.
function mute(context, width, height, theme) {
  const washes = theme.dark
    ? [["saturation", "#808080"], ["difference", "#ffffff"], ["source-over", "rgba(24, 28, 36, 0.3)"]]
    : [["saturation", "#808080"], ["source-over", "rgba(250, 251, 253, 0.35)"]];
  for (const [mode, colour] of washes) {
    context.globalCompositeOperation = mode;
    context.fillStyle = colour;
    context.fillRect(0, 0, width, height);
  }
}
