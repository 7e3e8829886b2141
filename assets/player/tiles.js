// The basemap: standard web tiles, turned grey so that colour is left to the data.

import { blank, element } from "./dom.js";
import { clamp } from "./numbers.js";

const TILE_PIXELS = 256;
const DEEPEST_LEVEL = 18;
const KEPT_TILES = 300;
// From afar, tiles only add texture to the packaged map.
const FAR_OPACITY = 0.4;
// Tiles are asked for only once the view has rested this long, to spare their server.
const SETTLE_MS = 120;

export class Tiles {
  #images = new Map();
  #timer;
  #sheet = element("canvas");
  // Whether any tile is in view, and whether tiles fill it.
  shown = false;
  covered = false;

  constructor(onChange) {
    this.onChange = onChange;
  }

  draw(ground, camera, { address: template, checked }, theme, opaque) {
    const { width, height, worldScale } = camera;
    const level = clamp(Math.round(Math.log2(worldScale / TILE_PIXELS)), 0, DEEPEST_LEVEL);
    const count = 2 ** level;
    const side = worldScale / count;
    const [west, north] = camera.toWorld(0, 0).map((value) => value * count);
    const wanted = [];

    const [context, drawn] = [blank(this.#sheet, width, height), new Path2D()];
    [this.shown, this.covered] = [false, true];
    for (let y = Math.max(Math.floor(north), 0); y < Math.min(north + height / side, count); y++) {
      for (let x = Math.floor(west); x < west + width / side; x++) {
        const [left, top, right, bottom] = [x - west, y - north, x + 1 - west, y + 1 - north].map(
          (value) => Math.round(value * side),
        );
        const wrapped = ((x % count) + count) % count;
        wanted.push(tileAddress(template, level, wrapped, y));
        const source = this.#best(template, level, wrapped, y);
        this[source ? "shown" : "covered"] = Boolean(source);
        if (!source) continue;
        context.drawImage(...source, left, top, right - left, bottom - top);
        drawn.rect(left, top, right - left, bottom - top);
      }
    }
    if (this.shown) {
      mute(context, drawn, theme);
      ground.globalAlpha = opaque ? 1 : FAR_OPACITY;
      ground.drawImage(this.#sheet, 0, 0, width, height);
      ground.globalAlpha = 1;
    }

    this.stop();
    this.#timer = setTimeout(() => wanted.forEach((address) => this.#load(address, checked)), SETTLE_MS);
  }

  stop() {
    clearTimeout(this.#timer);
  }

  // The tile, or its part of a coarser one while it loads, as arguments of drawImage.
  #best(template, level, x, y) {
    for (let up = 0; up <= Math.min(level, 5); up++) {
      const tile = this.#images.get(tileAddress(template, level - up, x >> up, y >> up));
      if (!tile?.image) continue;
      const side = tile.image.width / 2 ** up;
      return [tile.image, (x % 2 ** up) * side, (y % 2 ** up) * side, side, side];
    }
    return null;
  }

  #load(address, checked) {
    if (this.#images.has(address)) return;
    const tile = {};
    const arrive = (image) => {
      tile.image = image;
      this.onChange();
    };
    // Without a tile, the packaged map shows.
    (checked ? fetchedTile : plainTile)(address).then(arrive, () => {});
    this.#images.set(address, tile);
    if (this.#images.size > KEPT_TILES) this.#images.delete(this.#images.keys().next().value);
  }
}

// Tile servers want to know the site, but need not learn the settings in its address.
const TILE_REFERRER = "origin";

// A refusal often comes with a picture, which an image element would show.
async function fetchedTile(address) {
  const response = await fetch(address, { referrerPolicy: TILE_REFERRER });
  if (!response.ok) throw new Error(`The tile server answered ${response.status}.`);
  return createImageBitmap(await response.blob());
}

async function plainTile(address) {
  const image = Object.assign(new Image(), { referrerPolicy: TILE_REFERRER, src: address });
  await image.decode();
  return image;
}

function tileAddress(template, level, x, y) {
  return template.replace("{z}", level).replace("{x}", x).replace("{y}", y);
}

// Blend modes do what a filter would, and every browser has them.
function mute(context, area, theme) {
  const washes = theme.dark
    ? [["saturation", "#808080"], ["difference", "#ffffff"], ["source-over", "rgba(24, 28, 36, 0.3)"]]
    : [["saturation", "#808080"], ["source-over", "rgba(250, 251, 253, 0.35)"]];
  for (const [mode, colour] of washes) {
    context.globalCompositeOperation = mode;
    context.fillStyle = colour;
    context.fill(area);
  }
}
