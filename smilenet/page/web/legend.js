// What the map's colors and signs mean, and how many cells have each.

import { byId, html, setText, show, svg } from "./dom.js";
import { groupOf } from "./groups.js";
import { dress, makeNode } from "./node.js";
import { channelLook, nthColor, plainLook } from "./palette.js";
import { run, shares, store } from "./store.js";
import { brief, channelKey, count, number } from "./words.js";

const MOST_CHANNELS = 24;
const SPREAD = [
  ["gray", "not stirred"],
  ["red", "named by the event"],
  ["orange", "stirred, 1 hop away"],
  ["yellow", "2 hops"],
  ["sky", "3 or more"],
];

export function lookOf(cell) {
  const { view } = store, by = byId("color-by").value;
  if (by === "phase") return plainLook(store.phases.get(view.phase[cell]) ?? "gray");
  if (by === "group") return plainLook(nthColor(groupOf.get(cell)));
  if (by === "stable") return plainLook(view.astray[cell] ? "orange" : "blue");
  if (by === "spread") return plainLook(SPREAD[Math.min(view.hops.get(cell) ?? -1, 3) + 1][0]);
  return channelLook(view.channel[cell]);
}

function entry(text, look, marks = []) {
  const node = dress(makeNode({ transform: "translate(9 9) scale(0.65)" }), look, "", marks);
  return html("li", {}, svg("svg", { width: 18, height: 18 }, node), text);
}

function line(text, kind) {
  return html("li", {}, svg("svg", { width: 24, height: 18 }, svg("path", { class: kind, d: "M2 9h20" })), text);
}

function colors(by) {
  if (by === "stable") {
    return [entry("on its stable channel", plainLook("blue")), entry("off it", plainLook("orange"))];
  }
  if (by === "spread") return SPREAD.map(([name, text]) => entry(text, plainLook(name)));
  if (by === "phase") return [...store.phases].map(([phase, name]) => entry(phase, plainLook(name)));
  if (by === "group") return run.groups.map(({ name }, at) => entry(brief(name, 28), plainLook(nthColor(at))));
  if (run.channelCount > MOST_CHANNELS) return html("li", {}, "Each cell shows its channel's number; colors repeat.");
  return Array.from({ length: run.channelCount }, (_, at) => entry(channelKey(at + 1), channelLook(at + 1)));
}

function signs(hasPhases, hasCuts) {
  const gray = plainLook("gray"), phases = ["exploration", "ready", "allocation"];
  return [
    line("neighbors", "edges"),
    line(shares ? "share a channel" : "collide", `clashes${shares ? " shared" : ""}`),
    hasCuts && line("cut link", "cuts"),
    !shares && entry("off its stable channel", gray, ["astray"]),
    entry("silent", gray, ["silent"]),
    hasPhases ? phases.map((phase) => entry(phase, gray, [phase])) : [],
  ];
}

export function drawLegend() {
  const { view, history } = store, by = byId("color-by").value;
  const hasPhases = history.tracks.phase.some((track) => track.includes("exploration"));
  const hasCuts = history.changes.some((change) => change[1].startsWith("cut"));
  show(byId("colors"), [by, [...store.phases]], () => colors(by));
  show(byId("signs"), [hasPhases, hasCuts], () => signs(hasPhases, hasCuts));

  const phases = [...store.phases.keys()].filter((phase) => phase !== "running")
    .map((phase) => [phase, view.phase.filter((own) => own === phase).length]).filter(([, cells]) => cells);
  const parts = [
    !shares && `${number(view.astray.filter(Boolean).length)} off their stable channel`,
    `${count(view.clashes.length, "pair")} ${shares ? "sharing" : "colliding"}`,
    ...phases.map(([phase, cells]) => `${number(cells)} ${phase === "ready" ? "" : "in "}${phase}`),
    view.off.size && `${number(view.off.size)} switched off`,
  ];
  setText(byId("counts"), parts.filter(Boolean).join(" · "));
  const notes = [
    run.cellCount > run.cells.length && `Only the first ${number(run.cells.length)} cells are drawn and counted.`,
    by === "spread" && "A cell is stirred if it changes its phase or channel within 5,000 slots of the event.",
    run.floors.length && "The map shows one floor, and the counts and the table cover all.",
    !history.hasSending && "This older folder records which channel a cell held, and not when it was silent.",
  ];
  setText(byId("map-note"), notes.filter(Boolean).join(" "));
}
