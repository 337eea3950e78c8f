"use strict";
const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("data").textContent);
const slots = run.metrics.slot ?? [];
const shares = run.access === "share" || run.access === "interfere";
const unit = run.access ? ", Mbit/s" : "";
const lastSlot = slots.at(-1) ?? 1;

// Okabe and Ito's palette, which stays distinct with the common kinds of color blindness.
const [BLUE, ORANGE, GREEN, PINK, SKY, RED, YELLOW, GRAY] =
  ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#999999"];
const COLORS = [SKY, ORANGE, GREEN, PINK, BLUE, RED, YELLOW, GRAY];
const SHAPES = ["circle", "square", "diamond", "hexagon", "pentagon"];
const PHASES = {
  initialization: YELLOW, exploration: ORANGE, ready: SKY, allocation: "#000", exploitation: GREEN, running: GRAY,
};
const MARKS = {
  allocate: ["line-ew-open", GRAY], backoff: ["triangle-down-open", GRAY], won: ["circle", GREEN],
  blocked: ["x", RED], collided: ["star", PINK], announce: ["diamond", ORANGE],
  send: ["circle-open", BLUE], commit: ["square", "#000"],
};

// Plotly reads some HTML in its labels, and names are users' text.
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const brief = (name) => plain(name.length > 18 ? name.slice(0, 17) + "…" : name);
const number = (value) => value == null ? "-"
  : value.toLocaleString("en-US", Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 });
const channelText = (channel) => !channel ? "no channel"
  : `channel ${channel}` + (run.channelNames ? ` (${run.channelNames[channel - 1]})` : "");
const channelName = (channel) => plain(channelText(channel));

