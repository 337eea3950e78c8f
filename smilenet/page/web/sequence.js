// The sequence diagram of one allocation. Time runs down, a row for each moment with a step.

import { key } from "./axes.js";
import { byId, offer, setText, show, svg } from "./dom.js";
import { color } from "./palette.js";
import { graphBefore } from "./snapshot.js";
import { on, run, store } from "./store.js";
import { brief, number } from "./words.js";

const ROW = 20, LEFT = 92, TOP = 34, MOST_CELLS = 12;
const RING = "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0";
// A shape, its color, and whether it is filled.
const KINDS = {
  allocate: ["M-7 0h14", "gray", false],
  backoff: ["M-5-4h10L0 5z", "gray", false],
  won: [RING, "green", true],
  blocked: ["M-4-4l8 8M4-4l-8 8", "red", false],
  collided: ["M-6 0h12M-3-5L3 5M3-5L-3 5", "pink", false],
  announce: ["M0-6l6 6l-6 6l-6-6z", "orange", true],
  send: [RING, "accent", false],
  receive: ["M-2 0a2 2 0 1 0 4 0a2 2 0 1 0-4 0", "accent", true],
  commit: ["M-4-4h8v8h-8z", "ink", true],
};

function symbol(kind, x, y, ...tip) {
  const [d, shade, isFilled] = KINDS[kind], stroke = color(shade);
  const fill = isFilled ? stroke : color("card");
  return svg("path", { d, stroke, fill, "stroke-width": 2, transform: `translate(${x} ${y})` }, tip);
}

// An attempt and the backoff that follows it share a moment, so each gets a row of its own.
function inRows(steps) {
  const taken = new Map();
  for (const step of steps) {
    const moment = `${step.column} ${step.time}`;
    step.order = step.kind === "receive" ? 0 : (taken.get(moment) ?? -1) + 1;
    if (step.kind !== "receive") taken.set(moment, step.order);
  }
  const rows = [];
  for (const step of steps.toSorted((a, b) => a.time - b.time || a.order - b.order)) {
    if (rows.at(-1)?.time !== step.time || rows.at(-1).order !== step.order) rows.push(step);
    step.row = rows.length - 1;
  }
  return rows;
}

function diagram(cells, steps, began) {
  const rows = inRows(steps), pitch = Math.max(76, Math.min(220, (byId("sequence").clientWidth - LEFT) / cells.length));
  const x = (column) => LEFT + pitch * (column + 0.3), y = (row) => TOP + ROW * row, bottom = y(rows.length);
  const spot = (step) => `${x(step.column)} ${y(step.row)}`;
  const sent = new Map(steps.filter((step) => step.kind === "send").map((step) => [step.what, step]));
  const arrived = steps.filter((step) => step.kind === "receive" && sent.has(step.what));
  const waits = steps.flatMap((step, at) =>
    step.kind === "backoff" && steps[at + 1]?.column === step.column ? [`M${spot(step)}L${spot(steps[at + 1])}`] : []
  );
  const since = (time) => (time - began).toLocaleString("en-US", { maximumFractionDigits: 2 });
  return svg(
    "svg",
    { width: LEFT + pitch * cells.length - 20, height: bottom, role: "img", "aria-label": "An allocation's steps" },
    svg("text", { x: LEFT - 16, y: 14, "text-anchor": "end" }, "slots since"),
    cells.flatMap((cell, column) => [
      svg("text", { x: x(column), y: 14, "text-anchor": "middle" }, brief(`cell ${run.cells[cell]}`, pitch / 7.5)),
      svg("path", { class: "grid", d: `M${x(column)} 22V${bottom}` }),
    ]),
    rows.map((step, row) =>
      !step.order && svg("text", { x: LEFT - 16, y: y(row) + 4, "text-anchor": "end" }, since(step.time))
    ),
    svg("path", { class: "grid", d: waits.join(""), "stroke-width": 7 }),
    svg("path", {
      d: arrived.map((step) => `M${spot(sent.get(step.what))}L${spot(step)}`).join(""),
      stroke: color("sky"),
    }),
    steps.flatMap((step) => [
      symbol(step.kind, x(step.column), y(step.row), step.text && svg("title", {}, step.text)),
      typeof step.what === "number" && svg("text", { x: x(step.column) + 10, y: y(step.row) + 4 }, `ch ${step.what}`),
    ]),
  );
}

function draw() {
  const { details } = store.history;
  const centers = [...details.keys()].filter((cell) => Object.keys(details[cell].allocations).length);
  byId("steps").hidden = !centers.length;
  if (!centers.length) return;
  offer(byId("center"), centers.map((cell) => [cell, brief(run.cells[cell], 30)]), centers[0]);
  const center = Number(byId("center").value), starts = Object.keys(details[center].allocations).map(Number);
  starts.sort((one, other) => one - other);
  offer(byId("allocation"), starts.map((slot) => [slot, number(slot)]), starts.at(-1));
  const began = Number(byId("allocation").value);
  const near = details.length <= MOST_CELLS
    ? [...details.keys()]
    : [center, ...graphBefore(began + 1).neighbors[center]];
  const involved = near.filter((cell) => details[cell]?.allocations[began]), cells = involved.slice(0, MOST_CELLS);
  const steps = cells.flatMap((cell, column) =>
    details[cell].allocations[began].map(([time, kind, what, text]) => ({ column, time, kind, what, text }))
  ).filter((step) => step.kind in KINDS);
  const kinds = Object.keys(KINDS).filter((kind) => steps.some((step) => step.kind === kind));
  show(byId("step-kinds"), kinds, () => kinds.map((kind) => key(kind, symbol(kind, 14, 6))));
  show(byId("sequence"), [cells, steps, store.width], () => diagram(cells, steps, began));
  const notes = [
    "Time runs down, with a row for each moment at which something happens.",
    details[center].hasRounds
      ? "A long run keeps its first and last allocations."
      : "This cell logs no rounds of allocation, so each doubling of time counts as one.",
    involved.length > cells.length && `Only ${MOST_CELLS - 1} of its neighbors are shown.`,
  ];
  setText(byId("steps-note"), notes.filter(Boolean).join(" "));
}

export function startSequence() {
  byId("center").onchange = byId("allocation").onchange = draw;
  on(["history", "width"], draw);
}
