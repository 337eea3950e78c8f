// The top of the page: what run this is, how it stands, and its figures.

import { byId, html, setText, show } from "./dom.js";
import { policyNames } from "./groups.js";
import { on, run, shares, store } from "./store.js";
import { count, duration, number, percent, seconds, unit } from "./words.js";

function status() {
  const { history: { summary, metrics }, now, isCutOff } = store;
  if (isCutOff) return "smilenet no longer answers. This is the last that the page heard.";
  if (now) {
    const doing = now.order && ({ go: "Running", hold: "Paused" }[now.order] ?? "Stepping");
    return doing ? `${doing} at slot ${number(now.slot)} of ${number(run.slots)}.` : "Waiting for the cells to join.";
  }
  const last = metrics.slot?.at(-1) ?? 0, slots = count(last, "slot") + seconds(last);
  if (summary.status === "complete") return `The run is complete after ${slots}, and so is its folder.`;
  if (!summary.status) return `The run is unfinished after ${slots}.`;
  return `The run ${summary.status === "failed" ? "failed" : "was interrupted"} after ${slots}: ${summary.cause}.`;
}

function figuresSoFar(metrics) {
  const last = (key) => number(metrics[key]?.at(-1));
  return {
    "Figures up to slot": last("slot"),
    ...(shares ? { "Sum rate, Mbit/s": last("sum_rate") } : {
      "Sum rate / stable": `${last("sum_rate")} / ${last("stable_sum_rate")}`,
      Regret: last("regret"),
      "Cell regret": last("cell_regret"),
      "Collided cell-slots": last("collisions"),
    }),
    Messages: last("messages"),
  };
}

function finalFigures({ summary, outage, counts }) {
  const of = (key) => number(summary[key]), plan = `Of the best plan${summary.best_is_exact === false ? " found" : ""}`;
  const rough = summary.mean_share_is_rough ? "about " : "";
  return {
    ...(shares ? { "Mbit/s at the end": of("final_sum_rate"), "Mbit/s over the run": of("mean_sum_rate") } : {
      Allocation: summary.is_stable ? "stable" : "not stable",
      "On stable channel": count(summary.cells_on_stable, "cell"),
      "Sum rate at the end / stable": `${of("final_sum_rate")} / ${of("stable_sum_rate")}`,
    }),
    [`${plan}, at the end`]: percent(summary.share_of_best),
    [`${plan}, over the run`]: rough + percent(summary.mean_share_of_best),
    ...(outage !== null && { "Longest outage": duration(outage) }),
    ...(run.access && "silent_slots" in counts &&
      { "Time in silence": percent(counts.silent_slots / (summary.slots * run.cellCount) || 0) }),
    ...(run.access && "retunes" in counts && { Retunes: number(counts.retunes) }),
    ...(counts.evictions && { "Evictions by radar or a ban": number(counts.evictions) }),
    "Fairness at the end": of("fairness"),
    [`Worst cell at the end${unit}`]: of("worst_rate"),
    ...("throughput" in summary && {
      Throughput: of("throughput"),
      "Packets dropped": of("dropped"),
      "Delay, mean / 95%": `${of("mean_delay")} / ${of("p95_delay")}`,
    }),
    ...(!shares && { Regret: of("regret"), "Cell regret": of("cell_regret"), "Collided cell-slots": of("collisions") }),
    ...(Number.isFinite(summary.regret_against_best) && { "Regret against the best plan": of("regret_against_best") }),
    Allocations: of("allocations"),
    Messages: of("messages"),
    "Digest begins": summary.digest?.slice(0, 8) ?? "–",
  };
}

function draw() {
  const { summary, metrics, warnings } = store.history;
  setText(byId("status"), status());
  byId("status").classList.toggle("bad", store.isCutOff || (summary.status ?? "complete") !== "complete");
  const figures = summary.status ? finalFigures(store.history) : figuresSoFar(metrics);
  const figure = ([title, value]) => html("div", {}, html("dt", {}, title), html("dd", {}, value));
  show(byId("figures"), figures, () => Object.entries(figures).map(figure));
  show(byId("warnings"), warnings, () => warnings.map((text) => html("li", {}, `Warning: ${text}`)));
}

export function startHeader() {
  const radio = run.access ? ` The radio is physical, with access ${run.access}, and rates are in Mbit/s.` : "";
  const size = `${count(run.cellCount, "cell")}, ${count(run.channelCount, "channel")}`;
  const about = () => `${size}, policy ${policyNames().join(" and ")}, seed ${run.seed}.${radio}`;
  on(["history"], () => setText(byId("about"), about()));
  on(["history", "now", "isCutOff"], draw);
}
