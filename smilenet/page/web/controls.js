// Pause, step and pace.

import { byId, offer, setText } from "./dom.js";
import { steer } from "./server.js";
import { on, run, store } from "./store.js";
import { tickText } from "./words.js";

let knownPace;

function paces(present) {
  const rates = new Set(present === null ? [] : [present]);
  for (let power = 1; power <= run.slots; power *= 10) [1, 2, 5].forEach((digit) => rates.add(digit * power));
  const sorted = [...rates].filter((rate) => rate <= run.slots || rate === present).sort((one, other) => one - other);
  return [...sorted.map((rate) => [rate, `${tickText(rate)} slot${rate === 1 ? "" : "s"}/s`]), ["", "full speed"]];
}

function draw() {
  const { now } = store;
  byId("controls").hidden = !now || store.isCutOff;
  if (!now) return;
  setText(byId("pause"), now.order === "hold" ? "Go on" : "Pause");
  byId("to-event").disabled = !now.hasEventAhead;
  if (now.pace !== knownPace) {
    offer(byId("pace"), paces(now.pace), "");
    byId("pace").value = now.pace ?? "";
    knownPace = now.pace;
  }
}

export function startControls() {
  byId("pause").onclick = () => steer({ do: store.now.order === "hold" ? "go" : "hold" });
  byId("to-message").onclick = () => steer({ do: "message" });
  byId("to-allocation").onclick = () => steer({ do: "allocation" });
  byId("to-event").onclick = () => steer({ do: "event" });
  byId("pace").onchange = () => steer({ do: "pace", pace: Number(byId("pace").value) || null });
  on(["now", "isCutOff"], draw);
}
