// Makes elements. Text goes in only as text, never as markup, since names are the user's.

/** @type {(id: string) => any} */
export const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value);
  }
  for (const child of children.flat()) if (child || child === 0) element.append(child);
  return element;
}

// A function among the attributes listens for the event of that name.
export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function table(titles, rows, attributes = {}) {
  const row = (tag, cells) => html("tr", { class: cells.class }, cells.map((cell) => html(tag, {}, cell)));
  return html(
    "table",
    attributes,
    titles && html("thead", {}, row("th", titles)),
    html("tbody", {}, rows.map((cells) => row("td", cells))),
  );
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

const shown = new WeakMap();

// An element that is replaced between a press and its release loses the click. So this builds anew
// only when the facts have changed.
export function show(element, facts, build) {
  const key = JSON.stringify(facts);
  if (shown.get(element) === key) return;
  shown.set(element, key);
  element.replaceChildren(...[build()].flat(2).filter(Boolean));
}

// Each option is a value and its text. The choice stays if it still exists.
export function offer(select, options, fallback) {
  const before = select.value;
  show(select, options, () => options.map(([value, text]) => new Option(text, value)));
  select.value = options.some(([value]) => String(value) === before) ? before : fallback;
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "12px system-ui, sans-serif";
export const textWidth = (text) => ruler.measureText(text).width;
