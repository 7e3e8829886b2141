// The view that all panels share: from the unit box of the outlines to CSS pixels.

import { clamp } from "./numbers.js";

// Room for the labels of plain axes.
const AXIS_MARGIN = 26;

export class Camera {
  width = 1;
  height = 1;
  axes = true;

  // The view is kept when the new cells cover much the same place, as after coarsening.
  setGeometry(geometry) {
    const old = this.geometry;
    const near = (one, other) => Math.abs(one - other) < 0.3 * geometry.extent;
    this.geometry = geometry;
    const kept =
      old?.kind === geometry.kind &&
      this.pose &&
      near(old.extent, geometry.extent) &&
      old.origin.every((value, axis) => near(value, geometry.origin[axis]));
    if (!kept) return this.reset();
    [this.x, this.y] = [this.x, this.y].map(
      (value, axis) => (old.origin[axis] + value * old.extent - geometry.origin[axis]) / geometry.extent,
    );
    this.zoom *= geometry.extent / old.extent;
  }

  reset() {
    [this.x, this.y, this.zoom] = [...this.geometry.size.map((side) => side / 2), 1];
  }

  // [x, y, zoom] to a precision that suits a link, or null while all is in view.
  get pose() {
    const [width, height] = this.geometry.size;
    if (this.zoom === 1 && this.x === width / 2 && this.y === height / 2) return null;
    return [this.x, this.y, this.zoom].map((value) => Number(value.toFixed(4)));
  }

  set pose(pose) {
    if (!pose) return this.reset();
    [this.x, this.y, this.zoom] = pose;
    this.pan(0, 0);
  }

  get scale() {
    const [across, down] = this.geometry.size;
    const margin = this.geometry.kind === "plane" && this.axes ? 2 * AXIS_MARGIN : 0;
    const room = (side) => Math.max(side - margin, 1);
    return this.zoom * this.geometry.fill * Math.min(room(this.width) / across, room(this.height) / down);
  }

  get key() {
    return [this.x, this.y, this.zoom, this.width, this.height].join();
  }

  toScreen(x, y) {
    const { scale } = this;
    return [this.width / 2 + (x - this.x) * scale, this.height / 2 + (y - this.y) * scale];
  }

  get matrix() {
    return new DOMMatrix([this.scale, 0, 0, this.scale, ...this.toScreen(0, 0)]);
  }

  // The place under a pixel, in the world's coordinates.
  toWorld(left, top) {
    const { scale, geometry } = this;
    const inBox = [this.x + (left - this.width / 2) / scale, this.y + (top - this.height / 2) / scale];
    return inBox.map((value, axis) => geometry.origin[axis] + value * geometry.extent);
  }

  // Pixels to one unit of the world.
  get worldScale() {
    return this.scale / this.geometry.extent;
  }

  // The centre stays over the data, so that it cannot be lost.
  pan(right, down) {
    const { scale, geometry } = this;
    this.x = clamp(this.x - right / scale, 0, geometry.size[0]);
    this.y = clamp(this.y - down / scale, 0, geometry.size[1]);
  }

  zoomBy(factor, left = this.width / 2, top = this.height / 2) {
    const zoom = clamp(this.zoom * factor, 0.25, 500);
    const growth = zoom / this.zoom - 1;
    this.zoom = zoom;
    this.pan(growth * (this.width / 2 - left), growth * (this.height / 2 - top));
  }
}
