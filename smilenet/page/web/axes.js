// A chart's frame: its scales, grid and titles.

import { html, svg, textWidth } from "./dom.js";
import { color } from "./palette.js";
import { tickText } from "./words.js";

const RIGHT = 18, BOTTOM = 38;

// The smallest of 1, 2, 5, 10, 20 and so on that is at least this.
export function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 2, 5, 10].find((digit) => digit * power >= value * 0.999999);
}

function ticks({ min, max, isLog }, most) {
  const [from, to] = isLog ? [min, max].map(Math.log10) : [min, max];
  const step = isLog ? Math.ceil((to - from) / most) : roundUp((to - from) / most), found = [];
  for (let at = Math.ceil(from / step - 1e-9); at <= to / step + 1e-9; at++) found.push(at * step);
  return isLog ? found.map((power) => 10 ** power) : found;
}

// From the lowest of the values to a little above the highest, and always with 0.
export function rangeOf(values) {
  const known = values.filter(Number.isFinite);
  const min = known.reduce((a, b) => Math.min(a, b), 0), max = known.reduce((a, b) => Math.max(a, b), 0);
  return { min: min * 1.06, max: max > min ? max + 0.06 * (max - min) : 1 };
}

function scale({ min, max, isLog }, from, to) {
  const bend = isLog ? (value) => Math.log10(Math.max(value, min)) : (value) => value;
  const span = bend(max) - bend(min);
  const place = (value) => from + (to - from) * (bend(value) - bend(min)) / span;
  const valueAt = (pixel) => {
    const bent = bend(min) + span * (pixel - from) / (to - from);
    return isLog ? 10 ** bent : bent;
  };
  return Object.assign(place, { valueAt, from, to });
}

// An axis has `min`, `max` and `title`, and perhaps `isLog`. A y axis may give its own `labels`,
// and an x axis `per`, by which its values are multiplied for show.
export function frame(width, height, xAxis, yAxis, top = 8) {
  const labels = yAxis.labels ?? ticks(yAxis, 5).map((value) => [value, tickText(value)]);
  const left = Math.max(56, 28 + Math.max(...labels.map(([, text]) => textWidth(text))));
  const x = scale(xAxis, left, width - RIGHT), y = scale(yAxis, top + height, top), middle = top + height / 2;
  const root = svg("svg", { width, height: top + height + BOTTOM, role: "img", "aria-label": yAxis.title });
  const per = xAxis.per ?? 1, shown = { ...xAxis, min: xAxis.min * per, max: xAxis.max * per };
  for (const value of ticks(shown, Math.max(3, Math.floor(width / 75)))) {
    root.append(
      svg("path", { class: "grid", d: `M${x(value / per)} ${top}v${height + 4}` }),
      svg("text", { x: x(value / per), y: y.from + 17, "text-anchor": "middle" }, tickText(value)),
    );
  }
  for (const [value, text] of labels) {
    if (!yAxis.labels) root.append(svg("path", { class: "grid", d: `M${left} ${y(value)}H${x.to}` }));
    root.append(svg("text", { class: "y-tick", x: left - 6, y: y(value) + 4, "text-anchor": "end" }, text));
  }
  root.append(
    svg("text", { x: (left + x.to) / 2, y: y.from + 34, "text-anchor": "middle" }, xAxis.title),
    svg("text", { transform: `translate(11 ${middle}) rotate(-90)`, "text-anchor": "middle" }, yAxis.title),
  );
  return { root, x, y };
}

export function key(text, sample, ...more) {
  return html("li", {}, svg("svg", { width: 22, height: 12 }, sample), text, ...more);
}

export const patch = (name) => svg("rect", { x: 4, width: 16, height: 12, fill: color(name) });
