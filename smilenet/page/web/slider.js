// The time slider. In a live run, its last stop is the present.

import { byId, setText } from "./dom.js";
import { on, store, update } from "./store.js";
import { number, seconds } from "./words.js";

const slider = byId("time");
const lastStop = () => store.history.frames.length - (store.now ? 0 : 1);

function goToStop(stop) {
  update({ slot: stop < 0 || stop >= lastStop() ? null : store.history.frames[stop] });
}

// To the first frame that shows this slot.
export const goPast = (slot) => goToStop(store.history.frames.findIndex((frame) => frame > slot));

export function startSlider() {
  slider.oninput = () => goToStop(slider.valueAsNumber);
  on(["view"], () => {
    const { view } = store;
    slider.max = lastStop();
    slider.value = view.isLatest ? lastStop() : view.frame;
    setText(byId("now"), `slot ${number(view.slot)}${seconds(view.slot)}${view.isNow ? ", now" : ""}`);
  });
}
