// The chart of estimates against true means.

import { frame, key, rangeOf } from "./axes.js";
import { byId, html, svg } from "./dom.js";
import { color } from "./palette.js";
import { on, run, store } from "./store.js";
import { channelText, count, number } from "./words.js";

// With more points than this, only the held channels have a tip.
const MOST_TIPS = 600;

function draw() {
  const { details, tracks } = store.history, box = byId("estimates");
  const pairs = details.flatMap(({ channels }, cell) =>
    channels.filter((row) => row[2] !== null).map(([channel, mean, estimate, samples]) => {
      return { cell, channel, mean, estimate, samples, isHeld: tracks.held[cell].at(-1) === channel };
    })
  );
  byId("estimates-box").hidden = !pairs.length;
  if (!pairs.length) return;
  const across = { ...rangeOf(pairs.map((pair) => pair.mean)), title: "true mean" };
  const up = { ...rangeOf(pairs.flatMap((pair) => [pair.mean, pair.estimate])), title: "estimate" };
  const { root, x, y } = frame(box.clientWidth, 300, across, up), isCrowded = pairs.length > MOST_TIPS;
  const dot = (isHeld, d, ...tip) =>
    svg("path", {
      d,
      stroke: color(isHeld ? "orange" : "accent"),
      "stroke-width": isHeld ? 8 : isCrowded ? 2.5 : 6,
      "stroke-linecap": isHeld ? "square" : "round",
      opacity: isHeld ? 1 : 0.6,
    }, tip);
  const spot = (pair) => `M${x(pair.mean).toFixed(1)} ${y(pair.estimate).toFixed(1)}h0`;
  const tipped = (pair) => {
    const from = pair.samples ? `, from ${count(pair.samples, "sample")}` : "";
    const text = `${number(pair.estimate)} for ${number(pair.mean)}${from}`;
    const tip = `Cell ${run.cells[pair.cell]}, ${channelText(pair.channel)}: ${text}`;
    return dot(pair.isHeld, spot(pair), svg("title", {}, tip));
  };
  const others = pairs.filter((pair) => !pair.isHeld);
  root.append(
    svg("path", { class: "cursor", d: `M${x(0)} ${y(0)}L${x(across.max)} ${y(across.max)}` }),
    ...(isCrowded ? [dot(false, others.map(spot).join(""))] : others.map(tipped)),
    ...pairs.filter((pair) => pair.isHeld).map(tipped),
  );
  const keys = [key("the channel held", dot(true, "M14 6h0")), key("other channels", dot(false, "M14 6h0"))];
  box.replaceChildren(html("ul", { class: "legend" }, keys), root);
}

export function startEstimates() {
  on(["history", "width"], draw);
}
