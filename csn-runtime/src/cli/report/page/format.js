// Numbers, times and colours for people.

/** Told apart with any kind of colour vision. */
export const PALETTE = ["#2563c9", "#e8710a", "#0f9d77", "#c2459b", "#7a5bd0", "#a68a00"];
export const GREY = "#a9b3c1";
export const INK = "#1b2533";

/** @type {[string, number][]} */
const TIME_UNITS = [
  ["d", 86_400_000],
  ["h", 3_600_000],
  ["min", 60_000],
  ["s", 1000],
  ["ms", 1],
];

/** @param {number} number */
export function formatNumber(number) {
  const size = Math.abs(number);
  if (size === Infinity) return number < 0 ? "-inf" : "inf";
  if (size >= 1e16 || (size > 0 && size < 1e-4)) return number.toExponential(2);
  const digits = size >= 1e5 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 6 };
  return (number + 0).toLocaleString("en", digits);
}

/**
 * The number in a cell of a record, if it holds one.
 * @param {import("./data.js").Row["cells"][number] | undefined} cell
 */
export function numberIn(cell) {
  if (typeof cell === "number") return cell;
  return cell && typeof cell === "object" ? cell.sign * Infinity : null;
}

/** @param {import("./data.js").Float | null} float */
export function floatOf(float) {
  return float === "inf" ? Infinity : float === "-inf" ? -Infinity : float;
}

/**
 * How far `value` lies from `low` to `high`, from 0 to 1. No difference of halves can overflow.
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export function partOf(value, low, high) {
  return Math.min(Math.max((value / 2 - low / 2) / (high / 2 - low / 2), 0), 1);
}

/**
 * The largest unit of which `time` has at least two.
 * @param {number} time
 */
export function timeUnit(time) {
  return TIME_UNITS.find(([, length]) => time >= 2 * length) ?? TIME_UNITS[4];
}

/**
 * Exact to the microsecond: `250 ms`, `1.5 s`, `2 h 5 min 0.25 s`.
 * @param {number} time
 */
export function formatTime(time) {
  if (time < 1000) return `${time} ms`;
  const parts = [];
  let rest = time;
  for (const [name, length] of TIME_UNITS.slice(0, 3)) {
    if (rest >= length) parts.push(`${Math.floor(rest / length)} ${name}`);
    rest %= length;
  }
  if (rest > 0) parts.push(`${Math.round(rest * 1000) / 1e6} s`);
  return parts.join(" ");
}

/**
 * The least of 1, 2 and 5 times a power of ten that is at least `size`.
 * @param {number} size
 */
export function roundStep(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * ([1, 2, 5].find((step) => step * power >= size) ?? 10);
}

/**
 * The colour `part` of the way along evenly spaced stops, as red, green and blue.
 * @param {number[][]} stops
 * @param {number} part
 */
export function blend(stops, part) {
  const place = Math.min(Math.max(part || 0, 0), 1) * (stops.length - 1);
  const index = Math.min(Math.floor(place), stops.length - 2);
  const [from, to] = [stops[index], stops[index + 1]];
  return from.map((level, channel) => Math.round(level + (to[channel] - level) * (place - index)));
}

/** @param {number[]} levels */
export function rgb(levels) {
  return `rgb(${levels.join(" ")})`;
}

/**
 * The index of the last of the sorted `times` that is not after `time`, or 0.
 * @param {number[]} times
 * @param {number} time
 */
export function indexAt(times, time) {
  return Math.max(
    times.findLastIndex((other) => other <= time),
    0,
  );
}

/**
 * Reads a number at `time`, on the straight line between the snapshots on either side.
 * @template Snapshot
 * @param {[number, Snapshot][]} snapshots Each with its time.
 * @param {number} time
 * @returns {(read: (snapshot: Snapshot) => number) => number}
 */
export function between(snapshots, time) {
  const index = indexAt(
    snapshots.map(([taken]) => taken),
    time,
  );
  const [[start, before], [end, after]] = [
    snapshots[index],
    snapshots[index + 1] ?? snapshots[index],
  ];
  const part = end > start ? partOf(time, start, end) : 0;
  return (read) => read(before) + (read(after) - read(before)) * part;
}
