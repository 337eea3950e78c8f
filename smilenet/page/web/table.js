// The table of cells, a page at a time.

import { byId, html, setText, show } from "./dom.js";
import { groupOf, policyNames, policyOf } from "./groups.js";
import { choose, on, run, shares, store } from "./store.js";
import { brief, channelLabel, duration, number, percent, unit } from "./words.js";

const PAGE = 15;
let page = 0;

// Each column has a title, a cell's text, and perhaps a test of whether that shows trouble.
/** @returns {any[]} */
function columns() {
  const { view, history: { ending } } = store, atEnd = ending && view.isLatest;
  const rivals = (cell) =>
    view.neighbors[cell].filter((other) => view.sending[cell] && view.sending[other] === view.sending[cell]);
  const listed = (cells) =>
    cells.slice(0, 4).map((cell) => run.cells[cell]).join(", ") +
    (cells.length > 4 ? ` and ${cells.length - 4} more` : "");
  const meets = atEnd ? (cell) => ending[cell][3] : (cell) => listed(rivals(cell));
  const held = (cell) => (atEnd && ending[cell][0] ? "hops, mostly " : "") + channelLabel(view.held[cell]);
  const estimate = (cell) => number((atEnd ? ending[cell][7] : null) ?? view.estimate[cell]);
  const rate = (cell) => atEnd ? ending[cell][1] : view.rate[cell];
  const channel = (cell) => view.off.has(cell) ? "off" : held(cell);
  const isAstray = (cell) => !shares && view.held[cell] !== view.stable[cell] && !view.off.has(cell);
  const ofSharing = [
    ["Mbit/s", (cell) => number(rate(cell)), (cell) => rate(cell) === 0 && !view.off.has(cell)],
    ["Airtime", (cell) => percent(atEnd ? ending[cell][4] : view.airtime[cell])],
    ["Mbit/s alone", (cell) => number(view.mean[cell])],
    atEnd && ["SINR, dB", (cell) => number(ending[cell][5])],
  ];
  const ofColliding = [
    ["Stable channel", (cell) => channelLabel(view.stable[cell])],
    ["Estimate", estimate],
    ["True mean", (cell) => number(view.mean[cell])],
  ];
  return [
    run.groups.length && ["Group", (cell) => brief(run.groups[groupOf.get(cell)].name, 28)],
    policyNames().length > 1 && ["Policy", policyOf],
    ["Channel", channel, isAstray],
    ...(shares ? ofSharing : ofColliding),
    ["Phase", (cell) => view.phase[cell]],
    atEnd && !shares && [`Rate at the end${unit}`, (cell) => number(rate(cell))],
    atEnd && !shares && ["Slots lost", (cell) => percent(ending[cell][2])],
    atEnd && store.history.outage && ["Longest outage", (cell) => duration(ending[cell][6])],
    atEnd && run.access && store.history.counts.retunes && ["Retunes", (cell) => number(ending[cell][8])],
    [shares ? "Shares with" : "Collides with", (cell) => meets(cell) || "–", (cell) => !shares && meets(cell)],
  ].filter(Boolean);
}

function row(cell, width) {
  const click = (event) => {
    choose(cell, event.shiftKey);
    byId("cell").scrollIntoView({ block: "center" });
  };
  const name = html("td", {}, html("button", { class: "link", click }, run.cells[cell]));
  return html("tr", {}, name, Array.from({ length: width }, () => html("td")));
}

function draw() {
  const shown = columns(), titles = ["Cell", ...shown.map(([title]) => title)];
  const wanted = byId("find").value.toLowerCase(), onlyTroubled = byId("troubled").checked;
  const found = [...run.cells.keys()].filter((cell) =>
    run.cells[cell].toLowerCase().includes(wanted) && (!onlyTroubled || shown.some(([, , isBad]) => isBad?.(cell)))
  );
  page = Math.max(0, Math.min(page, Math.ceil(found.length / PAGE) - 1));
  const first = page * PAGE, cells = found.slice(first, first + PAGE), { tHead, tBodies: [body] } = byId("cells");
  show(tHead.rows[0], titles, () => titles.map((title) => html("th", {}, title)));
  show(body, [cells, titles], () => cells.map((cell) => row(cell, shown.length)));
  cells.forEach((cell, at) =>
    shown.forEach(([, text, isBad], column) => {
      const entry = body.rows[at].cells[column + 1];
      setText(entry, text(cell));
      entry.classList.toggle("trouble", Boolean(isBad?.(cell)));
    })
  );
  byId("pages").hidden = found.length > 0 && found.length <= PAGE;
  byId("page-back").disabled = !page;
  byId("page-on").disabled = first + PAGE >= found.length;
  const range = `${number(first + 1)} to ${number(first + cells.length)} of ${number(found.length)}`;
  setText(byId("page-note"), found.length ? range : "There is no such cell.");
}

export function startTable() {
  const turn = (to) => () => {
    page = to();
    draw();
  };
  byId("find").oninput = byId("troubled").onchange = turn(() => 0);
  byId("page-back").onclick = turn(() => page - 1);
  byId("page-on").onclick = turn(() => page + 1);
  on(["view"], draw);
}
