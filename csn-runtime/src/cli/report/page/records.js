// A card for each output: its records in a table, and plotted where they are numbers.

/** @import { Plot } from "./chart.js" */
/** @import { Column, Output, Report, Row } from "./data.js" */
/** @import { Timeline } from "./timeline.js" */
import { Chart } from "./chart.js";
import { byId, element, swatch, table } from "./dom.js";
import { formatNumber, formatTime, numberIn, PALETTE } from "./format.js";

/**
 * @param {Report} report
 * @param {Timeline} timeline
 */
export function showRecords(report, timeline) {
  for (const output of report.outputs) {
    const { name, count, columns, rows } = output;
    const sample = rows.length < count ? `a sample of ${formatNumber(rows.length)} of ` : "";
    const amount = ` ${sample}${formatNumber(count)} ${count === 1 ? "record" : "records"}`;
    const heading = element(
      "div",
      "bar",
      element("h2", "", name),
      element("span", "aside", amount),
    );
    const plot = columns.some(hasNumbers) ? [recordPlot(output, report, timeline)] : [];
    const body = element("div", "split", ...plot, recordTable(output));
    byId("records", HTMLElement).append(element("section", "card", heading, body));
  }
}

/** @param {Column} column */
function hasNumbers({ numbers, infinite: [below, above] }) {
  return numbers !== null || below + above > 0;
}

/**
 * The least, mean and most of a column's numbers, and what the plot cannot show as it is.
 * @param {Column} column
 */
function columnFigures({ numbers, infinite: [below, above], others }) {
  const least = below > 0 ? -Infinity : (numbers?.low ?? Infinity);
  const most = above > 0 ? Infinity : (numbers?.high ?? -Infinity);
  const mean = (below > 0 ? least : 0) + (above > 0 ? most : 0) + (numbers?.mean ?? 0);
  const middle = Number.isNaN(mean) ? "no mean" : `mean ${formatNumber(mean)}`;
  return [
    `least ${formatNumber(least)}, ${middle}, most ${formatNumber(most)}`,
    ...(below + above > 0 ? [`${formatNumber(below + above)} infinite, marked at the edge`] : []),
    ...(others > 0 ? [`${formatNumber(others)} left out, as text`] : []),
  ].join("; ");
}

/** @param {Output} output */
function recordTable({ columns, rows }) {
  const titles = columns.map((column) => ({ title: column.name, isNumber: hasNumbers(column) }));
  const text = (/** @type {Row["cells"][number]} */ cell) => {
    const number = numberIn(cell);
    if (number === null || Number.isInteger(number)) return String(cell ?? "");
    if (!Number.isFinite(number)) return formatNumber(number);
    return String(Number(Math.abs(number) < 1e5 ? number.toPrecision(8) : number.toFixed(3)));
  };
  const body = rows.map(({ time, sensor, cells }) => [
    formatTime(time),
    sensor,
    ...columns.map((_, index) => text(cells[index])),
  ]);
  return table([{ title: "Time", isNumber: true }, { title: "Sensor" }, ...titles], body);
}

/**
 * @param {Output} output
 * @param {Report} report
 * @param {Timeline} timeline
 */
function recordPlot({ columns, rows }, { summary }, timeline) {
  const choice = element("select", "");
  choice.ariaLabel = "Column to plot";
  choice.append(
    ...columns.flatMap((column, index) =>
      hasNumbers(column) ? [new Option(column.name, `${index}`)] : [],
    ),
  );
  // What was measured tends to come last, after who and where.
  choice.selectedIndex = choice.length - 1;
  const groups = groupsOf(rows);
  const varies = (/** @type {"time" | "id"} */ key) =>
    rows.some((row) => row[key] !== rows[0][key]);
  const isOverTime = varies("time") || !varies("id");
  /** @returns {Plot} */
  const plot = () => ({
    series: groups.flatMap((group, index) =>
      seriesOf(group, Number(choice.value), PALETTE[index], isOverTime),
    ),
    end: Math.max(isOverTime ? summary.exactTime : summary.sensors - 1, 1),
    isOverTime,
    fromZero: false,
  });
  const chart = new Chart(plot(), (time) => timeline.seek(time));
  const figures = element("span", "aside");
  const update = () => {
    figures.textContent = columnFigures(columns[Number(choice.value)]);
    chart.show(plot());
  };
  choice.addEventListener("change", update);
  update();
  timeline.listen(({ time }) => chart.moveCursor(time));
  const label = element("label", "", choice, isOverTime ? " over time" : " by sensor id");
  const key =
    groups.length > 1
      ? groups.map(([{ sensor }], index) => swatch("dot", PALETTE[index], sensor))
      : [];
  return element(
    "div",
    "plot",
    element("div", "bar", label, figures),
    chart.element,
    element("div", "key", ...key),
  );
}

/**
 * The rows of each sensor, if few enough sensors have several each; otherwise all rows as one.
 * @param {Row[]} rows
 */
function groupsOf(rows) {
  const ids = [...new Set(rows.map(({ id }) => id))];
  if (ids.length > PALETTE.length || ids.length === rows.length) return [rows];
  return ids.map((id) => rows.filter((row) => row.id === id));
}

/**
 * Dots, joined by a line if they are one sensor's with one value at a time.
 * @param {Row[]} rows
 * @param {number} column
 * @param {string} colour
 * @param {boolean} isOverTime
 * @returns {Plot["series"]}
 */
function seriesOf(rows, column, colour, isOverTime) {
  /** @type {[number, number][]} */
  const points = [];
  for (const { time, id, cells } of rows) {
    const number = numberIn(cells[column]);
    if (number !== null) points.push([isOverTime ? time : id, number]);
  }
  const isCurve = rows.every(
    (row, index) => index === 0 || (row.id === rows[0].id && row.time > rows[index - 1].time),
  );
  /** @type {("line" | "dots")[]} */
  const styles = !isCurve ? ["dots"] : points.length > 60 ? ["line"] : ["line", "dots"];
  return styles.map((style) => ({ colour, style, points }));
}
