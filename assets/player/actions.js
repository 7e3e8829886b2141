// What a user can do, whether by pointer, button or key.

import { clamp } from "./numbers.js";
import { pickedCells, regionOf } from "./picking.js";
import { SPEEDS } from "./transport.js";

export function actionsOf(player) {
  const { view } = player;
  const { clock, camera } = view;
  const set = (settings) => {
    Object.assign(view.display, settings);
    player.changed();
  };
  const rest = (seek) => {
    seek();
    clock.playing = false;
    player.changed();
  };
  // Returns whether there is a map to move.
  const move = (change) => {
    if (view.geometry.kind === "bars") return false;
    change();
    player.moved();
    return true;
  };
  const pick = (left, top) => {
    const cell = view.painter.cellAt(left, top);
    set({ cell: cell === view.cell ? null : view.geometry.ids[cell] ?? null, region: null });
  };
  const pickRegion = (tool, stroke) => {
    const region = regionOf(tool, stroke, view.painter.matrix);
    [view.tool, view.sketch] = [null, null];
    set({ cell: null, region: pickedCells({ cell: null, region }, view.geometry) && region });
  };

  return {
    set,
    pick,
    flip: (name) => set({ [name]: !view.display[name] }),
    pickCentre: () => pick(camera.width / 2, camera.height / 2),
    pickRegion,
    pickView: () => pickRegion("box", [[0, 0], [camera.width, camera.height]]),
    letGo() {
      if (player.inspector.node.matches(":focus-within")) player.stage.lastUsed.surface.focus({ preventScroll: true });
      [view.tool, view.sketch] = [null, null];
      set({ cell: null, region: null });
    },
    tool: () => view.tool,
    takeTool(tool) {
      view.tool = view.tool === tool ? null : tool;
      player.changed();
    },
    sketch(tool, stroke) {
      view.sketch = tool && regionOf(tool, stroke, view.painter.matrix);
      player.requestDraw({ overlay: true });
    },
    flipStreets() {
      view.streets = !view.streets;
      player.changed();
    },
    hover(pointer) {
      view.hover = pointer;
      player.requestDraw();
    },
    togglePlay() {
      clock.playing = !clock.playing;
      player.changed();
    },
    pause: () => clock.playing && rest(() => {}),
    step: (count) => rest(() => clock.step(count)),
    seek: (share) => rest(() => clock.seekShare(share)),
    shiftSpeed: (by) => set({ speed: SPEEDS[clamp(SPEEDS.indexOf(clock.speed) + by, 0, SPEEDS.length - 1)] }),
    pan: (right, down) => move(() => camera.pan(right, down)),
    zoom: (factor, left, top) => move(() => camera.zoomBy(factor, left, top)),
    showAll: () => move(() => camera.reset()),
    wish: (wish, details) => player.host.onWish?.({ wish, ...details }),
    toggleFullScreen: () => (document.fullscreenElement ? document.exitFullscreen() : player.node.requestFullscreen?.()),
  };
}
