// The buttons that change the network of a live run.

import { byId, html, offer, setText, show, table } from "./dom.js";
import { notify, steer } from "./server.js";
import { edgeKey } from "./snapshot.js";
import { on, run, store } from "./store.js";
import { brief, channelText } from "./words.js";

const namesOf = (cells) => cells.map((cell) => run.cells[cell]);

function button(text, title, action, cells) {
  return html("button", { title, click: () => steer({ do: action, cells: namesOf(cells) }) }, text);
}

function switches(on, off) {
  return html(
    "div",
    { class: "row" },
    on.length > 0 && [
      button("Crash", "It falls silent, and its neighbors find out later", "crash", on),
      button("Restart", "It starts again, and keeps only its storage", "restart", on),
      button("Remove", "It leaves, and its neighbors are told at once", "leave", on),
    ],
    off.length > 0 && button("Add", "It joins the network", "join", off),
  );
}

function links(cell, neighbors) {
  const rows = neighbors.map(([other, isCut]) => [
    `cell ${brief(run.cells[other], 14)}`,
    html(
      "span",
      {},
      isCut
        ? button("Heal link", "Their messages arrive again", "heal", [cell, other])
        : button("Cut link", "Their messages are lost, and nobody is told", "cut", [cell, other]),
      !run.access && button("Remove edge", "The two no longer interfere", "remove_edge", [cell, other]),
    ),
  ]);
  return rows.length && html("div", { id: "cell-neighbors", class: "scrolls" }, table(null, rows));
}

function newEdge(cell) {
  const name = html("input", { list: "names", placeholder: "another cell", "aria-label": "The new neighbor" });
  const click = () => steer({ do: "add_edge", cells: [run.cells[cell], name.value] });
  name.onkeydown = (event) => event.key === "Enter" && click();
  return html("div", { class: "row" }, name, html("button", { click, title: "The two now interfere" }, "Add edge"));
}

function draw() {
  const { now, view, chosen } = store, cell = chosen.at(-1), box = byId("cell-actions");
  const isLive = now && !store.isCutOff;
  const obstacle = isLive && (now.whyFixed ?? (view.isNow ? null : "Move the slider to its end to step in"));
  byId("jam").hidden = !isLive || Boolean(obstacle);
  if (!isLive || obstacle || cell === undefined) {
    show(box, obstacle, () => obstacle && html("p", {}, `${obstacle}.`));
    return;
  }
  const off = chosen.filter((one) => view.off.has(one)), on = chosen.filter((one) => !view.off.has(one));
  const neighbors = view.neighbors[cell].map((other) => [other, view.cut.has(edgeKey(cell, other))]);
  show(box, [on, off, neighbors], () => [switches(on, off), links(cell, neighbors), !run.access && newEdge(cell)]);
}

function jam(action) {
  const scope = byId("jam-scope").value, { chosen, view } = store;
  if (scope !== "all" && !chosen.length) return notify("Click a cell first. Hold Shift to choose several.", true);
  const cells = scope === "near" ? chosen.flatMap((cell) => [cell, ...view.neighbors[cell]]) : chosen;
  return steer({
    do: action,
    channel: Number(byId("jam-channel").value),
    cells: scope === "all" ? [] : namesOf(cells),
  });
}

export function startInterventions() {
  document.body.append(html("datalist", { id: "names" }, run.cells.map((name) => html("option", { value: name }))));
  offer(byId("jam-channel"), Array.from({ length: run.channelCount }, (_, at) => [at + 1, channelText(at + 1)]), 1);
  setText(
    byId("jam-note"),
    run.access
      ? "A jam puts a sender beside each cell's station, so cells nearby suffer too."
      : "A jam sets the rate to 0. Restore brings back the rates that the run began with.",
  );
  byId("jam-on").onclick = () => jam("jam");
  byId("jam-off").onclick = () => jam("unjam");
  on(["view", "chosen", "isCutOff"], draw);
}
