// The chart of messages. Time runs down, with a row for each moment at which a cell takes a step.

import { key } from "./axes.js";
import { byId, offer, setText, show, svg } from "./dom.js";
import { color } from "./palette.js";
import { graphBefore } from "./snapshot.js";
import { on, run, store } from "./store.js";
import { brief, number } from "./words.js";

const ROW = 22, LEFT = 92, TOP = 14, MOST_CELLS = 12, FEW_CELLS = 6, LETTER = 6.4;
const RING = "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0", CROSS = "M-4-4l8 8M4-4l-8 8";
// A shape, its color, and whether it is filled.
const KINDS = {
  start: ["M-7 0h14", "green", false],
  stop: ["M-7 0h14", "red", false],
  allocate: ["M-7 0h14", "gray", false],
  backoff: ["M-5-4h10L0 5z", "gray", false],
  won: [RING, "green", true],
  blocked: [CROSS, "red", false],
  collided: ["M-6 0h12M-3-5L3 5M3-5L-3 5", "pink", false],
  announce: ["M0-6l6 6l-6 6l-6-6z", "orange", true],
  send: [RING, "accent", false],
  receive: ["M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0", "accent", true],
  "own event": ["M0-6l6 6l-6 6l-6-6z", "pink", false],
  tune: ["M-4-4h8v8h-8z", "ink", false],
  commit: ["M-4-4h8v8h-8z", "ink", true],
};

function symbol(kind, x, y, ...tip) {
  const [d, shade, isFilled] = KINDS[kind], stroke = color(shade);
  const fill = isFilled ? stroke : color("card");
  return svg("path", { d, stroke, fill, "stroke-width": 2, transform: `translate(${x} ${y})` }, tip);
}

// A message that arrives ends in a head, and one that is lost in a cross.
function arrow([x, y], [toX, toY], isLost, tip = "") {
  const degrees = Math.atan2(toY - y, toX - x) * 180 / Math.PI;
  return svg(
    "g",
    { class: isLost ? "message lost" : "message" },
    svg("path", { class: "shaft", d: `M${x} ${y}L${toX} ${toY}` }),
    svg("path", {
      class: "head",
      d: isLost ? CROSS : "M-2 0l-10-4v8z",
      transform: `translate(${toX} ${toY}) rotate(${isLost ? 0 : degrees})`,
    }),
    tip && svg("title", {}, tip),
  );
}

// A cell's steps at one moment each get a row of their own.
function inRows(steps) {
  const taken = new Map();
  for (const step of steps) {
    const moment = `${step.column} ${step.time}`;
    step.order = taken.get(moment) ?? 0;
    taken.set(moment, step.order + 1);
  }
  const rows = [];
  for (const step of steps.toSorted((a, b) => a.time - b.time || a.order - b.order)) {
    if (rows.at(-1)?.time !== step.time || rows.at(-1).order !== step.order) rows.push(step);
    step.row = rows.length - 1;
  }
  return rows;
}

// As the logs have it: the slot, and any mini-slot.
function moment(time) {
  const slot = Math.floor(time), minislot = Math.round((time - slot) * Number(run.constants.minislots));
  return minislot ? `${number(slot)}+${minislot}` : number(slot);
}

function messages(cells, steps, x, spot) {
  const sent = new Map(steps.filter((step) => step.kind === "send").map((step) => [step.id, step]));
  const arrived = steps.filter((step) => step.kind === "receive").map((step) => {
    const from = sent.get(step.id), [toX, toY] = spot(step);
    // Its sender, or its sending, may lie outside the chart.
    if (!from) return arrow([toX - 26, toY - 10], [toX, toY], false, `${step.id}, ${step.text}`);
    return arrow(spot(from), [toX, toY], false, `${from.text}; arrives at slot ${moment(step.time)}`);
  });
  const lost = [...sent.values()].flatMap((step) =>
    (Object.hasOwn(store.history.lost, step.id) ? store.history.lost[step.id] : []).flatMap(([cell, reason]) => {
      if (!cells.includes(cell)) return [];
      const [fromX, fromY] = spot(step), target = x(cells.indexOf(cell));
      const tip = `${step.text}; dropped on its way to cell ${run.cells[cell]}: ${reason}`;
      return [arrow([fromX, fromY], [target - 22 * Math.sign(target - fromX), fromY + 0.7 * ROW], true, tip)];
    })
  );
  return [...arrived, ...lost];
}

