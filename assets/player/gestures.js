// Mouse, touch and pen on a panel: drag to pan, wheel or pinch to zoom, click to pick a cell.
// With a region tool, or with Shift, a drag draws a region.

const CLICK_SLACK = 4;

export function listenForGestures(surface, actions) {
  const pressed = new Map();
  let travelled = 0;
  let tool = null;
  let stroke = [];
  const placeOf = (event) => {
    const box = surface.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  const distance = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    if (pressed.size === 0) [travelled, stroke] = [0, [placeOf(event)]];
    tool = pressed.size === 0 && (actions.tool() ?? (event.shiftKey && "box"));
    pressed.set(event.pointerId, placeOf(event));
    surface.setPointerCapture(event.pointerId);
  });

  surface.addEventListener("pointermove", (event) => {
    const [place, last] = [placeOf(event), pressed.get(event.pointerId)];
    if (!last) return actions.hover({ place, x: event.clientX, y: event.clientY });
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    pressed.set(event.pointerId, place);
    travelled += distance(place, last);
    if (travelled <= CLICK_SLACK) return;
    actions.hover(null);
    stroke.push(place);
    if (tool) actions.sketch(tool, stroke);
    else if (other) actions.zoom(distance(place, other) / (distance(last, other) || 1), ...other);
    else actions.pan(place[0] - last[0], place[1] - last[1]);
  });

  surface.addEventListener("pointerup", (event) => {
    if (!pressed.delete(event.pointerId)) return;
    if (travelled <= CLICK_SLACK) actions.pick(...placeOf(event));
    else if (tool) actions.pickRegion(tool, stroke);
    else actions.sketch(null);
  });
  surface.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId) && actions.sketch(null));
  surface.addEventListener("pointerleave", () => actions.hover(null));

  const zoomByWheel = (event) => {
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    // A pinch on a trackpad arrives as small turns of the wheel with Ctrl held.
    const factor = Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002));
    if (actions.zoom(factor, ...placeOf(event))) event.preventDefault();
  };
  surface.addEventListener("wheel", zoomByWheel, { passive: false });
}
