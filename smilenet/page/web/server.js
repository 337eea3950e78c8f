// Talks to a live run. The page asks, and asks again only once it has drawn the answer.

import { byId, setText } from "./dom.js";
import { on, store, update } from "./store.js";

const token = new URLSearchParams(location.search).get("token");
// In milliseconds.
const POLL = 200, HISTORY = 1000, RETRY = 1500, NOTICE = 8000;
let noticeTimer = 0;

async function request(path, query = {}, options = {}) {
  const response = await fetch(`${path}?${new URLSearchParams({ token, ...query })}`, options);
  if (!response.ok) throw new Error((await response.text()).trim());
  return response.json();
}

export function notify(text, isBad = false) {
  setText(byId("notice"), text);
  byId("notice").classList.toggle("bad", isBad);
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => setText(byId("notice"), ""), NOTICE);
}

export async function steer(command) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(command) };
  try {
    notify((await request("steer", {}, options)).said);
    update({ slot: null });
  } catch (error) {
    notify(error instanceof TypeError ? "smilenet does not answer." : `Not done: ${error.message}.`, true);
  }
}

async function askAboutCell() {
  const cell = store.chosen.at(-1);
  if (cell === undefined || !store.now) return;
  const about = await request("cell", { number: cell }).catch((error) => {
    return { why: [`Its log could not be read: ${error.message}`], channels: [], lines: [] };
  });
  if (cell === store.chosen.at(-1) && !store.isCutOff) update({ about: { ...about, cell } });
}

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export async function follow() {
  on(["chosen"], askAboutCell);
  let historyDue = 0;
  while (!store.history?.isOver) {
    const began = performance.now();
    try {
      const now = await request("now"), known = store.history;
      const isUrgent = !known || now.isOver || now.changeCount > known.changeCount;
      if (isUrgent || (now.version !== known.version && began > historyDue)) {
        const history = await request("history");
        update({ history, now: history.isOver ? null : now, isCutOff: false });
        await askAboutCell();
        historyDue = performance.now() + Math.min(3 * HISTORY, HISTORY + 2 * (performance.now() - began));
      } else {
        update({ now, isCutOff: false });
      }
    } catch (error) {
      console.warn(error);
      // A fetch that reaches nobody fails with a TypeError.
      if (!(error instanceof TypeError)) notify(error.message, true);
      update({ isCutOff: true });
      await sleep(RETRY);
    }
    await sleep(Math.min(RETRY, Math.max(POLL, performance.now() - began)));
  }
}
