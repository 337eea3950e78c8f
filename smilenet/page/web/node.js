// One cell's symbol, on the map and in its legend.

import { setText, svg } from "./dom.js";
import { color } from "./palette.js";

export function makeNode(attributes = {}) {
  return svg(
    "g",
    attributes,
    svg("circle", { class: "halo", r: 19 }),
    svg("circle", { class: "ring", r: 13.5 }),
    svg("path", { class: "body" }),
    svg("text"),
    svg("path", { class: "flag", d: "M10.5-16.5l5.5 10h-11z" }),
  );
}

export function dress(node, look, text, marks) {
  const classes = ["node", look.color === "blue" && "deep", text.length > 2 && "long", ...marks].filter(Boolean);
  const key = [look.color, look.shape, text, classes].join();
  if (node.dressed === key) return node;
  node.dressed = key;
  node.setAttribute("class", classes.join(" "));
  node.style.setProperty("--color", color(look.color));
  node.children[2].setAttribute("d", look.shape);
  setText(node.children[3], text);
  return node;
}
