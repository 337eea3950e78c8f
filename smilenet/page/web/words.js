// Numbers and channels as text.

import { run } from "./store.js";

const whole = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const digits = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 4 });
const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 4 });

const isExtreme = (value, least, most) => value !== 0 && (Math.abs(value) < least || Math.abs(value) >= most);
const scientific = (value) => Number(value.toPrecision(3)).toExponential();

export function number(value) {
  if (value === null || value === undefined) return "–";
  if (isExtreme(value, 1e-5, 1e18)) return scientific(value);
  return (Math.abs(value) >= 1000 ? whole : digits).format(value + 0);
}

export const tickText = (value) => isExtreme(value, 1e-3, 1e15) ? scientific(value) : compact.format(value + 0);
export const percent = (share) => share === null || share === undefined ? "–" : `${(100 * share).toFixed(1)}%`;
export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;
export const unit = run.access ? ", Mbit/s" : "";

export function brief(text, most = 18) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

export function channelLabel(channel) {
  if (!channel) return "none";
  return run.channelNames ? `${channel} (${brief(run.channelNames[channel - 1], 24)})` : String(channel);
}

export const channelText = (channel) => channel ? `channel ${channelLabel(channel)}` : "no channel";
