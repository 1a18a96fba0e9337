// Where values lie on an axis, and its ticks.

import { partOf, roundStep } from "./format.js";

/**
 * @typedef {object} Axis
 * @property {(value: number) => number} part How far along a value lies, from 0 to 1.
 * @property {Tick[]} ticks
 *
 * @typedef {{ value: number, label: string }} Tick A minor tick has an empty label.
 */

/**
 * An axis that covers the finite values, with round values for its ticks.
 * @param {number[]} all
 * @param {number} intervals About how many there are between its ticks.
 * @returns {Axis}
 */
export function linearAxis(all, intervals) {
  const values = all.filter(Number.isFinite);
  const [least, most] = extent(values, 0);
  const even = Math.max(most / intervals - least / intervals, Math.abs(most) * 2.5e-10);
  const finest = values.every(Number.isInteger) ? 1 : 1e-300;
  const step = roundStep(Math.max(most === least ? (Math.abs(most) || 1) / 4 : even, finest));
  // A value just past a tick, such as the end of an interval at 1.001, is not worth another.
  const first = Math.floor(least / step + 0.1);
  const last = Math.max(Math.ceil(most / step - 0.1), first + 1);
  // Beside the largest floats, the next round value is out of reach. One more inside replaces it.
  const from = Number.isFinite(last * step) ? first : first - 1;
  const to = Number.isFinite(first * step) ? last : last + 1;
  const steps = Array.from({ length: to - from + 1 }, (_, index) => (from + index) * step);
  const ticks = steps.filter(Number.isFinite);
  const [low, high] = [Math.min(least, ...ticks), Math.max(most, ...ticks)];
  const format = tickFormat(ticks);
  return {
    part: (value) => partOf(value, low, high),
    ticks: ticks.map((value) => ({ value, label: format.format(value + 0) })),
  };
}

/**
 * An axis that covers the finite values above zero.
 * @param {number[]} all
 * @returns {Axis}
 */
export function logAxis(all) {
  const [least, most] = extent(
    all.filter((value) => value > 0 && value < Infinity),
    1,
  );
  const [first, last] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
  const stride = Math.ceil((last - first + 1) / 9);
  const labelled = most / least <= 5 ? [1, 2, 3, 4, 5, 6, 8] : most / least < 300 ? [1, 2, 5] : [1];
  const isPlain = first >= -4 && last <= 6;
  /** @type {Tick[]} */
  const candidates = [];
  for (let power = first; power < last + 2 * stride; power += stride) {
    for (let digit = 1; digit <= (stride > 1 ? 1 : 9); digit++) {
      const value = Number(`${digit}e${power}`);
      const plain = value.toLocaleString("en", { maximumSignificantDigits: 1 });
      const label = isPlain ? plain : `${digit > 1 ? `${digit}×` : ""}10${superscript(power)}`;
      if (value > 0 && value < Infinity) {
        candidates.push({ value, label: labelled.includes(digit) ? label : "" });
      }
    }
  }
  const low = candidates.findLast(({ value, label }) => label && value <= least)?.value ?? least;
  const top = candidates.find(({ value, label }) => label && value >= most && value > low);
  const high = top?.value ?? most;
  return {
    part: (value) => (value > 0 ? partOf(Math.log(value), Math.log(low), Math.log(high)) : 0),
    ticks: candidates.filter(({ value }) => value >= low && value <= high),
  };
}

/**
 * An axis on which the value `n` stands for the `n`th name.
 * @param {string[]} names
 * @returns {Axis}
 */
export function namedAxis(names) {
  return {
    part: (value) => (value + 0.5) / names.length,
    ticks: names.map((label, value) => ({ value, label })),
  };
}

/**
 * The least and the greatest of the values.
 * @param {number[]} values
 * @param {number} otherwise Both, if there are no values.
 */
export function extent(values, otherwise) {
  const start = values[0] ?? otherwise;
  return [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), start));
}

/**
 * The shortest format that tells the ticks apart.
 * @param {number[]} ticks
 */
function tickFormat(ticks) {
  const largest = Math.max(...ticks.map(Math.abs));
  const digits = Math.ceil(Math.log10(largest / (ticks[1] - ticks[0]))) + 2;
  const isExtreme = largest >= 1e15 || largest < 1e-4;
  const notation = isExtreme ? "scientific" : largest >= 1e4 ? "compact" : "standard";
  return new Intl.NumberFormat("en", { notation, maximumSignificantDigits: digits });
}

/** @param {number} power */
function superscript(power) {
  return [...String(power)].map((sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(sign)] ?? "⁻").join("");
}
