// The table of groups, and which group and policy each cell has.

import { byId, show, table } from "./dom.js";
import { on, run, shares, store } from "./store.js";
import { brief, number, unit } from "./words.js";

// By cell: its group's place in the list.
export const groupOf = new Map(run.groups.flatMap((group, at) => group.cells.map((cell) => [cell, at])));

// At the time that the page shows.
export function policyOf(cell) {
  const { history, view } = store;
  const upgrade = history.upgrades.findLast(([slot, own]) => own === cell && slot < view.slot + view.isNow);
  return upgrade?.[2] ?? run.groups[groupOf.get(cell)]?.policy ?? run.policy.name;
}

export function policyNames() {
  const first = run.groups.length ? run.groups.map((group) => group.policy) : [run.policy.name];
  return [...new Set([...first, ...store.history.upgrades.map((upgrade) => upgrade[2])])];
}

function draw() {
  const { groups } = store.history;
  const columns = groups.length
    ? {
      [`Rate a cell over the run${unit}`]: "mean_cell_rate",
      "At the end": "final_cell_rate",
      "Worst cell at the end": "worst_rate",
      ...(shares ? { Retunes: "retunes" } : { Regret: "regret", "Collided cell-slots": "collisions" }),
      ...("dropped" in groups[0] && { "Packets dropped": "dropped" }),
    }
    : {};
  const rows = run.groups.map(({ name, policy, size }, at) => [
    brief(name, 40),
    [policy, ...groups[at]?.later_policies ?? []].join(", then "),
    number(size),
    ...Object.values(columns).map((key) => number(groups[at][key])),
  ]);
  show(byId("groups"), rows, () => table(["Group", "Policy", "Cells", ...Object.keys(columns)], rows));
}

export function startGroups() {
  byId("groups-box").hidden = !run.groups.length;
  if (run.groups.length) on(["history"], draw);
  else byId("color-by").querySelector("[value=group]").remove();
}
