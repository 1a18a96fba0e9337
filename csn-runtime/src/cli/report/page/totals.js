// The plots of the whole network over time, and the table of what each method cost.

/** @import { Bin, Method, Report } from "./data.js" */
/** @import { Timeline } from "./timeline.js" */
import { Chart } from "./chart.js";
import { byId, element, swatch, table } from "./dom.js";
import { between, formatNumber, formatTime, GREY, PALETTE } from "./format.js";

/** @typedef {{ name: string, colour: string, values: number[] }} Line A value for each bin. */

/**
 * @param {Report} report
 * @param {Timeline} timeline
 */
export function showTotals(report, timeline) {
  const { bins, width } = report.totals;
  /** @type {(key: keyof Bin, colour: string) => Line} */
  const each = (key, colour) => ({ name: key, colour, values: bins.map((bin) => bin[key]) });
  const soFar = (/** @type {keyof Bin} */ key) => {
    let sum = 0;
    return bins.map((bin) => {
      sum += bin[key];
      return sum;
    });
  };
  const live = soFar("off").map((off) => report.summary.sensors - off);
  /** @type {(key: keyof Bin, colour: string) => Line[]} */
  const ifAny = (key, colour) => (bins.some((bin) => bin[key] > 0) ? [each(key, colour)] : []);
  const drain = bins.map((_, bin) =>
    report.batteries ? between(report.batteries.drain, (bin + 1) * width - 1)(Number) : 0,
  );
  const spent = soFar("energy").map((ofSteps, bin) => ofSteps + drain[bin]);
  const energy = drain.some((amount) => amount > 0)
    ? [
        { name: "by drain", colour: GREY, values: drain },
        { name: "in all", colour: PALETTE[4], values: spent },
      ]
    : [{ name: "", colour: PALETTE[4], values: spent }];
  const restarts =
    report.summary.restarts > 0
      ? [{ name: "", colour: PALETTE[3], values: soFar("restarts") }]
      : [];
  const traffic = [
    ...ifAny("unheard", PALETTE[3]),
    ...ifAny("dropped", GREY),
    each("delivered", PALETTE[0]),
    each("broadcasts", PALETTE[1]),
  ];
  /** @type {[string, Line[]][]} */
  const plots = [
    ["Live sensors", [{ name: "", colour: PALETTE[2], values: live }]],
    ["Energy spent", energy],
    [`Messages per ${formatTime(width)}`, traffic],
  ];
  if (restarts.length > 0) plots.push(["Restarts", restarts]);
  byId("plots", HTMLElement).append(
    ...plots.map(([title, lines]) => plotCard(title, lines, report, timeline)),
  );
}

/**
 * @param {string} title
 * @param {Line[]} lines
 * @param {Report} report
 * @param {Timeline} timeline
 */
function plotCard(title, lines, { totals: { width }, summary }, timeline) {
  const end = summary.time + 1;
  const series = lines.map(({ colour, values }) => {
    /** @type {[number, number][]} */
    const points = values.map((value, bin) => [bin * width, value]);
    points.push([end, values[values.length - 1]]);
    return { colour, style: /** @type {const} */ ("steps"), points };
  });
  const chart = new Chart({ series, end, isOverTime: true, fromZero: true }, (time) =>
    timeline.seek(time),
  );
  const key = element("div", "key");
  timeline.listen(({ time }) => {
    chart.moveCursor(time);
    const entries = lines.map(({ name, colour, values }) => {
      const value = element("b", "", formatNumber(values[Math.floor(time / width)]));
      return swatch("line", colour, value, ` ${name}`);
    });
    key.replaceChildren(...entries.reverse());
  });
  const heading = element("h2", "", title);
  const top = lines.length > 1 ? [heading, key] : [element("div", "bar", heading, key)];
  return element("section", "card", ...top, chart.element);
}

/** @param {Method[]} methods The dearest first. */
export function showMethods(methods) {
  const total = methods.reduce((sum, { energy }) => sum + energy, 0) || 1;
  const dearest = Math.max(...methods.map(({ energy }) => energy)) || 1;
  const rows = methods.map(({ name, calls, broadcasts, energy }) => {
    const bar = element("i", "");
    bar.style.width = `${(100 * energy) / dearest}%`;
    const share = `${((100 * energy) / total).toFixed(1)}%`;
    return [
      name,
      ...[calls, broadcasts, energy].map(formatNumber),
      share,
      element("div", "share", bar),
    ];
  });
  const numbers = ["Calls", "Broadcasts", "Energy", "Share"].map((title) => ({
    title,
    isNumber: true,
  }));
  const section = byId("methods", HTMLElement);
  section.append(table([{ title: "Method" }, ...numbers, { title: "" }], rows));
  section.hidden = methods.length === 0;
}
