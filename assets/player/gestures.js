// Mouse, touch and pen on a panel: drag to pan, wheel or pinch to zoom, click to pick a cell.

const CLICK_SLACK = 4;

export function listenForGestures(surface, actions) {
  const pressed = new Map();
  let travelled = 0;
  const placeOf = (event) => {
    const box = surface.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  const distance = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    if (pressed.size === 0) travelled = 0;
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
    if (other) actions.zoom(distance(place, other) / (distance(last, other) || 1), ...other);
    else actions.pan(place[0] - last[0], place[1] - last[1]);
  });

  surface.addEventListener("pointerup", (event) => {
    if (pressed.delete(event.pointerId) && travelled <= CLICK_SLACK) actions.pick(...placeOf(event));
  });
  surface.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  surface.addEventListener("pointerleave", () => actions.hover(null));

  const zoomByWheel = (event) => {
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    // A pinch on a trackpad arrives as small turns of the wheel with Ctrl held.
    const factor = Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002));
    if (actions.zoom(factor, ...placeOf(event))) event.preventDefault();
  };
  surface.addEventListener("wheel", zoomByWheel, { passive: false });
}