function add(parent, tag, text) {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function plot(id, traces, layout) {
  const base = {
    height: 340, margin: { l: 64, r: 16, t: 36, b: 44 }, hovermode: "closest", showlegend: true,
    font: { family: "system-ui, sans-serif", size: 13 }, legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
  };
  Plotly.react(id, traces, { ...base, ...layout }, { responsive: true, displaylogo: false });
}

// Many separate line segments as one trace.
function segments(pairs, line, more) {
  const along = (axis) => pairs.flatMap(([from, to]) => [from[axis], to[axis], null]);
  return { x: along(0), y: along(1), mode: "lines", line, hoverinfo: "skip", showlegend: false, ...more };
}

function networkAt(slot) {
  const edges = new Map(run.edges.map((edge) => [String(edge), edge]));
  const absent = new Set(run.absent);
  const held = run.cells.map(() => 0);
  for (const [at, action, cells] of run.changes) {
    if (at >= slot) break;
    const edge = [...cells].sort((a, b) => a - b);
    if (action === "add_edge") edges.set(String(edge), edge);
    if (action === "remove_edge") edges.delete(String(edge));
    if (action === "leave" || action === "crash") absent.add(cells[0]);
    if (action === "join" || action === "restart") absent.delete(cells[0]);
  }
  for (const [at, moved] of run.moves) {
    for (let i = 0; at <= slot && i < moved.length; i += 2) held[moved[i]] = moved[i + 1];
  }
  const positions = [...run.positions];
  for (const [at, cell, ...place] of run.places) if (at < slot) positions[cell] = place;
  return { positions, edges: [...edges.values()].filter((edge) => !edge.some((cell) => absent.has(cell))), absent, held };
}

function drawSummary() {
  const { summary } = run;
  const status = summary.status ?? "unfinished";
  byId("about").textContent =
    `${number(run.cellCount)} cells, ${run.channelCount} channels, policy ${run.policy}, seed ${run.seed}. `
    + (run.access ? `The radio is physical, with access ${run.access}, and rates are in Mbit/s. ` : "")
    + `The run is ${status} after ${number(slots.at(-1) ?? 0)} slots${summary.cause ? ": " + summary.cause : ""}.`;
  const figures = !summary.status ? {} : {
    Allocation: summary.is_stable ? "stable" : "not stable",
    "Cells on their stable channel": number(summary.cells_on_stable),
    "Final / stable sum rate": `${number(summary.final_sum_rate)} / ${number(summary.stable_sum_rate)}`,
    [summary.best_is_exact === false ? "Share of the best plan found" : "Share of the best plan"]:
      summary.share_of_best == null ? "-" : `${(100 * summary.share_of_best).toFixed(1)}%`,
    Fairness: number(summary.fairness), "Worst cell's rate": number(summary.worst_rate),
    ...("throughput" in summary && {
      Throughput: number(summary.throughput), "Packets dropped": number(summary.dropped),
      "Delay in slots, mean / 95th percentile": `${number(summary.mean_delay)} / ${number(summary.p95_delay)}`,
    }),
    Regret: number(summary.regret), "Cell regret": number(summary.cell_regret),
    Allocations: number(summary.allocations), Messages: number(summary.messages),
  };
  for (const [title, value] of Object.entries(figures)) {
    const box = add(byId("figures"), "div", "");
    add(box, "dt", title);
    add(box, "dd", value);
  }
  for (const text of run.warnings) add(byId("warnings"), "li", `Warning: ${text}`);
  const titles = shares ? ["Airtime", "SINR, dB", "Shares with"] : ["Slots lost to collisions", "Collides with"];
  for (const title of ["Cell", "Uses", `Rate at the end${unit}`, ...titles]) add(byId("titles"), "th", title);
  byId("floors").hidden = !run.access;
  if (shares) byId("dashed").textContent = "joins two that share a channel";
  byId("ending").hidden = !run.ending.length;
  byId("ending").open = run.ending.length <= 12;
  for (const [name, channel, hops, rate, lost, rivals, airtime, sinr] of run.ending) {
    const row = add(byId("cells"), "tr", "");
    const used = (hops ? "hopping, mostly " : "") + channelText(channel);
    const percent = (share) => `${(100 * share).toFixed(1)}%`;
    const lot = shares ? [percent(airtime), number(sinr)] : [percent(lost)];
    for (const text of [name, used, number(rate), ...lot, rivals]) add(row, "td", text);
  }
  for (const [slot, , , text] of run.changes) add(byId("changes"), "li", `Slot ${number(slot)}: ${text}`);
  if (run.details.length < run.cellCount) {
    document.querySelector(".limit").textContent = !run.details.length ? "This run kept no logs."
      : `From here on, the first ${run.details.length} cells are shown. The graph shows ${number(run.cells.length)}.`;
  }
}

function drawGraph() {
  const slot = slots[byId("time").value] ?? 0;
  const { positions, edges, absent, held } = networkAt(slot);
  const count = run.cells.length, size = count <= 40 ? 32 : count <= 300 ? 20 : 8;
  const ends = (list) => list.map((edge) => edge.map((cell) => positions[cell]));
  const points = (cells) => ({ x: cells.map((c) => positions[c][0]), y: cells.map((c) => positions[c][1]) });
  const all = run.cells.map((_, cell) => cell);
  const traces = [
    segments(ends(edges), { color: "#bbb", width: 1.2 }),
    segments(ends(edges.filter(([a, b]) => held[a] && held[a] === held[b])), { color: "#000", width: 4, dash: "dash" }),
  ];
  const used = [...new Set(held)].sort((a, b) => a - b);
  for (const channel of used) {
    const cells = all.filter((cell) => held[cell] === channel);
    const color = channel ? COLORS[(channel - 1) % COLORS.length] : "#fff";
    traces.push({
      ...points(cells), name: channelName(channel), mode: size > 8 ? "markers+text" : "markers", showlegend: used.length <= 16,
      marker: { size, color, symbol: SHAPES[Math.floor(Math.max(0, channel - 1) / COLORS.length) % SHAPES.length], line: { color: "#333", width: 1 } },
      text: cells.map((cell) => absent.has(cell) ? "off" : channel || "–"),
      textfont: { size: size * 0.48, color: color === BLUE ? "#fff" : "#000" }, hoverinfo: "text",
      hovertext: cells.map((cell) =>
        `cell ${plain(run.cells[cell])}: ${channelName(channel)}<br>stable at the end: ${channelName(run.stable[cell])}`),
    });
  }
  const annotations = count > 40 ? [] : all.map((cell) => ({
    x: positions[cell][0], y: positions[cell][1], yshift: -27, showarrow: false, text: `cell ${brief(run.cells[cell])}`,
  }));
  byId("now").textContent = `slot ${number(slot)}`;
  plot("graph", traces, {
    height: count <= 8 ? 320 : count <= 40 ? 520 : 820, annotations, uirevision: 1, margin: { l: 8, r: 8, t: 36, b: 8 },
    xaxis: { visible: false }, yaxis: { visible: false, scaleanchor: "x" },
  });
}

function drawOverTime() {
  const logarithmic = byId("logarithmic").checked;
  const xaxis = () => ({
    title: { text: "slot" }, type: logarithmic ? "log" : "linear", exponentformat: "SI",
    ...(logarithmic && { dtick: 1 }), range: [0, logarithmic ? Math.log10(lastSlot + 1) : lastSlot],
  });
  const shapes = [...new Set(run.changes.map(([slot]) => slot))].slice(0, 50).map((x) => (
    { type: "line", x0: x, x1: x, y0: 0, y1: 1, yref: "paper", line: { color: GRAY, width: 1, dash: "dot" } }));
  const curve = (key, name, color, dash, shape) => ({ x: slots, y: run.metrics[key], name, mode: "lines", line: { color, dash, shape } });
  plot("rate", [
    curve("sum_rate", "achieved", BLUE, "solid", "vh"), curve("stable_sum_rate", "stable allocation", GREEN, "dash", "vh"),
    curve("random_sum_rate", "random access", RED, "dot", "vh"),
  ], { xaxis: xaxis(), yaxis: { title: { text: `sum rate${unit}` }, rangemode: "tozero" }, shapes });
  plot("regret", [curve("regret", "regret", BLUE, "solid"), curve("cell_regret", "cell regret", ORANGE, "dash")],
    { xaxis: xaxis(), yaxis: { title: { text: "rate × slots" } }, shapes });

  const rows = run.details.length, pitch = rows <= 30 ? 26 : 12;
  const bars = Object.entries(PHASES).map(([phase, color]) => segments(
    run.details.flatMap(({ phases }, cell) => phases.flatMap(([slot, name], at) =>
      name !== phase ? [] : [[[Math.max(slot, 0.5), cell], [Math.max(phases[at + 1]?.[0] ?? lastSlot, 0.5), cell]]])),
    { color, width: pitch * 0.72 }, { name: phase, showlegend: true, hoverinfo: "x+name" },
  )).filter((trace) => trace.x.some((x) => x > 0.5));
  plot("phases", bars, {
    height: 110 + pitch * rows, xaxis: xaxis(), shapes,
    yaxis: {
      title: { text: "cell" }, range: [rows - 0.4, -0.6], automargin: true, showgrid: false, zeroline: false,
      tickvals: run.details.map((_, cell) => cell), ticktext: run.cells.map(brief), tickfont: { size: Math.min(13, pitch - 2) },
    },
  });
}

function drawEstimates() {
  const { held } = networkAt(lastSlot);
  const pairs = run.details.flatMap(({ estimates }, cell) => estimates.map((row) => [cell, ...row]));
  const top = pairs.reduce((most, pair) => Math.max(most, pair[2]), 0);
  const dots = (name, own, marker) => {
    const rows = pairs.filter(([cell, channel]) => (held[cell] === channel) === own);
    return {
      x: rows.map((row) => row[2]), y: rows.map((row) => row[3]), name, mode: "markers", marker, hoverinfo: "text",
      hovertext: rows.map(([cell, channel, mean, estimate, samples]) =>
        `cell ${plain(run.cells[cell])}, ${channelName(channel)}<br>${estimate} for ${mean}, from ${number(samples)} samples`),
    };
  };
  plot("estimates", [
    segments([[[0, 0], [top, top]]], { color: GRAY, width: 1 }),
    dots("other channels", false, { color: BLUE, size: pairs.length > 500 ? 3 : 8, opacity: 0.6 }),
    dots("the channel held", true, { color: ORANGE, size: 10, symbol: "diamond", line: { color: "#333", width: 1 } }),
  ], { height: 420, xaxis: { title: { text: "true mean" } }, yaxis: { title: { text: "estimate" } } });
}

function drawSequence() {
  const center = Number(byId("cell").value), id = byId("allocation").value;
  const around = networkAt(Number(id) + 1).edges.filter((edge) => edge.includes(center)).flat();
  const cells = run.details.map((_, cell) => cell)
    .filter((cell) => run.details[cell].allocations[id] && (run.details.length <= 10 || cell === center || around.includes(cell)));
  const steps = cells.flatMap((cell, x) => run.details[cell].allocations[id].map(
    ([time, kind, what, text]) => ({ x, time, kind, what, text })));
  // An attempt and the backoff that follows it share a moment, so each gets a row of its own.
  const taken = new Map();
  for (const step of steps) {
    const key = `${step.x} ${step.time}`, order = step.kind === "receive" ? 0 : (taken.get(key) ?? -1) + 1;
    if (step.kind !== "receive") taken.set(key, order);
    step.moment = `${step.time} ${order}`;
    step.order = order;
  }
  const moments = [...new Map(steps.toSorted((a, b) => a.time - b.time || a.order - b.order).map((s) => [s.moment, s]))];
  const rowOf = new Map(moments.map(([moment], row) => [moment, row]));
  const at = (step) => [step.x, rowOf.get(step.moment)];
  const sent = new Map(steps.filter((step) => step.kind === "send").map((step) => [step.what, step]));
  const arrows = steps.filter((step) => step.kind === "receive" && sent.has(step.what)).map((s) => [at(sent.get(s.what)), at(s)]);
  const waits = steps.flatMap((step, i) => step.kind === "backoff" && steps[i + 1]?.x === step.x ? [[at(step), at(steps[i + 1])]] : []);
  const traces = [
    segments(waits, { color: "#ccc", width: 7 }),
    segments(arrows, { color: SKY, width: 1 }, {
      mode: "lines+markers", name: "message", showlegend: arrows.length > 0,
      marker: { symbol: "arrow", angleref: "previous", size: arrows.flatMap(() => [0, 9, 0]), color: BLUE },
    }),
  ];
  for (const [kind, [symbol, color]] of Object.entries(MARKS)) {
    const marks = steps.filter((step) => step.kind === kind);
    if (!marks.length) continue;
    traces.push({
      x: marks.map((step) => step.x), y: marks.map((step) => rowOf.get(step.moment)), name: kind, mode: "markers+text",
      marker: { symbol, color, size: 11 }, textposition: "middle right", textfont: { size: 11 }, hoverinfo: "text",
      text: marks.map((step) => typeof step.what === "number" ? ` ch ${step.what}` : ""), hovertext: marks.map((step) => plain(step.text)),
    });
  }
  plot("sequence", traces, {
    height: 150 + 20 * moments.length, margin: { l: 96, r: 16, t: 40, b: 50 }, legend: { orientation: "h", x: 0, y: 0, yanchor: "top" },
    xaxis: {
      side: "top", range: [-0.5, cells.length - 0.3], zeroline: false, gridcolor: "#ddd", automargin: true,
      tickvals: cells.map((_, x) => x), ticktext: cells.map((cell) => `cell ${brief(run.cells[cell])}`),
    },
    yaxis: {
      title: { text: "slots since it began" }, range: [moments.length - 0.3, -0.7], showgrid: false, zeroline: false, tickfont: { size: 11 },
      tickvals: moments.map((_, row) => row), ticktext: moments.map(([, step]) => step.order ? "" : (step.time - id).toLocaleString("en-US", { maximumFractionDigits: 2 })),
    },
  });
}

function chooseCell() {
  const before = byId("allocation").value;
  const ids = Object.keys(run.details[byId("cell").value].allocations).sort((a, b) => a - b);
  byId("allocation").replaceChildren(...ids.map((id) => new Option(number(Number(id)), id)));
  byId("allocation").value = ids.includes(before) ? before : ids.at(-1);
  drawSequence();
}

drawSummary();
Object.assign(byId("time"), { max: Math.max(0, slots.length - 1), value: slots.length - 1, oninput: drawGraph });
drawGraph();
byId("logarithmic").onchange = drawOverTime;
drawOverTime();
drawEstimates();
const allocating = run.details.flatMap(({ allocations }, cell) => Object.keys(allocations).length ? [cell] : []);
if (allocating.length) {
  byId("cell").append(...allocating.map((cell) => new Option(run.cells[cell], cell)));
  byId("cell").onchange = chooseCell;
  byId("allocation").onchange = drawSequence;
  chooseCell();
} else {
  byId("steps").querySelector("p").textContent = "This run's logs hold no allocation.";
  for (const label of byId("steps").querySelectorAll("label")) label.hidden = true;
}
