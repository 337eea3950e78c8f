// Zooms and pans the map: by its buttons, the wheel, a drag or a pinch.

import { byId } from "./dom.js";

const MOST = 2000, DRAG = 5;

// A point of the fitted map is drawn at `scale` times its place, plus `x` and `y`.
export const zoom = { scale: 1, x: 0, y: 0 };

export function attachZoom(map, redraw, onClick) {
  const pointers = new Map();
  let travelled = 0;

  function move(factor, around, shift = [0, 0]) {
    const [x, y] = around, [dx, dy] = shift;
    const scale = Math.min(MOST, Math.max(1, zoom.scale * factor)), by = scale / zoom.scale;
    const within = (offset, size) => Math.min(0, Math.max(size * (1 - scale), offset));
    zoom.x = within(x - (x - zoom.x) * by + dx, map.clientWidth);
    zoom.y = within(y - (y - zoom.y) * by + dy, map.clientHeight);
    zoom.scale = scale;
    map.classList.toggle("zoomed", scale > 1);
    redraw();
  }

  function place(event) {
    const box = map.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  const center = () => [map.clientWidth / 2, map.clientHeight / 2];
  byId("zoom-in").onclick = () => move(1.6, center());
  byId("zoom-out").onclick = () => move(1 / 1.6, center());
  byId("zoom-fit").onclick = () => move(0, center());

  map.addEventListener("wheel", (event) => {
    // Fully zoomed out, the wheel scrolls the page on.
    if (zoom.scale === 1 && event.deltaY > 0) return;
    event.preventDefault();
    move(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), place(event));
  }, { passive: false });

  map.addEventListener("pointerdown", (event) => {
    pointers.set(event.pointerId, place(event));
    travelled = 0;
  });
  addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId), now = place(event);
    if (!before) return;
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    const gap = (one, two) => Math.hypot(one[0] - two[0], one[1] - two[1]);
    pointers.set(event.pointerId, now);
    travelled += gap(before, now);
    if (other) move(gap(now, other) / (gap(before, other) || 1), other);
    else move(1, now, [now[0] - before[0], now[1] - before[1]]);
  });
  const lift = (event) => pointers.delete(event.pointerId);
  addEventListener("pointerup", lift);
  addEventListener("pointercancel", lift);
  map.addEventListener("click", (event) => travelled < DRAG && onClick(event, place(event)));

  // Returns a function that brings a point on the screen to the middle.
  return ([x, y]) => move(1, center(), [center()[0] - x, center()[1] - y]);
}
