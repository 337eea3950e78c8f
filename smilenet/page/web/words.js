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

export const channelLabel = (channel) => channel ? brief(run.channels[channel - 1], 28) : "none";
// What fits on a cell's symbol: a Wi-Fi channel's primary, the one number in any other name, or else its place in the list.
const areWifi = run.channels.every((label) => label.startsWith("Wi-Fi "));
const numbers = run.channels.map((label) => label.match(areWifi ? /(\d+)/ : /^\D*(\d{1,4})\D*$/)?.[1]);
const hasNumbers = numbers.every(Boolean) && (areWifi || new Set(numbers).size === numbers.length);
export const channelSign = (channel) => !channel ? "–" : hasNumbers ? numbers[channel - 1] : String(channel);
export const channelKey = (channel) => `${hasNumbers ? "" : `${channel}: `}${channelText(channel)}`;

export function channelText(channel) {
  return channel ? `channel ${channelLabel(channel)}`.replace("channel Wi-Fi", "Wi-Fi channel") : "no channel";
}

export const duration = (slots) => run.slotMs ? `${number(slots * run.slotMs / 1000)} s` : count(slots, "slot");
export const seconds = (slots) => run.slotMs ? ` (${duration(slots)})` : "";
