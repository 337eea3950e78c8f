// Colors and shapes. A channel has both, so that more than eight can be told apart.

export const color = (name) => `var(--${name})`;

const COLORS = ["sky", "orange", "green", "pink", "blue", "red", "yellow", "gray"];
// Each is about 10 units in radius.
const SHAPES = [
  "M-10 0a10 10 0 1 0 20 0a10 10 0 1 0-20 0",
  "M-8.5-8.5h17v17h-17z",
  "M0-12L12 0L0 12L-12 0z",
  "M-11 0l5.5-9.5h11L11 0L5.5 9.5h-11z",
  "M0-11L10.5-3.4L6.5 8.9h-13L-10.5-3.4z",
];

export const plainLook = (name) => ({ color: name, shape: SHAPES[0] });

export function channelLook(channel) {
  if (!channel) return plainLook("gray");
  const shape = SHAPES[Math.floor((channel - 1) / COLORS.length) % SHAPES.length];
  return { color: COLORS[(channel - 1) % COLORS.length], shape };
}

export const nthColor = (at) => COLORS[at % (COLORS.length - 1)];

const PHASES = new Map([
  ["initialization", "yellow"],
  ["exploration", "orange"],
  ["ready", "sky"],
  ["allocation", "pink"],
  ["exploitation", "blue"],
  ["running", "gray"],
]);
const MOST_PHASES = 16;

// The colors of the phases that occur. A user's policy may have any, and those get the colors left.
export function phaseColors(names) {
  const seen = new Set(names), colors = new Map([...PHASES].filter(([phase]) => seen.has(phase)));
  const free = COLORS.filter((name) => name !== "gray" && ![...colors.values()].includes(name));
  const own = [...seen].filter((phase) => !PHASES.has(phase) && phase !== "off").slice(0, MOST_PHASES);
  own.forEach((phase, at) => colors.set(phase, free[at % free.length]));
  return colors;
}
