// What all charts over time share: the time axis, the events' marks and the cursor.

import { frame, roundUp } from "./axes.js";
import { svg, textWidth } from "./dom.js";
import { goPast } from "./slider.js";
import { run, store } from "./store.js";
import { brief, number } from "./words.js";

const LANES = 3, LANE = 14;

export const lastSlot = () => Math.max(store.history.frames.at(-1), store.now?.slot ?? 0, 1);

function timeAxis() {
  const max = store.now ? Math.min(run.slots, roundUp(1.15 * lastSlot())) : lastSlot();
  const isLog = store.logarithmic, unit = run.slotMs ? { per: run.slotMs / 1000, title: "seconds" } : { title: "slot" };
  return { min: isLog ? 1 : 0, max: Math.max(max, isLog ? 10 : 5), isLog, ...unit };
}

// Later events go first. One whose label fits in no lane has it in the list of events.
function placeLabels(x) {
  const starts = Array(LANES).fill(Infinity), placed = [];
  for (const mark of store.history.marks.toReversed()) {
    const text = brief(mark.label, 22), width = textWidth(text);
    const left = Math.max(0, Math.min(x(mark.slot) - width / 2, x.to + 16 - width));
    const lane = starts.findIndex((start) => left + width + 8 <= start);
    if (lane >= 0) starts[lane] = left;
    placed.push({ ...mark, shown: text, left, lane });
  }
  return placed;
}

export function timeFrame(box, height, yAxis) {
  const trial = placeLabels(frame(box.clientWidth, height, timeAxis(), yAxis).x);
  const lanes = 1 + trial.reduce((most, mark) => Math.max(most, mark.lane), -1), top = 8 + lanes * LANE;
  const chart = frame(box.clientWidth, height, timeAxis(), yAxis, top), { root, x, y } = chart;
  const base = (lane) => top - 5 - lane * LANE;
  const lines = trial.map((mark) => `M${x(mark.slot)} ${mark.lane < 0 ? top : base(mark.lane) + 3}V${y.from}`);
  root.append(svg("path", { class: "mark", d: [...new Set(lines)].join("") }));
  for (const { slot, text, shown, left, lane } of trial.filter((mark) => mark.lane >= 0)) {
    const tip = svg("title", {}, `Slot ${number(slot)}: ${text}`);
    root.append(svg("g", {}, svg("text", { class: "mark-label", x: left, y: base(lane) }, shown), tip));
  }
  const cursor = root.appendChild(svg("path", { class: "cursor" }));
  const slotAt = (event) => x.valueAt(event.clientX - root.getBoundingClientRect().left);
  root.addEventListener("click", (event) => goPast(slotAt(event)));
  const point = (slot) => cursor.setAttribute("d", `M${Math.min(x.to, x(slot))} ${top}V${y.from}`);
  return { ...chart, point, slotAt };
}
