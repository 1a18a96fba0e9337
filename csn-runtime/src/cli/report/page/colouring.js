// The things that a sensor's colour can show.

/** @import { Output, Report } from "./data.js" */
/** @import { Moment, Tally } from "./timeline.js" */
import { element, swatch } from "./dom.js";
import { blend, formatNumber, GREY, numberIn, partOf, rgb } from "./format.js";
import { talliesAt } from "./timeline.js";

/**
 * @typedef {object} Colouring
 * @property {string} name
 * @property {(moment: Moment) => string[]} colours One for each sensor.
 * @property {() => HTMLElement[]} key
 */

const RISING = [
  [122, 209, 81],
  [34, 168, 132],
  [42, 120, 142],
  [65, 68, 135],
  [68, 1, 84],
];
const CHARGE = [
  [200, 45, 40],
  [240, 170, 40],
  [20, 140, 110],
];

/**
 * Those that have something to show for this run, the most telling first.
 * @param {Report} report
 * @returns {Colouring[]}
 */
export function colouringsOf(report) {
  const final = talliesAt(report, Infinity);
  /** @type {(name: string, key: keyof Tally) => Colouring[]} */
  const byTally = (name, key) => {
    const high = Math.max(0, ...final.map((tally) => tally[key]));
    const low = key === "energy" ? 0 : 1;
    const values = (/** @type {Moment} */ { tallies }) =>
      tallies.map((tally) => tally[key] || null);
    return high > 0 ? [byValue(name, low, high, values)] : [];
  };
  const colourings = [
    ...byTally("Code installed", "installs"),
    ...byDutyCycle(report),
    ...byTally("Collisions", "collisions"),
    ...(report.map.sensors.some(({ battery }) => battery !== null) ? [byBattery(report)] : []),
    ...byTally("Energy spent", "energy"),
    ...byTally("Messages heard", "heard"),
    ...byTally("Broadcasts", "sent"),
    ...report.outputs.flatMap((output) => byRecords(output, report)),
  ];
  const plain = { name: "Nothing", colours: () => final.map(() => GREY), key: () => [] };
  return [...colourings, plain];
}

/**
 * @param {string} name
 * @param {number} low
 * @param {number} high
 * @param {(moment: Moment) => (number | null)[]} values
 * @returns {Colouring}
 */
function byValue(name, low, high, values) {
  const colour = (/** @type {number | null} */ value) =>
    value === null ? GREY : rgb(blend(RISING, high > low ? partOf(value, low, high) : 0.25));
  const scale = () =>
    high > low
      ? rampKey(RISING, formatNumber(low), formatNumber(high))
      : swatch("dot", colour(high), formatNumber(high));
  return {
    name,
    colours: (moment) => values(moment).map(colour),
    key: () => [swatch("dot", GREY, "none yet"), scale()],
  };
}

/**
 * None if every radio was always on.
 * @param {Report} report
 * @returns {Colouring[]}
 */
function byDutyCycle({ map: { sensors } }) {
  const percents = sensors.map(({ dutyCycle }) => (dutyCycle === null ? null : 100 * dutyCycle));
  const known = percents.filter((percent) => percent !== null);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  return low < 100 ? [byValue("Duty cycle of the whole run (%)", low, high, () => percents)] : [];
}

/**
 * @param {Report} report
 * @returns {Colouring}
 */
function byBattery({ map: { sensors } }) {
  const mains = "#2563c9";
  const hasMains = sensors.some(({ battery }) => battery === null);
  return {
    name: "Battery",
    colours: ({ tallies }) =>
      sensors.map(({ battery }, index) =>
        battery === null ? mains : rgb(blend(CHARGE, tallies[index].battery / battery)),
      ),
    key: () => [
      rampKey(CHARGE, "empty", "full"),
      ...(hasMains ? [swatch("dot", mains, "endless")] : []),
    ],
  };
}

/**
 * Each sensor's latest number in a column, for an output that several sensors emit. A sample of
 * the records would show stale numbers, so it gives none.
 * @param {Output} output
 * @param {Report} report
 */
function byRecords({ name, count, columns, rows }, { map: { sensors } }) {
  if (rows.length < count || new Set(rows.map(({ id }) => id)).size < 2) return [];
  return columns.flatMap(({ name: column, numbers }, index) => {
    const values = (/** @type {Moment} */ moment) => {
      const past = rows.filter(({ time }) => time < moment.time + 1);
      const latest = new Map(past.map(({ id, cells }) => [id, cells[index]]));
      return sensors.map(({ id }) => numberIn(latest.get(id)));
    };
    return numbers ? [byValue(`${name}: ${column}`, numbers.low, numbers.high, values)] : [];
  });
}

/**
 * @param {number[][]} stops
 * @param {string} low
 * @param {string} high
 */
export function rampKey(stops, low, high) {
  return element(
    "span",
    "",
    low,
    swatch("ramp", `linear-gradient(90deg, ${stops.map(rgb)})`, high),
  );
}
