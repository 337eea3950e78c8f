// All that the page knows, and who must be told when it changes.

import { byId } from "./dom.js";

const data = JSON.parse(byId("data").textContent);

// What never changes.
export const run = data.run;
run.channelCount = run.channels.length;
export const shares = Boolean(run.access) && run.access !== "collide";

export const store = {
  // All that has happened so far.
  history: data.history,
  // The air at this moment, while the run is live.
  now: null,
  // The slot of the frame on the slider, or null for the latest.
  slot: null,
  // The network at that time: see snapshot.js.
  view: null,
  // The color of each phase that has occurred.
  phases: new Map(),
  // The chosen cells, of which the last is shown, and what the server says of that one.
  chosen: [],
  about: null,
  isCutOff: false,
  logarithmic: false,
  width: 0,
};

const listeners = [];

export function on(keys, listener) {
  listeners.push({ keys, listener });
}

// Nothing is drawn before there is a history.
export function update(changes) {
  Object.assign(store, changes);
  if (!store.history) return;
  for (const { keys, listener } of listeners) if (keys.some((key) => key in changes)) listener();
}

export function choose(cell, adds = false) {
  const others = adds ? store.chosen.filter((other) => other !== cell) : [];
  const drops = adds && others.length < store.chosen.length;
  update({ chosen: drops ? others : [...others, cell] });
}
