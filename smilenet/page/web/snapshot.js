// The network at the time that the page shows: a frame of the history, or a live run's present.

import { phaseColors } from "./palette.js";
import { on, run, shares, store, update } from "./store.js";

export const edgeKey = (one, other) => one < other ? `${one} ${other}` : `${other} ${one}`;

// The graph after every change before `slot`.
export function graphBefore(slot) {
  const edges = new Map(run.edges.map((edge) => [edgeKey(edge[0], edge[1]), edge]));
  const off = new Set(run.absent), cut = new Set(), positions = [...run.positions];
  for (const [at, action, one, other] of store.history.changes) {
    if (at >= slot) break;
    if (action === "add_edge") edges.set(edgeKey(one, other), [one, other]);
    else if (action === "remove_edge") edges.delete(edgeKey(one, other));
    else if (action.startsWith("cut")) cut.add(edgeKey(one, other));
    else if (action === "heal") cut.delete(edgeKey(one, other));
    else if (action === "leave" || action === "crash") off.add(one);
    else off.delete(one);
  }
  for (const [at, cell, ...place] of store.history.places) if (at < slot) positions[cell] = place;
  const neighbors = run.cells.map(() => []);
  for (const [one, other] of edges.values()) {
    neighbors[one].push(other);
    neighbors[other].push(one);
  }
  return { edges: [...edges.values()], neighbors, off, cut, positions };
}

// A track is a flat list of a frame, the value from that frame on, the next frame, and so on.
function valueAt(track, frame) {
  let value = null;
  for (let at = 0; at < track.length && track[at] <= frame; at += 2) value = track[at + 1];
  return value;
}

function snapshot() {
  const { history, now } = store, isLatest = store.slot === null, isNow = isLatest && now !== null;
  const frame = isLatest
    ? history.frames.length - 1
    : Math.max(0, history.frames.findLastIndex((at) => at <= store.slot));
  const slot = isNow ? now.slot : history.frames[frame];
  const tracked = (key) => run.cells.map((_, cell) => valueAt(history.tracks[key][cell] ?? [], frame));
  const column = (key) => isNow ? run.cells.map((_, cell) => now[key]?.[cell]) : tracked(key);
  // A cell that is not in a record is at 0, but an older or a larger run has no such record.
  const measured = (key) => {
    const absent = history.tracks[key].some((track) => track.length) ? 0 : null;
    return tracked(key).map((value) => value ?? absent);
  };
  const [sending, held, stable] = ["sending", "held", "stable"].map((key) => column(key).map((value) => value ?? 0));
  const graph = graphBefore(isNow ? slot + 1 : slot);
  const channel = sending.map((used, cell) => graph.off.has(cell) ? 0 : used || held[cell]);
  const clashes = graph.edges.filter(([one, other]) => sending[one] && sending[one] === sending[other]);
  // Where cells share, the stable allocation is no goal.
  const isAstray = (own, cell) => !shares && !graph.off.has(cell) && own !== stable[cell];
  const spread = history.marks.findLast((mark) => mark.slot < slot + isNow)?.spread ?? [];
  return {
    ...graph,
    // For each cell that the latest event stirred, how many hops it is from that event.
    hops: new Map(spread.flatMap((cells, hop) => cells.map((cell) => [cell, hop]))),
    slot,
    frame,
    isNow,
    isLatest,
    sending,
    held,
    stable,
    channel,
    clashes,
    clashing: new Set(clashes.flat()),
    astray: channel.map(isAstray),
    phase: column("phase").map((phase, cell) => graph.off.has(cell) ? "off" : phase ?? "running"),
    estimate: column("estimate"),
    mean: column("mean"),
    rate: measured("rate"),
    airtime: measured("airtime"),
  };
}

function phasesIn({ tracks, details }) {
  const logged = details.flatMap(({ phases }) => phases.map(([, phase]) => phase));
  return phaseColors([...logged, ...tracks.phase.flat().filter((value) => typeof value === "string")]);
}

export function keepSnapshot() {
  on(["history"], () => store.phases = phasesIn(store.history));
  on(["history", "now", "slot"], () => update({ view: snapshot() }));
}
