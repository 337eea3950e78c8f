// Where the cells and their names go on the screen.

import { textWidth } from "./dom.js";
import { run, store } from "./store.js";
import { zoom } from "./zoom.js";

const LEAST_RADIUS = 2.6, MOST_RADIUS = 19, MOST_NUDGED = 400, BUCKET = 48, LINE = 14;

// The distance to a cell's nearest other one, for all but the most crowded third of them.
function usualGap(points) {
  const gaps = points.map(([x, y, floor]) => {
    let least = Infinity;
    for (const [ox, oy, other] of points) {
      if (other === floor) least = Math.min(least, (x - ox) ** 2 + (y - oy) ** 2 || Infinity);
    }
    return Math.sqrt(least);
  });
  return gaps.sort((one, other) => one - other)[Math.floor(gaps.length / 3)];
}

const gap = usualGap(run.positions);

function span(values) {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

// So that no cell hides another. Zooming in brings them back to their true places.
function nudgeApart(points, least) {
  for (let round = 0, moved = true; moved && round < 12; round++) {
    moved = false;
    points.forEach((one, at) => {
      for (let next = at + 1; next < points.length; next++) {
        const other = points[next], dx = other[0] - one[0], dy = other[1] - one[1];
        if (dx * dx + dy * dy >= 0.98 * least * least) continue;
        const push = (least / (Math.hypot(dx, dy) || least) - 1) / 2;
        [one[0], one[1]] = [one[0] - push * dx, one[1] - push * dy];
        [other[0], other[1]] = [other[0] + push * dx, other[1] + push * dy];
        moved = true;
      }
    });
  }
}

// The frame covers every place that a cell ever has, so the map stays still as cells move.
export function placeCells(positions, floor, width, height) {
  const all = [...run.positions, ...store.history.places.map((place) => place.slice(2))];
  const [[left, right], [bottom, top]] = [0, 1].map((axis) => span(all.map((point) => point[axis])));
  const margin = run.cells.length > 200 ? 16 : Math.min(56, width / 9);
  const fit = Math.min((width - 2 * margin) / (right - left), (height - 2 * margin) / (top - bottom));
  const scale = Number.isFinite(fit) ? fit : 1;
  const radius = Math.max(LEAST_RADIUS, Math.min(MOST_RADIUS, 0.4 * (gap * scale * zoom.scale || 0) + 2));
  const seen = new Map();
  const points = positions.map(([x, y, own]) => {
    if (own !== floor) return [-width, -height];
    // Cells in one spot go on a small spiral around it.
    const nth = seen.get(`${x} ${y}`) ?? 0, away = 2.3 * radius * Math.sqrt(nth);
    seen.set(`${x} ${y}`, nth + 1);
    return [
      (width / 2 + (x - (left + right) / 2) * scale) * zoom.scale + zoom.x + away * Math.cos(2.4 * nth),
      (height / 2 - (y - (bottom + top) / 2) * scale) * zoom.scale + zoom.y + away * Math.sin(2.4 * nth),
    ];
  });
  const inSight = points.filter(([x, y]) => x > 0 && y > 0 && x < width && y < height);
  if (inSight.length <= MOST_NUDGED) nudgeApart(inSight, 2.4 * radius);
  return { points, radius, pixelsPerUnit: scale * zoom.scale };
}

class Boxes {
  #buckets = new Map();

  *#near([left, top, right, bottom]) {
    for (let x = Math.floor(left / BUCKET); x <= right / BUCKET; x++) {
      for (let y = Math.floor(top / BUCKET); y <= bottom / BUCKET; y++) {
        if (!this.#buckets.has(`${x} ${y}`)) this.#buckets.set(`${x} ${y}`, []);
        yield this.#buckets.get(`${x} ${y}`);
      }
    }
  }

  add(box) {
    for (const bucket of this.#near(box)) bucket.push(box);
  }

  hits(box) {
    const meets = (other) => box[0] < other[2] && other[0] < box[2] && box[1] < other[3] && other[1] < box[3];
    return [...this.#near(box)].some((bucket) => bucket.some(meets));
  }
}

// Each name goes below, above or beside its cell, or nowhere if it would cover another or a cell.
export function placeNames(names, obstacles, radius, width, height) {
  const taken = new Boxes(), reach = 1.35 * radius, placed = [];
  for (const [x, y] of obstacles) taken.add([x - reach, y - reach, x + reach, y + reach]);
  for (const { text, point: [x, y] } of names) {
    const half = textWidth(text) / 2 + 2, up = reach + LINE / 2 + 1, aside = reach + half + 1;
    const inside = Math.max(half, Math.min(width - half, x));
    for (const [cx, cy] of [[inside, y + up], [inside, y - up], [x + aside, y], [x - aside, y]]) {
      const box = [cx - half, cy - LINE / 2, cx + half, cy + LINE / 2];
      if (box[0] < 0 || box[1] < 0 || box[2] > width || box[3] > height || taken.hits(box)) continue;
      taken.add(box);
      placed.push({ text, x: cx, y: cy + 4 });
      break;
    }
  }
  return placed;
}
