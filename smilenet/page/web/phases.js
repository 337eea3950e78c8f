// The chart of each cell's phases over time.

import { key, patch } from "./axes.js";
import { byId, html, setText, svg } from "./dom.js";
import { color } from "./palette.js";
import { on, run, store } from "./store.js";
import { lastSlot, timeFrame } from "./timeline.js";
import { brief } from "./words.js";

let chart = null;

function draw() {
  const { details } = store.history, rows = details.length;
  const used = [...store.phases.keys()];
  byId("phases-box").hidden = !used.some((phase) => phase !== "running");
  if (byId("phases-box").hidden) return;
  const pitch = Math.max(3, Math.min(36, 330 / rows)), every = Math.ceil(15 / pitch);
  const labels = details.flatMap((_, cell) => cell % every ? [] : [[cell, brief(run.cells[cell], 12)]]);
  chart = timeFrame(byId("phases"), pitch * rows, { min: rows - 0.5, max: -0.5, labels, title: "cell" });
  const { root, x, y } = chart, bars = new Map(used.map((phase) => [phase, []]));
  details.forEach(({ phases }, cell) =>
    phases.forEach(([slot, phase], at) => {
      const from = x(slot), to = x(phases[at + 1]?.[0] ?? lastSlot());
      if (to > from) bars.get(phase)?.push(`M${from.toFixed(2)} ${y(cell).toFixed(1)}H${to.toFixed(2)}`);
    })
  );
  const drawn = [...bars].filter(([, parts]) => parts.length);
  const bar = ([phase, parts]) =>
    svg("path", { d: parts.join(""), stroke: color(store.phases.get(phase)), "stroke-width": 0.8 * pitch });
  root.querySelector(".mark").before(...drawn.map(bar));
  const keys = drawn.map(([phase]) => key(phase, patch(store.phases.get(phase))));
  byId("phases").replaceChildren(html("ul", { class: "legend" }, keys), root);
  const limit = rows < run.cellCount ? `From here on, the first ${rows} cells are shown.` : "";
  setText(byId("phases-box").querySelector(".limit"), limit);
  chart.point(store.view.slot);
}

export function startPhases() {
  on(["history", "logarithmic", "width"], draw);
  on(["view"], () => chart?.point(store.view.slot));
}
