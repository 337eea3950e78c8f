// The panel about the chosen cell.

import { byId, html, setText, show, table } from "./dom.js";
import { stateOf } from "./map.js";
import { on, run, store } from "./store.js";
import { channelLabel, count, number } from "./words.js";

function estimates(channels, own) {
  const rows = channels.map(([channel, mean, estimate, samples]) =>
    Object.assign([channelLabel(channel), number(estimate), number(mean), number(samples)], {
      class: channel === own && "own",
    })
  );
  return table(["Channel", "Estimate", "True mean", "Samples"], rows, { id: "cell-estimates" });
}

// The box of estimates stays, so that it keeps its place when it has been scrolled.
function drawFacts(about, own, when) {
  byId("cell-facts").hidden = !about;
  if (!about) return;
  const { why, channels, lines } = about, isPart = channels.length < run.channelCount;
  const reasons = run.hasLogs ? why : ["This run keeps no logs."];
  setText(byId("why-title"), `Why it holds its channel${when}`);
  show(byId("why"), reasons, () => reasons.map((text) => html("p", { class: "why" }, text)));
  setText(byId("channels-title"), `Its estimates${isPart ? ` of its best ${channels.length} channels` : ""}${when}`);
  show(byId("channels"), [channels, own], () => estimates(channels, own));
  byId("lines-title").hidden = !lines.length;
  show(byId("lines"), lines, () => table(null, lines));
}

function draw() {
  const { chosen, history, view, now } = store, cell = chosen.at(-1);
  if (cell === undefined) {
    setText(byId("cell-name"), "No cell is chosen");
    const more = now ? ", and to crash it or change its links. Hold Shift to choose several" : "";
    setText(byId("cell-state"), `Click a cell to see what it knows and why it holds its channel${more}.`);
    drawFacts(null);
    return;
  }
  const others = chosen.length > 1 ? `, and ${count(chosen.length - 1, "other")}` : "";
  setText(byId("cell-name"), `Cell ${run.cells[cell]}${others}`);
  setText(byId("cell-state"), stateOf(cell));
  const about = history.about?.[cell] ?? (store.about?.cell === cell ? store.about : null);
  drawFacts(about, view.isLatest ? view.held[cell] : 0, view.isLatest ? "" : now ? ", now" : ", at the end");
}

export function startCell() {
  on(["view", "chosen", "about"], draw);
}
