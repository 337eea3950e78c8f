// All that it takes to repeat the run.

import { byId, html, setText, show, table } from "./dom.js";
import { on, run, store } from "./store.js";
import { number } from "./words.js";

function draw() {
  const { summary, versions, scenario } = store.history;
  const groups = {
    Run: {
      digest: summary.digest ?? "none yet",
      seed: run.seed,
      slots: number(run.slots),
      ...(summary.folder && { folder: summary.folder }),
      ...versions,
    },
    Policy: run.policy,
    Radio: run.constants,
  };
  const group = ([title, values]) => html("div", {}, html("h3", {}, title), table(null, Object.entries(values)));
  show(byId("settings"), groups, () => Object.entries(groups).map(group));
  setText(
    byId("scenario").lastChild,
    scenario ?? "It is too long to show here. See scenario.yaml in the run's folder.",
  );
}

export function startSettings() {
  on(["history"], draw);
}
