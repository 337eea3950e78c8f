// The map of the network.

import { byId, offer, setText, show, svg } from "./dom.js";
import { drawLegend, lookOf } from "./legend.js";
import { dress, makeNode } from "./node.js";
import { placeCells, placeNames } from "./placing.js";
import { edgeKey } from "./snapshot.js";
import { choose, on, run, shares, store } from "./store.js";
import { brief, channelSign, channelText, number, tickText } from "./words.js";
import { attachZoom } from "./zoom.js";

// These marks are names of styles, which a user's own phase must not be taken for.
const STYLED_PHASES = ["initialization", "exploration", "ready", "allocation", "off"];
// Radii in pixels: from these on, a cell shows its number, and its phase's ring.
const NUMBERED = 7, RINGED = 4.5;

const map = byId("map");
const [edges, ownEdges, cuts, clashes] = ["edges", "edges own", "cuts", `clashes${shares ? " shared" : ""}`].map((
  name,
) => svg("path", { class: name }));
const nodes = run.cells.map((name) => makeNode({ role: "button", "aria-label": `cell ${name}` }));
const tips = nodes.map((node) => node.appendChild(svg("title")));
const names = svg("g", { class: "names" }), scaleBar = svg("g");
let points = [], isDue = false;

const floor = () => Number(byId("floor").value);
const isOnFloor = (cell) => store.view.positions[cell][2] === floor();

export function stateOf(cell) {
  const { view } = store, { sending, held, stable, phase } = view;
  if (view.off.has(cell)) return "It is off.";
  const doing = sending[cell]
    ? `sends on ${channelText(sending[cell])}`
    : `is silent, and holds ${channelText(held[cell])}`;
  const meets = !view.clashing.has(cell) ? "" : shares ? ", which it shares" : ", where it collides";
  const during = phase[cell] === "running" ? "" : ` Its phase is ${phase[cell]}.`;
  const gets = view.rate[cell] === null ? "" : ` It gets ${number(view.rate[cell])} Mbit/s.`;
  const verdict = shares ? gets : ` The stable allocation gives it ${channelText(stable[cell])}.`;
  return `It ${doing}${meets}.${during}${verdict}`;
}

function drawEdges() {
  const { view } = store, spot = (cell) => points[cell].map((value) => value.toFixed(1)).join(" ");
  const path = (pairs) =>
    pairs.filter((pair) => pair.every(isOnFloor)).map(([one, other]) => `M${spot(one)}L${spot(other)}`).join("");
  const isCut = ([one, other]) => view.cut.has(edgeKey(one, other));
  const live = view.edges.filter((edge) => !edge.some((cell) => view.off.has(cell)));
  edges.setAttribute("d", path(live.filter((edge) => !isCut(edge))));
  // The edges of a dense graph would hide its cells.
  edges.style.opacity = Math.max(0.08, Math.min(1, 5 * run.cells.length / live.length));
  const isOwn = (edge) => !isCut(edge) && edge.some((cell) => store.chosen.includes(cell));
  ownEdges.setAttribute("d", path(live.filter(isOwn)));
  cuts.setAttribute("d", path(live.filter(isCut)));
  clashes.setAttribute("d", path(view.clashes));
}

function drawScale(pixelsPerMeter, height) {
  const meters = 10 ** Math.floor(Math.log10(140 / pixelsPerMeter)), length = meters * pixelsPerMeter;
  show(scaleBar, [length, height], () => [
    svg("path", { d: `M12 ${height - 16}v5h${length}v-5`, fill: "none", stroke: "var(--soft)" }),
    svg("text", { x: 18 + length, y: height - 10 }, `${tickText(meters)} m`),
  ]);
}

function draw() {
  isDue = false;
  const { view, chosen } = store, width = map.clientWidth, height = map.clientHeight;
  const placed = placeCells(view.positions, floor(), width, height), { radius } = placed, inSight = [];
  points = placed.points;
  map.classList.toggle("small", radius < NUMBERED);
  map.classList.toggle("tiny", radius < RINGED);
  drawEdges();
  nodes.forEach((node, cell) => {
    const [x, y] = points[cell], isInSight = x > -30 && y > -30 && x < width + 30 && y < height + 30;
    node.style.display = isInSight ? "" : "none";
    if (!isInSight) return;
    inSight.push(cell);
    const transform = `translate(${x.toFixed(1)} ${y.toFixed(1)}) scale(${(radius / 10).toFixed(2)})`;
    if (node.getAttribute("transform") !== transform) node.setAttribute("transform", transform);
    const isOff = view.off.has(cell);
    dress(node, lookOf(cell), isOff ? "off" : channelSign(view.channel[cell]), [
      STYLED_PHASES.includes(view.phase[cell]) && view.phase[cell],
      !isOff && !view.sending[cell] && "silent",
      view.astray[cell] && "astray",
      chosen.includes(cell) && "chosen",
    ]);
  });
  const others = radius < NUMBERED ? [] : inSight.filter((cell) => !chosen.includes(cell));
  const wanted = [...chosen.filter(isOnFloor), ...others].map((cell) => {
    // Beside a channel's number, a bare number would be hard to place.
    const needsNoun = /^\d+$/.test(run.cells[cell]) && (others.length <= 60 || chosen.includes(cell));
    return { text: (needsNoun ? "cell " : "") + brief(run.cells[cell]), point: points[cell] };
  });
  const obstacles = (radius < NUMBERED ? chosen : inSight).map((cell) => points[cell]);
  const labels = placeNames(wanted, obstacles, radius, width, height);
  show(names, labels, () => labels.map(({ text, x, y }) => svg("text", { x, y }, text)));
  if (run.hasMeters) drawScale(placed.pixelsPerUnit, height);
}

function drawSoon() {
  if (!isDue) requestAnimationFrame(draw);
  isDue = true;
}

// A small cell is hard to hit, so a click near one counts too.
function click(event, [x, y]) {
  const gaps = points.map(([cx, cy]) => Math.hypot(cx - x, cy - y));
  const nearest = gaps.indexOf(Math.min(...gaps)), hit = nodes.indexOf(event.target.closest(".node"));
  if (hit >= 0 || gaps[nearest] < 22) choose(hit >= 0 ? hit : nearest, event.shiftKey);
}

export function startMap() {
  if (run.cells.length <= 8 || run.cells.length > 200) map.classList.add(run.cells.length <= 8 ? "few" : "many");
  map.append(edges, ownEdges, clashes, cuts, svg("g", {}, nodes), names, scaleBar);
  const center = attachZoom(map, drawSoon, click);
  map.addEventListener("pointerover", (event) => {
    const cell = nodes.indexOf(event.target.closest(".node"));
    if (cell >= 0) setText(tips[cell], `Cell ${run.cells[cell]}. ${stateOf(cell)}`);
  });
  const drawAll = () => {
    draw();
    drawLegend();
  };
  offer(byId("floor"), run.floors.map((name, at) => [at, name]), run.positions[0]?.[2]);
  byId("floor").parentNode.hidden = !run.floors.length;
  if (shares) byId("color-by").querySelector("[value=stable]").remove();
  byId("color-by").onchange = byId("floor").onchange = drawAll;
  on(["view", "width"], drawAll);
  on(["chosen"], () => {
    const cell = store.chosen.at(-1);
    if (nodes[cell] && !isOnFloor(cell)) {
      byId("floor").value = store.view.positions[cell][2];
      draw();
    }
    if (nodes[cell]?.style.display === "none") center(points[cell]);
    draw();
  });
}