function diagram(cells, steps) {
  const rows = inRows(steps);
  const pitch = Math.max(96, Math.min(330, (byId("sequence").clientWidth - LEFT - 20) / cells.length));
  const x = (column) => LEFT + 30 + pitch * column, y = (row) => TOP + ROW * row, bottom = y(rows.length);
  const spot = (step) => [x(step.column), y(step.row)], width = LEFT + pitch * cells.length + 16;
  const waits = steps.flatMap((step, at) =>
    step.kind === "backoff" && steps[at + 1]?.column === step.column ? [`M${spot(step)}L${spot(steps[at + 1])}`] : []
  );
  const heading = svg(
    "svg",
    { class: "heading", width, height: 22 },
    svg("text", { x: LEFT - 6, y: 14, "text-anchor": "end" }, "slot"),
    cells.map((cell, column) =>
      svg("text", { x: x(column) - 14, y: 14 }, brief(`cell ${run.cells[cell]}`, pitch / 7.5))
    ),
  );
  const body = svg(
    "svg",
    { width, height: bottom, role: "img", "aria-label": "Messages and steps, in the order of time" },
    svg("path", { class: "grid", d: cells.map((_, column) => `M${x(column)} 0V${bottom}`).join("") }),
    rows.map((step, row) =>
      !step.order &&
      svg("text", { class: "moment", x: LEFT - 6, y: y(row) + 4, "text-anchor": "end" }, moment(step.time))
    ),
    svg("path", { class: "grid", d: waits.join(""), "stroke-width": 7 }),
    messages(cells, steps, x, spot),
    steps.flatMap((step) => {
      const [stepX, stepY] = spot(step), tip = () => svg("title", {}, step.text);
      const label = brief(step.label, (pitch - 24) / LETTER);
      return [
        symbol(step.kind, stepX, stepY, tip()),
        label && svg("text", { class: "mark-label", x: stepX + 10, y: stepY + (step.id ? -2 : 4) }, label, tip()),
      ];
    }),
  );
  return [heading, body];
}

// Only the time for which every cell's steps were kept, so that no message seems to be missing.
function stepsOf(windows) {
  const until = Math.min(...windows.map((one) => one.until ?? Infinity));
  const since = Math.max(...windows.map((one) => one.since ?? -1));
  const all = windows.flatMap((one, column) =>
    one.steps.map(([time, kind, label, text, id]) => ({ column, time, kind, label, text, id }))
  ).filter((step) => Object.hasOwn(KINDS, step.kind));
  const whole = all.filter((step) => step.time > since && step.time < until);
  return whole.length ? whole : all;
}

function legend(steps) {
  const kinds = Object.keys(KINDS).filter((kind) => kind !== "receive" && steps.some((step) => step.kind === kind));
  show(byId("step-kinds"), kinds, () => [
    kinds.map((kind) => key(kind, symbol(kind, 14, 6))),
    kinds.includes("send") &&
    [key("arrives", arrow([0, 6], [24, 6], false)), key("is lost", arrow([0, 6], [18, 6], true))].flat(),
  ]);
}

function draw() {
  const { details, lost } = store.history;
  const centers = [...details.keys()].filter((cell) => details[cell].windows.latest);
  byId("steps").hidden = !centers.length;
  if (!centers.length) return;
  offer(byId("center"), centers.map((cell) => [cell, brief(run.cells[cell], 30)]), centers[0]);
  const center = Number(byId("center").value), { windows, hasRounds } = details[center];
  const starts = Object.keys(windows).filter((name) => name !== "latest").map(Number).sort((a, b) => a - b);
  const titles = starts.map((slot) => [slot, `${hasRounds ? "round at" : "from"} slot ${number(slot)}`]);
  offer(byId("window"), [...titles, ["latest", "the latest"]], hasRounds && !store.now ? starts.at(-1) : "latest");
  const chosen = byId("window").value, isLatest = chosen === "latest";
  const near = details.length <= FEW_CELLS
    ? [...details.keys()]
    : [center, ...graphBefore(isLatest ? Infinity : Number(chosen) + 1).neighbors[center]];
  const involved = near.filter((cell) => details[cell]?.windows[chosen]), cells = involved.slice(0, MOST_CELLS);
  const steps = stepsOf(cells.map((cell) => details[cell].windows[chosen])), box = byId("sequence");
  legend(steps);
  const before = box.lastChild;
  show(box, [cells, steps, lost, store.width], () => diagram(cells, steps));
  if (box.lastChild !== before) box.scrollTop = isLatest ? box.scrollHeight : 0;
  const notes = [
    "Time runs down. Point at a label or an arrow to read all of it.",
    "A long run keeps only some stretches of time here, and its logs have the rest.",
    involved.length > cells.length && `Only ${MOST_CELLS - 1} of its neighbors are shown.`,
  ];
  setText(byId("steps-note"), notes.filter(Boolean).join(" "));
}

export function startSequence() {
  byId("center").onchange = byId("window").onchange = draw;
  on(["history", "width"], draw);
}
