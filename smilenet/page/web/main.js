// Starts the page. A report holds its history, and a live page asks the run for it.

import { startCell } from "./cell.js";
import { startControls } from "./controls.js";
import { startCurves } from "./curves.js";
import { byId, setText } from "./dom.js";
import { startEstimates } from "./estimates.js";
import { startGroups } from "./groups.js";
import { startHeader } from "./header.js";
import { startInterventions } from "./interventions.js";
import { startMap } from "./map.js";
import { startPhases } from "./phases.js";
import { startSequence } from "./sequence.js";
import { follow } from "./server.js";
import { startSettings } from "./settings.js";
import { startSlider } from "./slider.js";
import { keepSnapshot } from "./snapshot.js";
import { run, store, update } from "./store.js";
import { startTable } from "./table.js";

const { history } = store;
// Learning happens early in a run, and events anywhere.
store.logarithmic = history !== null && !history.marks.length;
store.width = document.body.clientWidth;
if (history && run.cells.length) store.chosen = [0];

// First, since the others draw from it.
keepSnapshot();
startHeader();
startGroups();
startSlider();
startMap();
startCell();
startCurves();
startTable();
startEstimates();
startPhases();
startSequence();
startSettings();

if (history) {
  update({ history });
} else {
  setText(byId("status"), "Reading the run.");
  startControls();
  startInterventions();
  follow();
}
new ResizeObserver(() => {
  if (document.body.clientWidth !== store.width) update({ width: document.body.clientWidth });
}).observe(document.body);
