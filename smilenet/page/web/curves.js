// The charts of sum rate, regret and collisions, and the list of events beside them.

import { key, rangeOf } from "./axes.js";
import { byId, html, setText, show, svg } from "./dom.js";
import { color } from "./palette.js";
import { goPast } from "./slider.js";
import { on, run, shares, store, update } from "./store.js";
import { timeFrame } from "./timeline.js";
import { count, number, unit } from "./words.js";

const HEIGHT = 190;
let readouts = [];

// A rate holds for all slots since the row before, so it is drawn in steps.
function trace(slots, values, x, y, inSteps) {
  const spot = (slot, value) => `${x(slot).toFixed(1)} ${y(value).toFixed(1)}`;
  return values.map((value, row) => {
    if (value === null) return "";
    if (!inSteps) return `${row ? "L" : `M${spot(0, 0)}L`}${spot(slots[row], value)}`;
    const pen = row && values[row - 1] !== null ? "L" : "M";
    return `${pen}${spot(slots[row - 1] ?? 0, value)}L${spot(slots[row], value)}`;
  }).join("");
}

// Each series is a name, its values, a color and a dash pattern. The first is drawn on top.
function plot(id, title, inSteps, series) {
  const slots = store.history.metrics.slot ?? [], box = byId(id);
  const chart = timeFrame(box, HEIGHT, { ...rangeOf(series.flatMap(([, values]) => values)), title });
  const pen = ([name, , shade, dashes], d) =>
    svg("path", { class: "curve", "aria-label": name, d, stroke: color(shade), "stroke-dasharray": dashes });
  chart.root.append(...series.toReversed().map((one) => pen(one, trace(slots, one[1], chart.x, chart.y, inSteps))));
  const figures = series.map(() => html("b"));
  const keys = series.map((one, at) => key(one[0], pen(one, "M0 6h22"), figures[at]));
  box.replaceChildren(html("ul", { class: "legend" }, keys), chart.root);

  function readOut(slot) {
    const row = slots.findIndex((end) => end >= slot);
    chart.point(slot);
    series.forEach(([, values], at) => setText(figures[at], number(values.at(row))));
  }
  chart.root.onpointermove = (event) => readOut(Math.max(0, chart.slotAt(event)));
  chart.root.onpointerleave = () => readOut(store.view.slot);
  readouts.push(() => chart.root.matches(":hover") || readOut(store.view.slot));
}

function reach(hops) {
  if (!hops.length) return "no other cell";
  return `${count(hops.flat().length, "other cell")}, up to ${count(hops.length, "hop")} away`;
}

function draw() {
  const { metrics, best, marks } = store.history, column = (name) => metrics[name] ?? [], slots = column("slot");
  const bestRates = slots.map((slot) => best.findLast(([from]) => from < slot)[1]);
  readouts = [];
  byId("collisions-box").hidden = byId("regret-box").hidden = shares;
  byId("events-box").hidden = !marks.length;
  plot("rate", `sum rate${unit}`, true, [
    ["achieved", column("sum_rate"), "accent"],
    ...(shares ? [] : [["stable", column("stable_sum_rate"), "green", "7 4"]]),
    ["best plan", bestRates, "orange", "10 3 2 3"],
    ["random access", column("random_sum_rate"), "gray", "2 3"],
  ]);
  if (!shares) {
    plot("regret", "rate × slots", false, [
      ["regret", column("regret"), "accent"],
      ["cell regret", column("cell_regret"), "orange", "7 4"],
    ]);
    const gain = (values, row) => values[row] - (values[row - 1] ?? 0);
    const lost = slots.map((_, row) => 100 * gain(metrics.collisions, row) / gain(slots, row) / run.cellCount);
    plot("collisions", "% of cell-slots", true, [["% lost to collisions", lost, "red"]]);
  }
  const notes = [
    "These are sums of true mean rates.",
    run.access && "The best plan has the largest geometric mean, so its sum need not be the largest.",
    bestRates.includes(null) &&
    (store.history.isOver
      ? "The best plan is worked out only for the longest periods, and the last."
      : "The best plan is worked out once the run has ended."),
  ];
  setText(byId("rate-note"), notes.filter(Boolean).join(" "));
  const entry = ({ slot, text, spread }) => {
    const link = html("button", { class: "link", click: () => goPast(slot) }, `Slot ${number(slot)}`);
    return html("li", {}, link, `: ${text}${spread?.length ? `. It stirred ${reach(spread.slice(1))}.` : ""}`);
  };
  show(byId("events"), marks, () => marks.map(entry));
  readAll();
}

const readAll = () => readouts.forEach((readOut) => readOut());

export function startCurves() {
  const box = byId("logarithmic");
  box.checked = store.logarithmic;
  box.onchange = () => update({ logarithmic: box.checked });
  on(["history", "logarithmic", "width"], draw);
  on(["view"], readAll);
}
