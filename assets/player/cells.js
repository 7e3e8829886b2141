// The cell-id image of the current view. It is redrawn only when the view moves, so each frame
// of any geometry is one colour look-up a pixel, and sharp at every zoom.

export class CellImage {
  // Each pixel's cell plus 1, or 0 for none.
  ids = new Int32Array(0);

  draw(camera, ratio) {
    const { points, starts, cells, centres } = camera.geometry;
    const width = (this.width = Math.max(1, Math.round(camera.width * ratio)));
    const height = (this.height = Math.max(1, Math.round(camera.height * ratio)));
    if (this.ids.length === width * height) this.ids.fill(0);
    else this.ids = new Int32Array(width * height);
    this.ratio = ratio;
    const scale = camera.scale * ratio;
    const [left, top] = camera.toScreen(0, 0).map((value) => value * ratio);

    // A cell smaller than a pixel still gets one, unless another cell covers it.
    for (let cell = 0; 2 * cell < centres.length; cell++) {
      const x = Math.floor(left + centres[2 * cell] * scale);
      const y = Math.floor(top + centres[2 * cell + 1] * scale);
      if (x >= 0 && x < width && y >= 0 && y < height) this.ids[y * width + x] = cell + 1;
    }

    // Where a cell's edges cross the rows, as row * stride + column: sorted, they pair up.
    const stride = width + 1;
    let crossings = [];
    for (let ring = 0; ring < cells.length; ring++) {
      for (let at = 2 * starts[ring]; at < 2 * starts[ring + 1] - 2; at += 2) {
        const x = left + points[at] * scale - 0.5;
        const y = top + points[at + 1] * scale - 0.5;
        const nextY = top + points[at + 3] * scale - 0.5;
        const slope = ((points[at + 2] - points[at]) * scale) / (nextY - y);
        const end = Math.min(Math.max(y, nextY), height);
        for (let row = Math.max(Math.ceil(Math.min(y, nextY)), 0); row < end; row++) {
          const column = Math.min(Math.max(Math.ceil(x + (row - y) * slope), 0), width);
          crossings.push(row * stride + column);
        }
      }
      if (cells[ring + 1] === cells[ring]) continue;
      const sorted = Int32Array.from(crossings).sort();
      for (let at = 0; at < sorted.length; at += 2) {
        const row = Math.floor(sorted[at] / stride);
        this.ids.fill(cells[ring] + 1, sorted[at] - row, sorted[at + 1] - row);
      }
      crossings = [];
    }
  }

  // The cell under a point in CSS pixels, or null.
  cellAt(left, top) {
    const [x, y] = [left, top].map((value) => Math.floor(value * this.ratio));
    const id = x >= 0 && x < this.width ? this.ids[y * this.width + x] : 0;
    return id ? id - 1 : null;
  }

  // `colours[cell + 1]` is each cell's pixel.
  paint(canvas, colours) {
    const { ids, width, height } = this;
    if (canvas.width !== width || canvas.height !== height) {
      [canvas.width, canvas.height] = [width, height];
    }
    if (this.image?.width !== width || this.image.height !== height) {
      this.image = new ImageData(width, height);
    }
    const pixels = new Uint32Array(this.image.data.buffer);
    for (let at = 0; at < ids.length; at++) pixels[at] = colours[ids[at]];
    canvas.getContext("2d").putImageData(this.image, 0, 0);
  }
}
